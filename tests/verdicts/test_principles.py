"""Through the whole pipeline, on random small systems: worse facts never give a better verdict,
and nothing leaves a figure unnamed.
"""

import math

import numpy as np
import pandas as pd
import pytest

from tests.support import make_project, run_models

DAY, BANKS, ABROAD = "2024-06-30", ["A", "B", "C"], ["X", "Y"]
SETTINGS = """
credit = { levels = [0.99], distribution_points = 10, top_borrowers = 0 }
stability = { history_weeks = 0 }
contagion = { sensitivity = [] }
merton = { paths = 4000, lgd_mean = 0.6, lgd_sd = 0, levels = [0.99] }
stress = { draws = 4000, levels = [0.9] }
outlook = { paths = 2000 }
solvency = { paths = 1000 }
"""
PDS = {"1C": 0.005, "2A": 0.02, "3": 0.06, "4": 0.2}


def random_system(random):
    count = 45
    balance = random.lognormal(2, 1, count).round(1)
    loans = pd.DataFrame(
        {
            "date": DAY,
            "bank": np.resize(BANKS, count),
            "borrower": range(count),
            "rating": random.choice(list(PDS), count),
            "balance": balance,
            "status": random.choice(
                ["current", "overdue", "written_off"], count, p=[0.92, 0.05, 0.03]
            ),
            "days_past_due": 0,
            "other_collateral": (balance * random.choice([0, 0.5, 1], count)).round(1),
            "provisions": (balance * random.choice([0, 0.05, 0.3], count)).round(1),
        }
    )
    loans["pd"] = loans["rating"].map(PDS)
    loans.loc[random.choice(count, 2), "rating"] = "1A"
    capital = random.uniform(15, 120, 3).round()
    return {
        "loans": loans,
        "balance_sheets": pd.DataFrame(
            {"date": DAY, "entity": BANKS, "total_assets": 600, "capital": capital}
        ),
        "placements": pd.DataFrame(
            {
                "date": DAY,
                "holder": BANKS,
                "entity": random.choice(ABROAD, 3),
                "amount": (capital * random.uniform(0.3, 2.2, 3)).round(),
            }
        ),
        "interbank_exposures": pd.DataFrame(
            {
                "date": DAY,
                "lender": BANKS,
                "borrower": np.roll(BANKS, 1),
                "amount": random.uniform(0, 40, 3).round(),
            }
        ),
        "entity_pds": pd.DataFrame(
            {"date": DAY, "entity": ABROAD, "pd": random.uniform(0.002, 0.03, 2)}
        ),
        "entities": pd.DataFrame({"entity": ABROAD, "rating": random.choice(["AAA", "A"], 2)}),
    }


# A dataset, a column, and what the cell becomes.
WORSENINGS = [
    ("loans", "status", lambda old: "written_off"),
    ("loans", "status", lambda old: "overdue"),
    ("loans", "days_past_due", lambda old: 120),
    ("loans", "rating", lambda old: "5"),
    ("loans", "pd", lambda old: 2 * old),
    ("loans", "pd", lambda old: None),
    ("loans", "other_collateral", lambda old: None),
    ("loans", "provisions", lambda old: None),
    ("balance_sheets", "capital", lambda old: old / 2),
    ("balance_sheets", "capital", lambda old: -1),
    ("balance_sheets", "capital", lambda old: None),
    ("entities", "rating", lambda old: "CCC"),
    ("entities", "rating", lambda old: None),
    ("entity_pds", "pd", lambda old: 5 * old),
]


def worsened(datasets, random, dataset, column, change):
    rows = datasets[dataset].astype({column: object})
    place = random.integers(len(rows))
    if dataset == "loans":
        # The larger of the performing loans are those that a verdict turns on.
        sound = rows[(rows.status == "current") & (rows.rating != "1A")]
        place = random.choice(sound.balance.nlargest(6).index)
    rows.loc[place, column] = change(rows.loc[place, column])
    return datasets | {dataset: rows}


def left_out(results):
    """The pairs of a model and a bank that has no figures in it, and a warning that names it."""
    roster, notes = results["roster"], results["notes"]
    warned = set(notes.subject[notes.severity != "info"])
    return {
        (row.model, row.bank)
        for row in roster.itertuples()
        if not row.included and row.bank in warned
    }


def check_nothing_is_unnamed(results, datasets):
    roster, loans = results["roster"], datasets["loans"]
    tables = {"credit": "credit_loss", "contagion": "contagion_banks", "stress": "stress_banks"}
    # The market's signals and the backtests are not figures of each bank.
    for model in {"data", *results.run.statuses} - {"market", "backtest"}:
        rows = roster[roster.model == model]
        assert list(rows.bank) == BANKS
        assert rows.reason[~rows.included].notna().all()
        if model in tables:
            assert set(rows.bank[rows.included]) <= set(results[tables[model]].bank)
    classes, quality = results["credit_exposures"], results["asset_quality"].set_index("bank")
    for bank, own in loans.groupby("bank"):
        stored = classes[classes.bank == bank]
        assert (stored.loans.sum(), stored.balance.sum()) == pytest.approx(
            (len(own), own.balance.sum())
        )
        bad = (own.status != "current") | (own.rating == "5") | (own.days_past_due >= 90)
        assert quality.non_performing[bank] == pytest.approx(own.balance[bad].sum())
        assert stored.balance[stored.treatment == "counted"].sum() == pytest.approx(
            own.balance[~bad & (own.rating != "1A")].sum()
        )


def check_nothing_got_better(before, after, blank_capital):
    # With no figure for capital nothing can be held against it, nor can its failure fell others.
    # The bank is named instead, and the report says that its breaches are no longer tested.
    if blank_capital:
        assert any(model == "data" for model, _ in left_out(after))
        return
    assert before.breaches.keys() - after.breaches.keys() == set()
    old, new = (each["stress_banks"].set_index("bank") for each in (before, after))
    for bank in old.index:
        if bank not in new.index:
            assert ("stress", bank) in left_out(after)
            continue
        error = math.hypot(old.failure_probability_se[bank], new.failure_probability_se[bank])
        assert new.failure_probability[bank] >= old.failure_probability[bank] - 4 * error


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_one_worse_fact_ends_no_breach_and_every_bank_and_balance_is_accounted_for(tmp_path, seed):
    random = np.random.default_rng(seed)
    datasets = random_system(random)
    before = run_models(make_project(tmp_path, SETTINGS, **datasets), DAY)
    check_nothing_is_unnamed(before, datasets)
    assert before.breaches
    for dataset, column, change in WORSENINGS:
        worse = worsened(datasets, random, dataset, column, change)
        after = run_models(make_project(tmp_path, SETTINGS, **worse), DAY)
        check_nothing_is_unnamed(after, worse)
        check_nothing_got_better(before, after, worse["balance_sheets"].capital.isna().any())
