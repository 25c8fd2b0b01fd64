"""The tests of forecasts, against published values and plain calculations."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from prudens.models import backtest
from tests.support import public


def table(folder, name):
    return pd.read_csv(public(folder) / f"{name}.csv")


def test_delong_matches_proc():
    rows = table("pd_validation", "delong_scores")
    expected = table("pd_validation", "delong_expected").set_index("figure")["proc"].to_dict()
    area = backtest.auc(rows.ndka, rows.event)
    found = dict(zip(("ci95_low_ndka", "ci95_high_ndka"), area.interval(), strict=True))
    found["auc_ndka"] = area.value
    for one, other in (("wfns", "s100b"), ("wfns", "ndka"), ("ndka", "s100b")):
        difference = backtest.auc_difference(rows[one], rows[other], rows.event)
        found[f"z_{one}_{other}"] = difference.value / difference.error
    assert found == pytest.approx(expected, abs=1e-13)


def test_auc_matches_a_count_of_pairs_whether_or_not_ties_are_grouped():
    rng = np.random.default_rng(1)
    scores = rng.integers(0, 6, 200)
    failed = rng.random(200) < 0.05 * scores
    wins = (np.sign(scores[failed][:, None] - scores[~failed]) + 1) / 2
    variance = sum(wins.mean(axis).var(ddof=1) / wins.shape[1 - axis] for axis in (0, 1))
    grouped = backtest.auc(range(6), np.bincount(scores, failed), np.bincount(scores))
    for area in (backtest.auc(scores, failed), grouped):
        assert (area.value, area.error**2) == pytest.approx((wins.mean(), variance))
    precisions = [failed[scores >= score].mean() for score in scores[failed]]
    assert backtest.average_precision(scores, failed) == pytest.approx(np.mean(precisions))


def test_one_failure_gives_an_area_and_no_interval():
    area = backtest.auc([3, 2, 1], [False, True, False])
    assert (area.value, area.interval()) == (0.5, None)


def test_calibration_matches_standard_and_poor_s_year_2000():
    for row in table("pd_validation", "sp_2000_calibration").itertuples():
        found = backtest.default_tests(row.obligors, row.defaults, row.pd, row.rho)
        expected = row.binomial_p, row.jeffreys_p, row.correlated_exact_p, row.vasicek_asymptotic_p
        assert tuple(vars(found).values()) == pytest.approx(expected, abs=1e-8)


def test_most_prudent_pds_match_pluto_and_tasche():
    rows = table("pd_validation", "pluto_tasche")
    found = 100 * np.array(
        [
            backtest.most_prudent_pd(r.pooled_obligors, r.pooled_defaults, r.confidence, r.rho)
            for r in rows.itertuples()
        ]
    )
    assert found == pytest.approx(rows.exact_pct, abs=1e-6)
    # The paper prints 0.65 for 0.6378.
    assert (len(rows), (abs(found - rows.published_pct) <= 0.01).sum()) == (72, 71)


@pytest.mark.parametrize("correlation", [0.001, 0.12, 0.6])
@pytest.mark.parametrize(("cases", "defaults"), [(1, 1), (20, 3), (500, 1), (5000, 400), (9, 9)])
def test_the_correlated_tail_matches_adaptive_quadrature(cases, defaults, correlation):
    def tail(factor):
        shifted = stats.norm.ppf(0.03) + correlation**0.5 * factor
        given = stats.norm.cdf(shifted / (1 - correlation) ** 0.5)
        return stats.binom.sf(defaults - 1, cases, given) * stats.norm.pdf(factor)

    expected = integrate.quad(tail, -9, 9, points=[0, 1, 2, 3], epsabs=1e-11)[0]
    found = backtest.default_tail(cases, defaults, 0.03, correlation)
    assert found == pytest.approx(expected, abs=1e-8)


def test_a_cohort_counted_in_dollars_reaches_vasicek_s_limit():
    found = backtest.default_tests(7e11, 5.6e10, 0.03)
    assert found.correlated == pytest.approx(found.asymptotic, rel=1e-6)


def test_var_tests_match_mathworks():
    rows = table("var_backtests", "mathworks").set_index("test")
    # 53 spells of exceptions, 4 of them of two days, give the published transitions.
    passed = [False] * 933 + [True, True, False] * 4 + [True, False] * 49
    moves = np.bincount(2 * np.array(passed[:-1]) + passed[1:])
    assert list(moves) == list(rows.loc["kupiec", ["n00", "n01", "n10", "n11"]])
    found = {
        "kupiec": backtest.kupiec(passed, 0.95),
        "independence": backtest.independence(passed),
        "conditional_coverage": backtest.conditional_coverage(passed, 0.95),
    }
    for name, row in rows.iterrows():
        figures = found[name].statistic, found[name].p_value
        assert figures == pytest.approx((row.formula_lr, row.formula_p), abs=1e-9)
        assert figures == pytest.approx((row.published_lr, row.published_p), abs=5e-6)


def test_the_traffic_light_matches_basel_s_table():
    for row in table("var_backtests", "traffic_light").itertuples():
        assert backtest.traffic_light(np.arange(250) < row.exceptions, 0.99) == row.zone


@pytest.mark.parametrize(
    ("years", "passed", "zone"),
    [(1, 0, "green"), (1, 1, "yellow"), (9, 0, "green"), (9, 1, "yellow"), (9, 2, "red")],
)
def test_a_short_record_is_not_blamed_for_its_shortness(years, passed, zone):
    assert backtest.traffic_light(np.arange(years) < passed, 0.99) == zone


def test_the_tail_bound_holds_for_an_exponential_loss():
    var = -np.log(0.01)
    for loss in np.linspace(0.1, 30, 50):
        assert np.exp(-loss) <= backtest.tail_bound(loss, var, var + 1, 0.99) <= 1


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda: backtest.auc([1, 2], [False, False]), "both a failure and a survivor"),
        (lambda: backtest.auc([1, np.nan], [True, False]), "scores holds nan"),
        (lambda: backtest.auc([1], [True, False]), "one for each of 2"),
        (lambda: backtest.default_tail(10, 11, 0.1), "11 defaults of 10"),
        (lambda: backtest.default_tail(10, 1, 5), "pd is 5"),
        (lambda: backtest.kupiec([0.5], 0.99), "true or false"),
        (lambda: backtest.traffic_light([True], 99), "such as 0.99"),
    ],
)
def test_bad_arguments_are_named(call, phrase):
    with pytest.raises(ValueError, match=phrase):
        call()
