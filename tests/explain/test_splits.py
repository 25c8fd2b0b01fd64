"""Several changes at once, against Shapley values worked out another way."""

import doctest
import math
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri
from scipy.stats import multivariate_normal

from prudens import plugin
from prudens.report import causes
from tests.commands import rows
from tests.explain import systems as s
from tests.verdicts.systems import JUNE, MARCH, book


def over_every_order(figure, names):
    """The definition: the mean, over the orders, of what each cause adds to those before it."""
    parts = dict.fromkeys(names, 0.0)
    for order in permutations(names):
        for place, name in enumerate(order):
            step = figure(frozenset(order[: place + 1])) - figure(frozenset(order[:place]))
            parts[name] += step / math.factorial(len(names))
    return parts


def subsets(names):
    return [frozenset(c) for size in range(len(names) + 1) for c in combinations(names, size)]


def test_the_examples_in_the_docstrings_hold():
    failed, tried = doctest.testmod(causes)
    assert (failed, tried) == (0, 3)


@pytest.mark.parametrize("count", range(1, 6))
def test_parts_are_the_mean_over_every_order_however_the_causes_are_listed(count):
    random, names = np.random.default_rng(count), list("abcde"[:count])
    figure = {moved: random.normal() for moved in subsets(names)}.__getitem__
    expected = over_every_order(figure, names)
    for listed in (names, names[::-1]):
        assert plugin.shapley(figure, listed) == pytest.approx(expected, abs=1e-12)


def test_a_ratio_of_sums_puts_a_bank_that_leaves_down_to_members():
    before, after = {"A": (10, 100), "B": (2, 100)}, {"A": (5, 100)}
    # Capital takes 2.5 points with B and 5 without; B's leaving adds 4 points, or 1.5.
    expected = {"capital": -0.0375, "assets": 0, "members": 0.0275}
    assert plugin.ratio_split(before, after, "capital", "assets").parts == pytest.approx(expected)


def test_a_devaluation_is_told_from_volume_where_the_bad_loans_are_in_one_currency(tmp_path):
    def loans(day, good):
        bad = book("North", 1, 100, day, currency="UYU", status="overdue", borrower="X")
        return bad + book("North", good, 100, day, currency="USD", status="current")

    rates = [{"date": day, "currency": "UYU", "rate": r} for day, r in ((MARCH, 1), (JUNE, 2))]
    data = {"loans": loans(MARCH, 4) + loans(JUNE, 9), "exchange_rates": rates}
    runs = [s.stored(tmp_path, data, "credit", day=day) for day in (MARCH, JUNE)]

    def ratio(moved):
        bad = 200 if "exchange rates" in moved else 100
        return bad / (bad + (900 if "volume" in moved else 400))

    expected = over_every_order(ratio, ["exchange rates", "volume"])
    assert s.explained(tmp_path, *runs)["npl_ratio", ""] == pytest.approx(expected)


def test_jpod_of_a_pair_agrees_with_scipy(tmp_path):
    random = np.random.default_rng(5)
    data = s.market_data(random)
    data |= s.only("placements", "entity != 'Gama'")(data, random)
    later = data | s.higher_pds(data, random)
    runs = [s.stored(tmp_path, d, "stability") for d in (data, later | s.other_past(later, random))]
    pds, rho = [], []
    for run in runs:
        quoted = {r["entity"]: r["pd"] for r in rows(tmp_path, "show", "pds", "--run", run)}
        pds.append([quoted["Alfa"], quoted["Beta"]])
        pairs = pd.DataFrame(rows(tmp_path, "show", "threshold_correlations", "--run", run))
        rho.append(pairs.query("entity == 'Alfa' and other_entity == 'Beta'").iloc[0])

    def log_jpod(moved):
        r = rho["correlations" in moved]["steady_correlation"]
        return math.log10(multivariate_normal(cov=[[1, r], [r, 1]]).cdf(ndtri(pds["PDs" in moved])))

    expected = over_every_order(log_jpod, ["PDs", "correlations"])
    assert s.explained(tmp_path, *runs)["steady_jpod", ""] == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "make", "measure", "changes"),
    [
        (
            "credit",
            lambda random: s.loan_data(random, 2000),
            "loan_var_share",
            {
                "PDs": s.more_defaults,
                "exchange rates": s.new_rate,
                "collateral": s.scaled("loans", "mortgage_collateral", 0.5, 0.6),
            },
        ),
        (
            "merton",
            s.market_data,
            "largest_var",
            {
                "PDs": s.higher_pds,
                # Not of the name that leaves, since the later run cannot know its amount.
                "volume": s.scaled("placements", "amount", [1.1, 1, 1.1], [2, 1, 2]),
                "members": s.only("placements", "entity != 'Beta'"),
            },
        ),
    ],
    ids=["credit", "merton"],
)
def test_parts_are_near_those_of_a_full_run_for_each_mixture(
    tmp_path, model, make, measure, changes
):
    runs, figures = {}, {}
    for moved in subsets(changes):
        data = make(np.random.default_rng(0))
        for seed, (cause, change) in enumerate(changes.items()):
            data |= change(data, np.random.default_rng(seed)) if cause in moved else {}
        runs[moved] = s.stored(tmp_path, data, model)
        found = rows(tmp_path, "show", "headlines", "--run", runs[moved])
        [figures[moved]] = [row["value"] for row in found if row["measure"] == measure]
    expected = over_every_order(figures.__getitem__, list(changes))
    parts = s.explained(tmp_path, runs[frozenset()], runs[frozenset(changes)])[measure, ""]
    # Every part, the remainder too, is within a tenth of the largest true one.
    room = 0.1 * max(map(abs, expected.values()))
    assert parts == pytest.approx(dict.fromkeys(parts, 0) | expected, abs=room)
