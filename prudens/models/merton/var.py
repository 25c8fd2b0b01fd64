"""Credit VaR and expected shortfall of a portfolio of placements."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models.merton._checks import require
from prudens.models.merton._paths import Claims, Paths, Sampler
from prudens.models.merton._tails import Histogram, Split
from prudens.models.merton.correlation import correlation_root
from prudens.models.merton.lgd import beta_parameters

_CELLS_PER_BLOCK = 2**17


@dataclass(frozen=True)
class Contributions:
    """Euler contributions, as levels by counterparties. They add up to the portfolio's figures.

    Attributes
    ----------
    expected_loss
        One for each counterparty; exact.
    var
        The VaR, shared as the loss is in the years whose total is near it.
    es
        Mean loss on each counterparty in the worst 1 - level of years.
    """

    expected_loss: Floats
    var: Floats
    var_se: Floats
    es: Floats
    es_se: Floats


@dataclass(frozen=True)
class CreditVar:
    """One element for each level, in the unit of the exposures. `expected_loss` is exact."""

    levels: Floats
    exposure: float
    expected_loss: float
    var: Floats
    var_se: Floats
    es: Floats
    es_se: Floats
    contributions: Contributions | None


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
    paths: int = 100_000,
    seed: int = 0,
    contributions: bool = False,
) -> CreditVar:
    """Simulate Bernoulli defaults under a copula, with beta LGD (Martínez and Ballón, II.1).

    VaR is the least loss that is passed with probability 1 - level or less, not net of the
    expected loss. Shortfall is the mean of the worst 1 - level of years. Paths are importance
    sampled, and memory does not grow with their number.

    Parameters
    ----------
    exposure
        Amount of each claim.
    pd, correlation
        Each counterparty's PD, and their correlation matrix, which may be singular.
    lgd_mean, lgd_sd
        Of each claim, or of all. A deviation of 0 is a fixed LGD.
    counterparty
        Each claim's position in `pd`. By default there is one claim on each counterparty.
    degrees_of_freedom
        At least 2, for a Student-t copula. By default the copula is Gaussian.
    contributions
        Whether to split the figures by counterparty, which doubles the work.

    Examples
    --------
    Two independent names both fail in 1% of years, and at least one in 19%:

    >>> risk = credit_var([100, 100], [0.1, 0.1], [[1, 0], [0, 1]], 0.5, levels=[0.95, 0.995])
    >>> risk.var.tolist(), risk.es.round().tolist(), risk.expected_loss
    ([50.0, 100.0], [60.0, 100.0], 10.0)
    """
    pds, wanted = (np.atleast_1d(np.asarray(a, float)) for a in (pd, levels))
    require("pd", pds, (pds >= 0) & (pds <= 1), "give fractions from 0 to 1")
    require("levels", wanted, (wanted > 0) & (wanted < 1), "give fractions, such as 0.99")
    require("paths", paths, paths >= 100, "use at least 100")
    if (dof := degrees_of_freedom) is not None:
        require("degrees_of_freedom", dof, 2 <= dof < np.inf, "give a finite number from 2 up")
    root = correlation_root(correlation)
    if pds.shape != (len(root),) or not wanted.size:
        raise ValueError(
            f"Got {pds.size} PDs, {len(root)} rows of correlation and {wanted.size} levels; "
            "give one PD for each row, and at least one level."
        )
    claims = _claims(exposure, lgd_mean, lgd_sd, counterparty, len(pds))
    expected = pds * claims.at_stake(len(pds))

    figures, parts = np.zeros((4, len(wanted))), np.zeros((4, len(wanted), len(pds)))
    chances = 1 - wanted
    sampler = Sampler(claims, pds, root, dof, chances.min())
    if sampler.can_lose:
        histogram = Histogram(float(claims.exposure.sum()))
        for block in _blocks(sampler, int(paths), seed, len(claims.exposure) + len(pds)):
            histogram.add(block)
        tails = histogram.tails(chances)
        figures = np.array([[t.var, t.var_se, t.es, t.es_se] for t in tails]).T
        if contributions:
            splits = [Split(tail, len(pds)) for tail in tails]
            for block in _blocks(sampler, int(paths), seed, len(claims.exposure) + len(pds)):
                bins, losses = histogram.bins(block.total), block.losses(len(pds))
                for split in splits:
                    split.add(block, losses, bins)
            parts = np.stack([split.figures(paths) for split in splits], axis=1)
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


def _blocks(sampler: Sampler, paths: int, seed: int, width: int) -> Iterator[Paths]:
    size = max(_CELLS_PER_BLOCK // width, 256)
    for number, start in enumerate(range(0, paths, size)):
        stream = np.random.SeedSequence(seed, spawn_key=(number,))
        yield sampler.draw(stream, min(size, paths - start))


def _claims(
    exposure: ArrayLike, mean: ArrayLike, sd: ArrayLike, counterparty: ArrayLike | None, names: int
) -> Claims:
    amounts = np.atleast_1d(np.asarray(exposure, float))
    owed_by = np.arange(names) if counterparty is None else np.atleast_1d(counterparty)
    if amounts.shape != owed_by.shape:
        raise ValueError(
            f"Got {amounts.size} exposures for {owed_by.size} counterparties; "
            "give one for each, or say whose each is in counterparty."
        )
    require("counterparty", owed_by, np.isin(owed_by, np.arange(names)), "give positions in pd")
    require("exposure", amounts, (amounts >= 0) & (amounts < np.inf), "give amounts from 0 up")
    means, sds = (np.broadcast_to(np.asarray(a, float), amounts.shape) for a in (mean, sd))
    require("lgd_mean", means, (means >= 0) & (means <= 1), "give fractions from 0 to 1")
    alpha, beta = np.zeros((2, len(amounts)))
    varies = sds != 0
    alpha[varies], beta[varies] = beta_parameters(means[varies], sds[varies])
    return Claims(owed_by.astype(np.int64), amounts, means, sds, alpha, beta)
