"""Credit VaR and expected shortfall of a portfolio of placements."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import checked, checked_levels, require
from prudens.models._copula import Terms, checked_terms
from prudens.models._loss_parts import Splits
from prudens.models._loss_tails import find_tails
from prudens.models._result import Labels, Result
from prudens.models.merton._paths import Claims, Paths, Sampler

_CELLS_PER_BLOCK = 2**17
# Up to this many, the paths are kept for the contributions rather than drawn again.
_MOST_CELLS_KEPT = 2**21


@dataclass(frozen=True)
class Contributions(Result):
    """Euler contributions, as levels by counterparties. They add up to the portfolio's figures.

    Attributes
    ----------
    expected_loss
        One for each counterparty; exact.
    var
        Mean loss on each counterparty in the years whose total is the VaR, or near it.
    es
        Mean loss on each counterparty in the worst 1 - level of years.
    """

    expected_loss: Floats
    var: Floats
    var_se: Floats
    es: Floats
    es_se: Floats

    _axes = {"level counterparty": "var var_se es es_se", "counterparty": "expected_loss"}


@dataclass(frozen=True)
class CreditVar(Result):
    """One element for each level, in the unit of the exposures. `expected_loss` is exact."""

    levels: Floats
    exposure: float
    expected_loss: float
    var: Floats
    var_se: Floats
    es: Floats
    es_se: Floats
    contributions: Contributions | None

    _axes = {"level": "var var_se es es_se"}

    def _labels(self) -> Labels:
        return {"level": self.levels}


def credit_var(
    exposure: ArrayLike,
    pd: ArrayLike,
    correlation: ArrayLike,
    lgd_mean: ArrayLike,
    lgd_sd: ArrayLike = 0.0,
    *,
    counterparty: ArrayLike | None = None,
    levels: ArrayLike = (0.9, 0.95, 0.99, 0.999),
    degrees_of_freedom: float | None = None,
    draws: int = 100_000,
    seed: int = 0,
    contributions: bool = False,
) -> CreditVar:
    """Simulate Bernoulli defaults under a copula, with beta LGD (Martínez and Ballón, II.1).

    VaR is the least loss that is passed with probability 1 - level or less, not net of the
    expected loss. Shortfall is the mean of the worst 1 - level of years. Draws are importance
    sampled, and memory is bounded whatever their number.

    Parameters
    ----------
    exposure
        Amount of each claim.
    pd, correlation
        Each counterparty's PD, and their correlation matrix, which may be singular; or one
        number for every pair.
    lgd_mean, lgd_sd
        Of each claim, or of all. A deviation of 0 is a fixed LGD.
    counterparty
        Each claim's position in `pd`. By default there is one claim on each counterparty.
    degrees_of_freedom
        At least 2, for a Student-t copula. By default the copula is Gaussian.
    draws
        Years to simulate.
    contributions
        Whether to split the figures by counterparty, which may double the work.

    Examples
    --------
    Two independent names both fail in 1% of years, and at least one in 19%:

    >>> risk = credit_var([100, 100], [0.1, 0.1], [[1, 0], [0, 1]], 0.5, levels=[0.95, 0.995])
    >>> risk.var.tolist(), risk.es.round().tolist(), risk.expected_loss
    ([50.0, 100.0], [60.0, 100.0], 10.0)
    """
    terms = checked_terms(pd, correlation, lgd_mean, lgd_sd, counterparty, degrees_of_freedom)
    claims, pds, wanted = _claims(exposure, terms), terms.pd, checked_levels(levels)
    require("draws", draws, draws >= 100, "use at least 100")
    expected = pds * claims.at_stake(len(pds))

    figures, parts = np.zeros((4, len(wanted))), np.zeros((4, len(wanted), len(pds)))
    chances = 1 - wanted
    sampler = Sampler(claims, pds, terms.root, degrees_of_freedom, chances.min())
    if sampler.can_lose:
        width = len(claims.exposure) + len(pds)
        blocks: Callable[[], Iterator[Paths]] = partial(_blocks, sampler, int(draws), seed, width)
        if contributions and draws * width <= _MOST_CELLS_KEPT:
            blocks = list(blocks()).__iter__
        histogram, tails = find_tails(
            lambda: ((block.total, block.weight) for block in blocks()),
            float(claims.exposure.sum()),
            chances,
        )
        figures = np.array([[t.var, t.var_se, t.es, t.es_se] for t in tails]).T
        if contributions:
            splits = Splits(tails, len(pds))
            for block in blocks():
                losses = block.losses(len(pds))
                splits.add(block.total, block.weight, losses, histogram.bins(block.total))
            parts = splits.figures()
    var, var_se, es, es_se = figures
    return CreditVar(
        levels=wanted,
        exposure=float(claims.exposure.sum()),
        expected_loss=float(expected.sum()),
        var=var,
        var_se=var_se,
        es=es,
        es_se=es_se,
        contributions=Contributions(expected, *parts) if contributions else None,
    )


def _blocks(sampler: Sampler, draws: int, seed: int, width: int) -> Iterator[Paths]:
    size = max(_CELLS_PER_BLOCK // width, 256)
    for number, start in enumerate(range(0, draws, size)):
        stream = np.random.SeedSequence(seed, spawn_key=(number,))
        yield sampler.draw(stream, min(size, draws - start))


def _claims(exposure: ArrayLike, terms: Terms) -> Claims:
    amounts, means, sds = np.atleast_1d(checked("exposure", exposure)), terms.lgd_mean, terms.lgd_sd
    if amounts.shape != terms.counterparty.shape:
        raise ValueError(
            f"Got {amounts.size} exposures for {terms.counterparty.size} counterparties; "
            "give one for each, or say whose each is in counterparty."
        )
    alpha, beta = np.zeros((2, len(amounts)))
    varies = sds != 0
    alpha[varies], beta[varies] = beta_parameters(means[varies], sds[varies])
    return Claims(terms.counterparty, amounts, means, sds, alpha, beta)


def beta_parameters(mean: ArrayLike, sd: ArrayLike) -> tuple[Floats, Floats]:
    """A beta LGD's parameters from its mean and deviation (Martínez and Ballón, equations 7, 8).

    Examples
    --------
    >>> alpha, beta = beta_parameters(0.6, 0.2)
    >>> print(f"{alpha:.1f} {beta:.1f}")
    3.0 2.0
    """
    means, sds = np.broadcast_arrays(np.asarray(mean, float), np.asarray(sd, float))
    require("The mean LGD", means, (means > 0) & (means < 1), "give one between 0 and 1")
    feasible = (sds > 0) & (sds**2 < means * (1 - means))
    require("The deviation of LGD", sds, feasible, "give one between 0 and √(mean x (1 - mean))")
    size = means * (1 - means) / sds**2 - 1
    return means * size, (1 - means) * size
