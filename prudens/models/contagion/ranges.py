"""The instability index over the many networks that meet the banks' totals."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from prudens.models._arrays import Floats
from prudens.models._checks import require
from prudens.models._result import Result
from prudens.models.contagion.estimation import balanced_totals
from prudens.models.contagion.index import Instability, instability
from prudens.models.contagion.network import Network
from prudens.models.contagion.posterior import sample_networks
from prudens.models.contagion.shocks import Shocks

FEWEST_NETWORKS = 64
_DENSITIES = 4
_HIGHEST_PROBABILITY = 0.9


@dataclass(frozen=True)
class InstabilityRange(Result):
    """The figures of each sampled network, and how well the sampler mixed.

    Attributes
    ----------
    values, errors
        By network: its index, and the standard error of that.
    fall_probability
        Networks by banks: the probability of failing by contagion.
    links
        By network: the claims that were drawn, before netting.
    r_hat
        The worst over the densities, of the index and of the links. Above 1.1, draw more.
    effective_networks
        As many independent networks would tell as much, by the worse of those two figures.
    """

    values: Floats
    errors: Floats
    fall_probability: Floats
    links: Floats
    r_hat: float
    effective_networks: float

    _axes = {"network": "values errors links", "network bank": "fall_probability"}


def instability_range(
    interbank_assets: ArrayLike,
    interbank_liabilities: ArrayLike,
    build: Callable[[Floats], Network],
    shocks: Shocks | None = None,
    *,
    links_per_bank: tuple[float, float] = (2, 20),
    networks: int = 400,
    known: ArrayLike | None = None,
    seed: int = 0,
) -> InstabilityRange:
    """The index of each of many networks from `sample_networks`.

    Totals say little of how dense a network is, and that matters most. So four densities get a
    quarter of the networks each, in two chains: one starts sparse and the other dense.

    Parameters
    ----------
    build
        Makes a `Network` of a matrix of sampled claims, adding any that are observed.
    links_per_bank
        The lowest and the highest density: claims expected beforehand, for each bank that has a
        total. No pair's probability goes above 0.9.
    networks
        How many, rounded up to a multiple of 8; 64 at least.
    known
        Flags, lenders by borrowers, of the pairs that are observed.

    Examples
    --------
    >>> from prudens.models.contagion import build_network
    >>> def build(claims):
    ...     return build_network(claims, total_assets=[900] * 5, capital=[60] * 5)
    >>> found = instability_range([30, 25, 40, 10, 5], [20, 20, 20, 25, 25], build, networks=80)
    >>> found.values.shape, bool(found.values.min() == 0 < found.values.max())
    ((80,), True)
    """
    low, high = links_per_bank
    require("links_per_bank", low, 0 < low <= high < np.inf, "give a low and a high number above 0")
    require("networks", networks, networks >= FEWEST_NETWORKS, f"give {FEWEST_NETWORKS} or more")
    lent, owed, allowed = balanced_totals(interbank_assets, interbank_liabilities, known)
    for_one_link = np.count_nonzero(lent + owed) / max(allowed.sum(), 1)
    lowest, highest = np.clip(np.multiply(links_per_bank, for_one_link), 1e-9, _HIGHEST_PROBABILITY)
    draws, random = -(-networks // (2 * _DENSITIES)), np.random.default_rng(seed)
    figures, falls = [], []
    for probability, sparse in product(np.geomspace(lowest, highest, _DENSITIES), (True, False)):
        first, *seeds = random.integers(2**63, size=draws + 1).tolist()
        chain = sample_networks(
            lent[:-1], owed[:-1], probability, known=known, start_sparse=sparse, seed=first
        )
        for own_seed, claims in zip(seeds, chain, strict=False):
            links = np.count_nonzero(claims)
            index = _rough_index(build(claims), shocks or Shocks(), own_seed)
            figures.append((index.value, index.value_se, links))
            falls.append(index.fall_probability)
    values, errors, counts = np.array(figures).T
    # Figures by densities by the two diagnostics.
    mixed = np.array(
        [[mixing(each) for each in f.reshape(_DENSITIES, 2, draws)] for f in (values, counts)]
    )
    worst, effective = mixed[..., 0].max(), mixed[..., 1].min(axis=0).sum()
    return InstabilityRange(values, errors, np.array(falls), counts, float(worst), float(effective))


def _rough_index(network: Network, shocks: Shocks, seed: int) -> Instability:
    """Return a quick index: the networks differ by far more than its error."""
    return instability(
        network, shocks, exact_banks=16, relative_error=0.05, max_steps=4e6, seed=seed
    )


def mixing(draws: Floats) -> tuple[float, float]:
    """Return R-hat and the effective number of `draws`, which are chains by steps.

    Both come from the ranks within each half of a chain (Vehtari and others, 2021). R-hat is 1 if
    every half looks like the others, and higher if not.
    """
    steps = draws.shape[1] // 2
    halves = np.vstack([draws[:, :steps], draws[:, -steps:]])
    ranked = np.sort(halves, axis=None)
    if ranked[0] == ranked[-1]:
        return 1.0, float(draws.size)
    ranks = (np.searchsorted(ranked, halves) + np.searchsorted(ranked, halves, "right") + 1) / 2
    scores = ndtri((ranks - 3 / 8) / (halves.size + 1 / 4))
    centred = scores - scores.mean(axis=1, keepdims=True)
    within = (centred**2).mean() * steps / (steps - 1)
    overall = (centred**2).mean() + scores.mean(axis=1).var(ddof=1)

    def correlation(lag: int) -> float:
        covariance = (centred[:, lag:] * centred[:, : steps - lag]).sum() / halves.size
        return float(1 - (within - covariance) / overall) if lag else 1.0

    # Geyer's rule: add pairs of autocorrelations while they are positive, and never rising.
    time, pair = -1.0, np.inf
    for lag in range(0, steps - 1, 2):
        if (pair := min(pair, correlation(lag) + correlation(lag + 1))) <= 0:
            break
        time += 2 * pair
    return float(np.sqrt(overall / max(within, 1e-6))), draws.size / max(time, 1.0)
