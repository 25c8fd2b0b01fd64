"""Networks drawn from all those that meet the banks' totals (Gandy and Veraart, 2017)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import require
from prudens.models.contagion._cycles import Chain
from prudens.models.contagion.estimation import balanced_totals, max_entropy

# Rounded totals tie: some banks' assets add up to just what others owe. The posterior would then
# sit on networks that fall apart there, and no cycle joins the parts again. So each total is moved
# by up to this share, far less than its rounding.
_JITTER = 1e-7
# Steps of the sampler between draws for each claim, and before the first for each possible claim.
_THINNING, _WARM_UP = 40, 20


def sample_networks(
    interbank_assets: ArrayLike,
    interbank_liabilities: ArrayLike,
    link_probability: float,
    mean_amount: float | None = None,
    *,
    known: ArrayLike | None = None,
    start_sparse: bool = False,
    seed: int = 0,
) -> Iterator[Floats]:
    """An endless chain of networks, lenders by borrowers, from their posterior given the totals.

    Beforehand, each pair has a claim with `link_probability`, and its amount is exponential. If the
    two sums differ, the rest of the world takes the gap, as in `estimate_exposures`. Each network
    meets the totals to one part in ten million, where that is possible.

    Parameters
    ----------
    interbank_assets, interbank_liabilities
        One total a bank, less anything already observed.
    link_probability
        Between 0 and 1.
    mean_amount
        The mean of a claim that exists. By default, that at which the expected sum is the true one.
    known
        Flags, lenders by borrowers, of the pairs that are observed and get nothing more.
    start_sparse
        Start from few links, not from all. Chains from both ends should come to agree.

    Examples
    --------
    The first bank lends the second 0 or 0.4 in 10 networks of 21 each, and in between in the rest:

    >>> chain = sample_networks([1, 2.5, 3], [0.7, 2.7, 3.1], 0.5, mean_amount=4)
    >>> claims = np.array([next(chain)[0, 1] for _ in range(5000)])
    >>> round(float(np.mean(claims == 0)), 1), round(float(claims.max()), 4)
    (0.5, 0.4)
    """
    usable = 0 < link_probability < 1
    require("link_probability", link_probability, usable, "give a fraction between 0 and 1")
    lent, owed, allowed = balanced_totals(interbank_assets, interbank_liabilities, known)
    expected_links = max(link_probability * allowed.sum(), 1)
    if mean_amount is None:
        mean_amount = lent.sum() / expected_links or 1.0
    require("mean_amount", mean_amount, 0 < mean_amount < np.inf, "give an amount above 0")
    weight = link_probability / (1 - link_probability) / mean_amount

    random = np.random.default_rng(seed)
    start, _ = max_entropy(lent, owed, allowed)
    chain = Chain(start * (1 + _JITTER * random.uniform(-1, 1, start.shape)), allowed, random)
    chain.advance(_WARM_UP * allowed.size, 0.0 if start_sparse else weight)
    return _draws(chain, int(_THINNING * (expected_links + 2 * len(lent))), weight)


def _draws(chain: Chain, steps: int, weight: float) -> Iterator[Floats]:
    chain.advance(_WARM_UP * steps, weight)
    while True:
        chain.advance(steps, weight)
        yield chain.amounts[:-1, :-1].copy()
