"""Fernández (2010) from its raw inputs, and estimation on awkward cohorts."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from prudens.models.creditrisk import (
    assess_weights,
    calibrate_weights,
    convert_pd,
    estimate_cohorts,
    scale_factor,
)
from prudens.models.creditrisk.adequacy import cycle_statistics
from prudens.models.creditrisk.factors import derive_series
from tests.support import PAPERS, REFERENCE, public

FOUR = ["DETTOT", "IMSREAL", "UBI", "TASA"]
TABLE_12 = [[0, 0.13, 0.87, 0], [0.14, 0, 0.86, 0], [0, 0.68, 0.24, 0.08], [0, 0.08, 0.36, 0.56]]
# Median, variance and maximum.
TABLE_7 = {
    "IVF4T": (1.1192, 0.2039, 1.8079),
    "1DLNIVF4T": (0.9891, 0.1945, 1.8584),
    "1DLNIVF4T2": (0.9824, 0.2223, 1.9029),
    "IVF2T": (1.1403, 0.2481, 1.8882),
    "1DLNIVF2T": (0.9966, 0.1839, 1.8726),
    "1DLNIVF2T2": (0.9827, 0.2231, 1.9145),
    "IVF": (1.1459, 0.3098, 1.9824),
    "1DLNIVF": (0.9939, 0.1781, 1.8675),
    "1DLNIVF2": (0.9960, 0.2168, 1.9405),
    "TCR": (0.8967, 0.2671, 1.8492),
    "TASA": (0.9849, 0.4508, 2.2043),
    "DETTOT": (1.1711, 0.3391, 1.8423),
    "UBI": (0.4601, 1.7991, 5.3047),
    "IMSREAL": (0.9769, 0.5185, 2.0219),
    "IPE": (1.1292, 0.1249, 1.3941),
    "DESEMP": (0.9712, 0.3706, 2.1763),
}
MACRO = pd.read_csv(PAPERS / "uruguay_macro_factors.csv").pivot(
    index="date", columns="factor", values="value"
)
PAIRS = np.triu_indices(4, 1)


def estimated(rows, period="date", loans="loans"):
    return estimate_cohorts(
        *(rows.pivot(index=period, columns="rating", values=name) for name in (loans, "defaults"))
    )


def factors(names):
    scales = [
        scale_factor(MACRO[name], "up" if name in ("TASA", "UBI", "DESEMP") else "down")
        for name in names
    ]
    history = [scale.transform(MACRO[name]) for scale, name in zip(scales, names, strict=True)]
    return np.array([scale.variance for scale in scales]), np.transpose(history)


@pytest.fixture(scope="module")
def uruguay():
    return estimated(pd.read_csv(PAPERS / "uruguay_default_history.csv"))


def test_table_3(uruguay):
    assert (100 * uruguay.pd).round(5).tolist() == [0.70690, 2.04344, 3.27013, 9.14374]


def test_table_9(uruguay):
    variances = [0.007635, 0.062891, 0.052177, 0.391713]
    assert 100 * uruguay.rate_variance == pytest.approx(variances, abs=1e-6)
    within = np.diag(uruguay.correlations).round(6).tolist()
    assert within == [0.010162, 0.029350, 0.012125, 0.040592]


def test_tables_10_and_11(uruguay):
    # The tables print nine decimals, but the prorated defaults are known to four.
    rates = [0.829440638, 0.473567947, 0.652528488, 0.431242523, 0.701743846, 0.490708409]
    defaults = [0.015333719, 0.006343429, 0.014777766, 0.009817403, 0.027009786, 0.013685027]
    assert uruguay.rate_correlations[PAIRS] == pytest.approx(rates, abs=5e-6)
    assert uruguay.correlations[PAIRS] == pytest.approx(defaults, abs=1e-7)


@pytest.mark.parametrize("name", TABLE_7)
def test_table_7(name):
    variance, history = factors([name])
    # Annex IV prints the series rounded; TASA's two decimals are the coarsest.
    tolerance = {"DETTOT": 5e-5, "UBI": 5e-5, "TASA": 3e-3}.get(name, 1e-3)
    assert (history.min(), history.mean()) == pytest.approx((0, 1))
    found = np.median(history), variance[0], history.max()
    assert found == pytest.approx(TABLE_7[name], abs=tolerance)


def test_lags_and_log_differences_give_the_papers_derived_series():
    for name, lag, span in [("IVF2T", 2, 0), ("1DLNIVF4T", 4, 1), ("1DLNIVF2T2", 2, 4)]:
        found = derive_series(MACRO["IVF"], lag, span)
        assert np.isnan(found[: lag + span]).all()
        # The index is printed to 0.05, which in its last quarters moves a difference by 6e-4.
        assert found[lag + span :] == pytest.approx(MACRO[name].iloc[lag + span :], abs=6e-4)


def test_annex_6(uruguay):
    fit = assess_weights(TABLE_12, uruguay, *factors(FOUR))
    printed = pd.read_csv(REFERENCE / "uruguay_conditional_pds.csv")
    printed = printed.pivot(index="date", columns="rating", values="pd").to_numpy()
    # The printed TASA and IMSREAL are rounded.
    assert fit.conditional_pd == pytest.approx(printed, rel=0.01)
    assert fit.squared_error == pytest.approx(0.01908, abs=5e-6)
    assert fit.tracking_error == pytest.approx(0.787, abs=5e-4)


def test_calibration_beats_table_12_on_both_errors(uruguay):
    fit = calibrate_weights(uruguay, *factors(FOUR))
    assert fit.best_squared_error == pytest.approx(0.01741, abs=5e-6)
    assert fit.squared_error <= 1.05 * fit.best_squared_error < 0.01908
    assert fit.tracking_error < 0.787
    assert fit.weights.min() >= 0
    assert fit.weights.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert np.array_equal(fit.weights, calibrate_weights(uruguay, *factors(FOUR)).weights)


@pytest.mark.slow
@pytest.mark.parametrize("names", [FOUR, ["UBI", "DESEMP", "IPE"], ["TASA", "IVF", "TCR"]])
def test_a_general_optimiser_finds_nothing_better(uruguay, names):
    variances, history = factors(names)
    fit, shape = calibrate_weights(uruguay, variances, history), (4, len(names))
    targets, relative = uruguay.covariances, uruguay.rates / uruguay.pd

    def squared(flat):
        weights = flat.reshape(shape)
        return np.sum(np.triu(weights * variances @ weights.T - targets) ** 2)

    def tracking(flat):
        return np.sqrt(np.mean((history @ flat.reshape(shape).T - relative) ** 2))

    def least(objective, *constraints):
        whole = {"type": "eq", "fun": lambda flat: flat.reshape(shape).sum(axis=1) - 1}
        starts = np.random.default_rng(0).dirichlet(np.ones(shape[1]), (8, 4)).reshape(8, -1)
        options = {"bounds": [(0, 1)] * starts.shape[1], "constraints": [whole, *constraints]}
        found = [
            optimize.minimize(objective, x, method="SLSQP", tol=1e-10, **options) for x in starts
        ]
        return min(result.fun for result in found if result.success)

    best = least(squared)
    assert fit.best_squared_error <= best * (1 + 1e-4)
    near = {"type": "ineq", "fun": lambda flat: 1.05 * best - squared(flat)}
    assert fit.tracking_error <= least(tracking, near) + 1e-4


def test_the_chosen_subset_is_the_best_of_all(uruguay):
    names = ["DETTOT", "IMSREAL", "UBI", "TASA", "IVF", "1DLNIVF"]
    fit = calibrate_weights(uruguay, *factors(names), max_factors=3)
    each = [calibrate_weights(uruguay, *factors(few)) for few in itertools.combinations(names, 3)]
    assert fit.weights.any(axis=0).sum() <= 3
    assert fit.best_squared_error == pytest.approx(min(one.best_squared_error for one in each))
    allowed = [one for one in each if one.squared_error <= 1.05 * fit.best_squared_error]
    assert fit.tracking_error <= min(one.tracking_error for one in allowed) + 1e-6


def test_all_sixteen_candidates_do_at_least_as_well_as_the_papers_four(uruguay):
    fit = calibrate_weights(uruguay, *factors(TABLE_7))
    assert (fit.candidates, fit.weights.any(axis=0).sum()) == (16, 4)
    assert fit.squared_error < 0.01908
    assert fit.tracking_error <= calibrate_weights(uruguay, *factors(FOUR)).tracking_error


@pytest.mark.slow
def test_the_true_factors_are_recovered_from_among_many():
    random = np.random.default_rng(8)
    history = random.gamma(2, 0.5, (600, 30))
    history /= history.mean(axis=0)
    weights = np.array([[0.8, 0.2], [0.3, 0.7], [0.5, 0.5]])
    loans = np.full((600, 3), 50_000)
    defaults = random.binomial(loans, [0.01, 0.02, 0.05] * (history[:, [7, 19]] @ weights.T))
    cohorts, variances = estimate_cohorts(loans, defaults), history.var(axis=0, ddof=1)
    # The equations cannot tell these factors apart, so the choice is left to tracking.
    fit = calibrate_weights(cohorts, variances, history, tolerance=1e4)
    assert fit.candidates < 30
    assert fit.weights[:, [7, 19]] == pytest.approx(weights, abs=0.01)


def test_the_sp_cohorts_calibrate_despite_their_zero_years():
    cohorts = estimated(pd.read_csv(public("sp_defaults_1981_2000.csv")), "year", "obligors")
    assert (cohorts.rates == 0).sum() > 20
    assert np.isfinite(cohorts.correlations).all()
    fit = calibrate_weights(cohorts, [1.0], idiosyncratic=True)
    independent = assess_weights(np.zeros((5, 1)), cohorts, [1.0])
    assert fit.tracking_error is None
    assert fit.squared_error < independent.squared_error / 2
    assert np.all((fit.weights > 0) & (fit.weights <= 1))


def test_a_period_with_no_default_gets_half_of_one_in_the_probit():
    found = estimate_cohorts([[99, 50]] * 4, [[0, 1], [2, 2], [1, 4], [5, 9]])
    rates = [[0.005, 2 / 99, 1 / 99, 5 / 99], [0.02, 0.04, 0.08, 0.18]]
    expected = 6 / np.pi * np.arcsin(np.corrcoef(stats.norm.ppf(rates))[0, 1] / 2)
    assert found.rate_correlations[0, 1] == pytest.approx(expected)
    assert found.pd[0] == 8 / 396


def test_classes_with_no_default_or_few_cohorts_have_a_pd_but_no_correlation_or_weight():
    found = estimate_cohorts(
        [[50, 50, 0], [50, 50, 0], [50, 50, 10]], [[1, 0, 0], [9, 0, 0], [2, 0, 1]]
    )
    assert found.pd.tolist() == [0.08, 0, 0.1]
    assert np.isfinite(found.correlations).tolist() == [[1, 0, 0], [0, 0, 0], [0, 0, 0]]
    assert found.interval[:, 1] == pytest.approx([0, 1 - 0.025 ** (1 / 150)])
    assert calibrate_weights(found, [0.5]).weights.tolist() == [[1], [0], [0]]


def test_intervals_are_exact_for_independent_defaults_and_cover_correlated_ones():
    found = estimate_cohorts([[100], [150]], [[3], [4]], 0.9)
    assert found.binomial_interval[:, 0] == pytest.approx(
        stats.binomtest(7, 250).proportion_ci(0.9)
    )
    random, loans = np.random.default_rng(9), np.full((40, 1), 2000)
    draws = [
        estimate_cohorts(loans, random.binomial(loans, 0.02 * random.gamma(3, 1 / 3, (40, 1))))
        for _ in range(200)
    ]
    assert 0.9 <= np.mean([one.interval[0] < 0.02 < one.interval[1] for one in draws]) < 1
    assert np.mean([np.diff(one.binomial_interval[:, 0] > 0.02) for one in draws]) < 0.5


def test_horizons_compound():
    assert convert_pd([0, 0.1, 1], 4) == pytest.approx([0, 1 - 0.9**4, 1])
    assert convert_pd(1e-18, 0.25) == pytest.approx(2.5e-19, abs=0)


def test_table_17_from_the_system_surpluses_of_annex_13():
    at_99 = """13.32 10.95 9.75 8.48 9.77 10.77 9.85 9.82 4.93 -0.91 -10.18 -10.09 -9.40 -2.21
        0.69 1.34 1.79 1.10 1.92 3.33 4.00 3.34 4.22 4.68 7.87 7.79 7.53 8.77
        9.94 10.95 9.68 9.45 8.37 9.03 7.01 2.29 3.71 5.03 8.72 10.56"""
    cycle = cycle_statistics(np.array(at_99.split(), float))
    assert (cycle.mean, cycle.deviation) == pytest.approx((5.20, 5.75), abs=0.005)
    assert cycle.variation == pytest.approx(1.1065, abs=5e-4)
    assert (cycle.best, cycle.worst, cycle.deficits) == (0, 10, 5)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: estimate_cohorts([[5]], [[6]]), "more defaults than loans"),
        (lambda: estimate_cohorts([5], [1]), "periods by classes"),
        (lambda: scale_factor([2, 2, 2], "up"), "flat series"),
        (lambda: scale_factor([1, 2], "rising"), "use 'up' or 'down'"),
        (lambda: derive_series([1, 0], log_difference=1), "no logarithm"),
        (lambda: calibrate_weights(estimate_cohorts([[5]], [[1]]), [1]), "3 cohorts"),
        (lambda: calibrate_weights(estimate_cohorts([[5]], [[1]]), [1], [1, 2]), "periods by"),
    ],
)
def test_bad_arguments_are_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
