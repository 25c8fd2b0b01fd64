import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from prudens.models.creditrisk import Banding, Portfolio, loss_distribution

LEVELS = np.array([0.9, 0.95, 0.99, 0.999])


def moments(found):
    mean = found.losses @ found.probabilities
    return mean, (found.losses - mean) ** 2 @ found.probabilities


def tail_measures(mass, levels):
    """VaR and ES of a distribution on 0, 1, 2 ..., from their definitions."""
    cumulative, losses = np.cumsum(mass), np.arange(len(mass))
    var = np.searchsorted(cumulative, levels)
    above = [np.clip(cumulative - level, 0, mass) for level in levels]
    return var, np.array([losses @ part for part in above]) / (1 - levels)


def panjer(exposure, rates, variance, size):
    """One factor's losses on whole exposures, by Panjer's recursion."""
    count = rates.sum()
    severity = np.bincount(exposure, rates, size)[:size] / count
    a = variance * count / (1 + variance * count)
    b = (1 / variance - 1) * a if variance else count
    mass = np.zeros(size)
    mass[0] = (1 - a) ** (1 / variance) if variance else np.exp(-count)
    for n in range(1, size):
        steps = np.arange(1, n + 1)
        mass[n] = ((a + b * steps / n) * severity[steps]) @ mass[n - steps]
    return mass


@pytest.fixture(scope="module")
def mixed():
    """A book that is 60% idiosyncratic, and its distribution by recursion and convolution."""
    random, size = np.random.default_rng(3), 5000
    exposure, pd = random.integers(1, 90, 150), random.uniform(0.002, 0.08, 150)
    mass = np.ones(1)
    for share, variance in [(0.6, 0), (0.3, 0.5), (0.1, 1.8)]:
        mass = np.convolve(mass, panjer(exposure, share * pd, variance, size))[:size]
    return Portfolio(exposure, pd, [0.3, 0.1], [0.5, 1.8]), mass


def test_a_mostly_idiosyncratic_book_matches_the_recursion(mixed):
    book, mass = mixed
    found = loss_distribution(book, LEVELS)
    var, es = tail_measures(mass, LEVELS)
    assert found.unit == 1
    assert found.probabilities[:2000] == pytest.approx(mass[:2000], abs=1e-14)
    assert found.var.tolist() == var.tolist()
    assert found.es == pytest.approx(es, rel=1e-8)
    assert not found.error_bound.any()
    assert moments(found) == pytest.approx((book.expected_loss, book.deviation**2), rel=1e-9)
    assert found.level_covered(400.5) == pytest.approx(mass[:401].sum(), abs=1e-12)


@pytest.mark.parametrize("method", ["split", "nearest", "up"])
@pytest.mark.parametrize("unit", [0.37, 2.5, 13.0, 70.0])
@pytest.mark.parametrize("coverage", [1.0, 0.95])
def test_the_error_bound_holds_at_any_unit(mixed, method, unit, coverage):
    book, mass = mixed
    found = loss_distribution(book, LEVELS, Banding(method, unit, coverage))
    var, es = tail_measures(mass, LEVELS)
    assert np.all(np.abs(found.var - var) <= found.error_bound)
    assert np.all(np.abs(found.es - es) <= found.error_bound)
    assert unit < 2 or not found.converged


@pytest.mark.parametrize("variance", [0, 1e-300, 1e-18, 1e-9, 0.25, 4])
def test_200000_expected_defaults_of_equal_loans(variance):
    book = Portfolio(np.full(400_000, 0.1), 0.5, [1.0], [variance])
    found = loss_distribution(book, LEVELS)
    count = stats.poisson(200_000)
    if variance > 1e-12:
        count = stats.nbinom(1 / variance, 1 / (1 + variance * 200_000))
    assert found.converged
    assert found.probabilities.min() >= 0
    # A gamma factor's tail is too long to give each default a band, so it is not exact.
    accuracy = 1e-4 if variance > 0.1 else 1e-12
    assert found.var == pytest.approx(0.1 * count.ppf(LEVELS), rel=accuracy)
    assert moments(found) == pytest.approx((20_000, 0.01 * count.var()), rel=1e-4)


@pytest.mark.parametrize("weight", [0, 0.4, 1])
def test_200000_expected_defaults_of_unequal_loans(weight):
    exposure = np.random.default_rng(1).lognormal(0, 1, 400_000)
    found = loss_distribution(Portfolio(exposure, 0.5, [weight], [0.3]), LEVELS)
    mean = exposure.sum() / 2
    variance = (exposure**2).sum() / 2 + 0.3 * (weight * mean) ** 2
    assert found.converged
    assert found.probabilities.min() >= 0
    assert found.probabilities.sum() == pytest.approx(1, abs=1e-9)
    assert moments(found)[0] == pytest.approx(mean, rel=1e-9)
    assert moments(found)[1] == pytest.approx(variance, rel=1e-4)


@pytest.mark.parametrize("exposure", [1e-9, np.pi, 3e15])
def test_one_loan(exposure):
    levels = np.array([0.9, 0.99, 0.9999])
    found = loss_distribution(Portfolio([exposure], 0.02), levels)
    var, es = tail_measures(stats.poisson(0.02).pmf(range(20)), levels)
    assert var.tolist() == [0, 1, 2]
    assert found.var / exposure == pytest.approx(var)
    assert found.es / exposure == pytest.approx(es)
    assert found.level_covered(exposure) == pytest.approx(1.02 * np.exp(-0.02))
    assert moments(found) == pytest.approx((0.02 * exposure, 0.02 * exposure**2), rel=1e-9, abs=0)


@pytest.mark.parametrize(("exposure", "pd"), [([0, 0], 0.1), ([5, 7], 0), ([], 0.1)])
@pytest.mark.parametrize("banding", [Banding(), Banding("up", interpolate=True, coverage=0.9)])
def test_a_book_that_cannot_lose(exposure, pd, banding):
    found = loss_distribution(Portfolio(exposure, pd, [1.0], [0.5]), LEVELS, banding)
    assert not np.any([found.var, found.es, found.error_bound])
    assert (found.expected_loss, found.deviation, found.level_covered(0)) == (0, 0, 1)
    assert found.histogram().loss.tolist() == [0]


@pytest.mark.parametrize("pd", [1e-13, 0.0005, 0.02])
def test_one_borrower_a_million_times_the_median(mixed, pd):
    small, mass = mixed
    giant = 1e6 * np.median(small.exposure) + 1 / 3
    book = Portfolio(
        [*small.exposure, giant], [*small.pd, pd], [[0.3, 0.1], [0, 0]], [0.5, 1.8], [0] * 150 + [1]
    )
    found = loss_distribution(book, LEVELS)
    # The loss is a Poisson number of giants, and the rest.
    losses = (np.arange(6)[:, None] * giant + np.arange(len(mass))).ravel()
    joint = np.outer(stats.poisson(pd).pmf(range(6)), mass).ravel()
    var = losses[np.searchsorted(np.cumsum(joint), LEVELS)]
    es = var + np.maximum(losses - var[:, None], 0) @ joint / (1 - LEVELS)
    assert found.converged
    assert np.all(np.abs(found.var - var) <= found.error_bound)
    assert found.var == pytest.approx(var, rel=2e-4)
    assert found.es == pytest.approx(es, rel=2e-4)
    assert found.level_covered(150.5) == pytest.approx(joint[:151].sum(), abs=1e-6)


def test_a_direct_simulation_agrees():
    random, draws = np.random.default_rng(5), 200_000
    exposure, pd = random.lognormal(3, 1, 40), random.uniform(0.01, 0.15, 40)
    weights, variances = random.dirichlet([1, 1, 1], 40)[:, :2], np.array([0.4, 1.5])
    factors = random.gamma(1 / variances, variances, (draws, 2))
    simulated = random.poisson(pd * (1 + (factors - 1) @ weights.T)) @ exposure
    found = loss_distribution(Portfolio(exposure, pd, weights, variances), LEVELS)
    for level, var, es in zip(LEVELS, found.var, found.es, strict=True):
        excess = np.maximum(simulated - var, 0) / (1 - level)
        assert abs(np.mean(simulated <= var) - level) < 4 * np.sqrt(level * (1 - level) / draws)
        assert abs(var + excess.mean() - es) < 4 * excess.std() / np.sqrt(draws)


def test_plain_rounding_and_the_coverage_cut():
    # 4 is outside the largest 95%; 26 and 70 round to 1 and 3 units of 25.
    found = loss_distribution(Portfolio([4, 26, 70], 0.1), [0.9], Banding("nearest", 25, 0.95))
    expected = np.exp(-0.2) * np.array([1, 0.1, 0.1**2 / 2, 0.1 + 0.1**3 / 6])
    assert found.probabilities[:4] == pytest.approx(expected)
    cut = loss_distribution(Portfolio([4, 26, 70], 0.1), [0.9], Banding("nearest", 2, 0.95))
    assert moments(cut)[0] == pytest.approx(9.6)


def test_the_histogram_keeps_mass_and_mean(mixed):
    book, mass = mixed
    histogram = loss_distribution(book).histogram(30)
    assert 25 <= len(histogram.loss) <= 30
    assert histogram.probability @ histogram.mean_loss == pytest.approx(book.expected_loss)
    ends = histogram.loss[:-1].astype(int)
    assert histogram.cumulative == pytest.approx([*np.cumsum(mass)[ends], 1])
    assert np.cumsum(histogram.probability) == pytest.approx(histogram.cumulative)


def test_conditional_pds_are_held_within_one():
    book = Portfolio([1, 1], [0.4, 0.1], [[1, 0], [0.2, 0.3]], [1, 1])
    assert book.given([5, 0]).pd == pytest.approx([1, 0.1 * (0.5 + 0.2 * 5)])


@pytest.mark.slow
@given(
    st.lists(
        st.tuples(st.floats(1e-3, 1e7), st.sampled_from([0, 1e-6, 0.003, 0.04, 0.3, 1])),
        min_size=1,
        max_size=8,
    ),
    st.floats(0, 1),
    st.sampled_from([0, 1e-12, 0.3, 5]),
    st.sampled_from([1e-6, 1e3]),
)
def test_any_book_is_sound_in_any_currency(loans, weight, variance, rate):
    exposure, pd = np.array(loans).T
    found = loss_distribution(Portfolio(exposure, pd, [weight], [variance]), LEVELS)
    other = loss_distribution(Portfolio(exposure * rate, pd, [weight], [variance]), LEVELS)
    assert found.converged
    assert found.probabilities.min() >= 0
    assert np.all(found.es >= found.var)
    assert np.all(np.diff(found.var) >= 0)
    assert found.var * rate == pytest.approx(other.var, rel=0.01)
    assert moments(found)[0] == pytest.approx(exposure @ pd, abs=1e-9 * exposure.max())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Portfolio([1, -2], 0.1), "exposure holds -2"),
        (lambda: Portfolio([1, np.nan], 0.1), "exposure holds nan"),
        (lambda: Portfolio([1], 2), r"pd holds 2.0; every value must be within \[0, 1\]"),
        (lambda: Portfolio([1], [0.1, 0.2]), "one value a borrower"),
        (lambda: Portfolio([1], 0.1, [0.7, 0.6], [1, 1]), "adds up to 1.3"),
        (lambda: Portfolio([1], 0.1, [0.7], [1, 1]), "one of each a factor"),
        (lambda: Portfolio([1], 0.1, [[1], [1]], [1]), "give their rows in classes"),
        (lambda: Portfolio([1], 0.1, [[1]], [1], [1]), "from 0 to 0"),
        (lambda: Portfolio([1], 0.1, [1], [1]).given([1, 2]), "one a factor"),
        (lambda: Banding("down"), "use one of"),
        (lambda: Banding(unit=0), "positive amount"),
        (lambda: Banding(coverage=95), "coverage is 95"),
        (lambda: loss_distribution(Portfolio([1], 0.1), [99]), "give fractions"),
        (lambda: loss_distribution(Portfolio([1e9], 0.1), [0.9], Banding(unit=1)), "a larger one"),
    ],
)
def test_bad_arguments_are_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
