import itertools

import numpy as np
import pytest
from scipy import stats

from prudens.models.creditrisk import Banding, Portfolio, contributions, loss_distribution


def enumerated(exposure, pd, weights, variance):
    """Every outcome's probability, and its loss by borrower and cause (idiosyncratic, factor)."""
    counts = np.array(list(itertools.product(range(9), range(9), range(24), range(24))))
    own, shared = pd * (1 - weights), pd * weights
    total = counts[:, 2:].sum(axis=1)
    chance = stats.poisson(own).pmf(counts[:, :2]).prod(axis=1)
    chance *= stats.nbinom(1 / variance, 1 / (1 + variance * shared.sum())).pmf(total)
    chance *= stats.binom(total, shared[0] / shared.sum()).pmf(counts[:, 2])
    return chance, counts.reshape(-1, 2, 2) * exposure


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99, 0.999])
def test_contributions_match_an_enumeration_of_outcomes(level):
    exposure, pd, weights = np.array([2, 3]), np.array([0.3, 0.2]), np.array([0.4, 0.9])
    chance, parts = enumerated(exposure, pd, weights, 1.5)
    loss = parts.sum(axis=(1, 2))
    var = np.searchsorted(np.cumsum(np.bincount(loss, chance)), level)
    at_var = chance * (loss == var) / chance[loss == var].sum()
    centred = chance * (loss - chance @ loss)
    measures = {
        "expected_loss": chance,
        "deviation": centred / np.sqrt(centred @ loss),
        "var": at_var,
        "es": (chance * (loss > var) + at_var * (chance[loss <= var].sum() - level)) / (1 - level),
    }
    losses = loss_distribution(Portfolio(exposure, pd, weights[:, None], [1.5]), [level])
    found = contributions(losses, level)
    for name, measure in measures.items():
        # The enumeration stops at 23 defaults a borrower.
        assert getattr(found.borrowers, name) == pytest.approx(measure @ parts.sum(1), rel=1e-5)
        assert getattr(found.factors, name) == pytest.approx(measure @ parts.sum(2), rel=1e-5)


@pytest.mark.parametrize(
    "banding", [Banding(), Banding("nearest", 0.5, 0.95), Banding("up", interpolate=True)]
)
def test_contributions_add_up(banding):
    random = np.random.default_rng(2)
    book = Portfolio(
        random.lognormal(0, 2, 500), 0.03, [[0.2, 0.8], [0.5, 0]], [0.4, 2], np.arange(500) % 2
    )
    losses = loss_distribution(book, [0.9, 0.999], banding)
    for level, var, es in zip(losses.levels, losses.var, losses.es, strict=True):
        found = contributions(losses, level)
        for shares in (found.borrowers, found.factors):
            totals = [part.sum() for part in vars(shares).values()]
            assert totals == pytest.approx([book.expected_loss, book.deviation, var, es], rel=1e-12)
            assert min(part.min() for part in vars(shares).values()) >= 0


def test_a_giant_who_does_not_default_at_var_adds_only_to_the_tail():
    exposure = [*np.random.default_rng(4).uniform(0.5, 1.5, 300), 1e6]
    found = contributions(loss_distribution(Portfolio(exposure, 0.02), [0.9]), 0.9).borrowers
    assert found.var[-1] == 0
    assert found.es[-1] == pytest.approx(0.02 * 1e6 / 0.1, rel=1e-8)


def test_in_a_large_independent_book_var_is_shared_as_the_normal_limit_has_it():
    exposure = np.random.default_rng(6).uniform(1, 9, 100_000)
    losses = loss_distribution(Portfolio(exposure, 0.3), [0.99])
    found = contributions(losses, 0.99).borrowers
    unexpected = (losses.var[0] - losses.expected_loss) * exposure**2 / (exposure**2).sum()
    # The limit ignores skewness, which is of the order of 1 / √30,000.
    assert found.var - found.expected_loss == pytest.approx(unexpected, rel=0.01)


def test_an_unknown_level_is_refused():
    with pytest.raises(ValueError, match="one of the distribution's"):
        contributions(loss_distribution(Portfolio([1], 0.1), [0.9]), 0.99)
