"""A book's losses, against drawing every borrower and against closed forms."""

import numpy as np
import pytest
from scipy.stats import binom

from prudens.models.outlook import (
    Debtors,
    Loans,
    Outcomes,
    Severity,
    Year,
    cohort_history,
    forecast_cycle,
    forecast_severity,
)

PATHS = 20_000
ONES = np.ones((PATHS, 1))
# One rating with a PD of 2%, and all of a balance lost.
KNOWN = Year(0.02 * ONES, ONES[:, 0], Severity(0 * ONES, ONES, ONES, ONES))


@pytest.fixture(scope="module")
def year():
    cycle = forecast_cycle(cohort_history([[5000, 1000]] * 12, [[10, 20]] * 12, 3), paths=PATHS)
    return Year.of(cycle, forecast_severity(cycle))


def book(balance, rating=0, pd=0.0, mortgages=0.0, other=0.0, lgd=1.0, first_key=0):
    owner = np.arange(len(balance))
    keys, ones = (owner + first_key).astype(np.uint64), np.ones(len(balance))
    debtors = Debtors(keys, (rating * ones).astype(int), pd * ones)
    return debtors, Loans(owner, balance * ones, mortgages * ones, other * ones, lgd * ones)


def test_equal_loans_with_a_known_pd_lose_a_binomial_amount():
    found = KNOWN.outcomes(*book(np.ones(2000)))
    assert found.expected_loss == pytest.approx(40)
    assert found.tail([0.9, 0.99])[0] == pytest.approx(binom.ppf([0.9, 0.99], 2000, 0.02), abs=1.01)


def test_a_lumpy_book_loses_what_drawing_every_borrower_gives(year):
    random = np.random.default_rng(0)
    balance, rating = random.lognormal(0, 1.3, 800), random.integers(0, 2, 800)
    cover, own = random.choice([0, 0.7, 1.6], 800), random.choice([0.4, 1], 800)
    loans = book(balance, rating, mortgages=cover, lgd=own)
    # Four draws on each path, so that the two simulations' noise is within the tolerance.
    found = [year.outcomes(*loans, seed=seed) for seed in range(4)]
    drawn = np.array([each.loss for each in found])
    lgds = {
        (c, u): year.severity.lgd(c, u)[:, 0].clip(0, 1 - 1e-9)
        for c in set(cover)
        for u in set(own)
    }
    loss, expected = np.zeros(drawn.shape), 0.0
    for owed, grade, *kind in zip(balance, rating, cover, own, strict=True):
        lgd, fell = lgds[tuple(kind)], np.nonzero(random.random(loss.shape) < year.pds[:, grade])
        loss[fell] += owed * random.beta(3 * lgd[fell[1]], 3 * (1 - lgd[fell[1]]))
        expected += owed * (lgd * year.pds[:, grade]).mean()
    assert found[0].expected_loss == pytest.approx(expected, rel=0.005)
    assert drawn.mean() == pytest.approx(expected, rel=0.01)
    levels = [0.5, 0.9, 0.99]
    assert np.quantile(drawn, levels) == pytest.approx(np.quantile(loss, levels), rel=0.03)


@pytest.mark.parametrize("pd", [0, 1e-6, 0.013, 0.4, 0.97, 1])
def test_a_pd_of_its_own_is_the_mean(year, pd):
    found = year.outcomes(*book(np.ones(300), rating=-1, pd=pd))
    assert found.expected_defaults == pytest.approx(300 * pd, rel=0.003)
    assert 0 <= found.loss.min() <= found.loss.max() <= 300


def test_only_mortgages_follow_the_price_of_property():
    fallen = Year(KNOWN.pds, KNOWN.pressure, Severity(0 * ONES, ONES, ONES / 2, ONES))
    for kind, moves in (("mortgages", True), ("other", False)):
        loans = book(np.ones(5), **{kind: 1.0})
        before, after = (each.outcomes(*loans).expected_loss for each in (KNOWN, fallen))
        assert (after > 1.5 * before) if moves else (after == pytest.approx(before))


def test_a_borrower_of_two_banks_defaults_at_both_at_once():
    one, same, other = (
        KNOWN.outcomes(*book(np.ones(1), first_key=key), name=name)
        for name, key in enumerate([7, 7, 8])
    )
    assert (one + same).tail([0.99])[0] == pytest.approx(2, abs=1e-3)
    assert (one + other).tail([0.99])[0] == pytest.approx(1, abs=1e-3)


def test_var_its_error_and_es_of_an_exponential_loss():
    loss = np.random.default_rng(0).exponential(size=400_000)
    var, error, es = Outcomes(1, 1.0, loss, loss, 1.0, 1.0, 1.0).tail([0.99])
    assert (*var, *es) == pytest.approx((np.log(100), np.log(100) + 1), rel=0.01)
    assert error == pytest.approx(np.sqrt(99 / 400_000), rel=0.3)
