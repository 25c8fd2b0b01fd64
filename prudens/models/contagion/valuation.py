"""Clearing and DebtRank: contagion in which a claim can lose part of its value.

In both, the share of its debts that a bank does not honour is a capped linear function of its
loss, once that passes a barrier. The least fixed point is reached from below.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import check_share, flags_of
from prudens.models._jit import kernel
from prudens.models._result import Result
from prudens.models.contagion.network import TIE, Links, Network, links_of, prior_losses_of

_SETTLED = 1e-13
_MOST_SWEEPS = 100_000
_MOST_STEPS = 5e9


@dataclass(frozen=True)
class Clearing(Result):
    """By bank: the share of its interbank debts `paid`, whether it `defaulted` (a shocked bank
    did), and its `losses` on interbank claims."""

    paid: Floats
    defaulted: Flags
    losses: Floats
    converged: bool

    _axes = {"bank": "paid defaulted losses"}


@dataclass(frozen=True)
class DebtRank(Result):
    """`distress` is the share of each bank's capital lost, and `value` its rise beyond the shock,
    weighted by shares of system assets."""

    value: float
    distress: Floats
    converged: bool

    _axes = {"bank": "distress"}


def clearing(
    network: Network,
    shocked: ArrayLike = (),
    prior_losses: ArrayLike | None = None,
    *,
    bankruptcy_cost: float = 0.0,
    outside_debt: Literal["senior", "equal"] = "senior",
) -> Clearing:
    """The greatest clearing vector of Eisenberg and Noe (2001), with bankruptcy costs.

    A bank defaults when its loss is greater than all its capital, and so at once if that is
    negative. It then pays what its assets fetch. The cost is that of Rogers and Veraart (2013),
    with one rate for all assets.

    Parameters
    ----------
    shocked
        Banks that pay 1 - `network.lgd` of their interbank debts, or less if their negative
        capital alone leaves less.
    prior_losses
        Each bank's loss on its other assets.
    bankruptcy_cost
        Share of a defaulting bank's remaining assets that is lost.
    outside_debt
        Whether a bank's other debts are paid before its interbank debts, or in equal proportion.

    Examples
    --------
    The second bank loses 14 against capital of 10, so 4 of its debt of 20 goes unpaid:

    >>> from prudens.models.contagion import build_network
    >>> pair = build_network([[0, 20], [0, 0]], [100, 100], [10, 10])
    >>> clearing(pair, prior_losses=[0, 14]).paid.round(6).tolist()
    [1.0, 0.8]
    """
    check_share("bankruptcy_cost", bankruptcy_cost)
    if outside_debt not in ("senior", "equal"):
        raise ValueError(f"outside_debt is {outside_debt!r}; use 'senior' or 'equal'.")
    first = flags_of("shocked", shocked, network.banks)
    prior = prior_losses_of(prior_losses, network.banks)
    capital = network.capital
    assets = np.maximum(network.total_assets - network.set_off, network.claims)
    sharing = (
        network.debts if outside_debt == "senior" else np.maximum(assets - capital, network.debts)
    )
    # Creditors go short by loss - capital + cost × (assets - loss).
    per_debt = np.divide(1, sharing, out=np.zeros(network.banks), where=sharing > 0)
    base = (bankruptcy_cost * np.maximum(assets, capital) - capital) * per_debt
    slope = (1 - bankruptcy_cost) * per_debt
    barrier = capital + TIE * abs(capital)
    shocked_unpaid = np.maximum(network.lgd, np.where(capital < 0, base, 0))
    rule = (
        np.where(first, -1, barrier),
        np.where(first, shocked_unpaid, np.where(np.isinf(prior), 1, base)),
        np.where(first, 0, slope),
    )
    unpaid, losses, converged = _fixed_point(network, 1.0, rule, prior)
    return Clearing(1 - unpaid, first | (prior + losses > barrier), losses, converged)


def debtrank(
    network: Network, shocked: ArrayLike = (), prior_losses: ArrayLike | None = None
) -> DebtRank:
    """Linear DebtRank (Bardoscia, Battiston, Caccioli and Caldarelli, 2015).

    A claim loses `network.lgd` times the share of its capital that the borrower has lost, and
    distress goes round until it settles.

    Parameters
    ----------
    shocked
        Banks that lose all their capital.
    prior_losses
        Each bank's loss on its other assets.

    Examples
    --------
    >>> from prudens.models.contagion import build_network
    >>> rank = debtrank(build_network([[0, 4], [0, 0]], [100, 100], [10, 10]), [1])
    >>> rank.distress.round(6).tolist(), round(rank.value, 6)
    ([0.4, 1.0], 0.2)
    """
    prior = prior_losses_of(prior_losses, network.banks)
    prior = np.where(flags_of("shocked", shocked, network.banks), np.inf, prior)
    solvent = network.capital > 0
    slope = np.divide(1, network.capital, out=np.zeros(network.banks), where=solvent)
    base = (~solvent | np.isinf(prior)).astype(float)
    rule = (np.zeros(network.banks), base, slope)
    distress, _, converged = _fixed_point(network, network.lgd, rule, prior)
    at_first = np.minimum(
        np.divide(prior, network.capital, out=1.0 * (prior > 0), where=solvent), 1
    )
    rise = np.maximum(distress - at_first, 0)
    return DebtRank(float(np.average(rise, weights=network.total_assets)), distress, converged)


def _fixed_point(
    network: Network, lgd: float, rule: tuple[Floats, Floats, Floats], prior: Floats
) -> tuple[Floats, Floats, bool]:
    shares, losses = np.zeros(network.banks), np.zeros(network.banks)
    # The rule's base already stands for an infinite loss, and 0 × infinity is no number.
    finite = np.minimum(prior, np.finfo(float).max)
    converged = _sweep(links_of(network.exposures), lgd, rule, finite, shares, losses)
    return shares, losses, converged


@kernel
def _sweep(
    links: Links,
    lgd: float,
    rule: tuple[Floats, Floats, Floats],
    prior: Floats,
    shares: Floats,
    losses: Floats,
) -> bool:
    starts, lenders, claims = links
    barrier, base, slope = rule
    steps = 0
    for _ in range(_MOST_SWEEPS):
        moved = False
        for bank in range(len(prior)):
            loss = prior[bank] + losses[bank]
            if loss <= barrier[bank]:
                continue
            share = min(base[bank] + slope[bank] * loss, 1.0)
            rise = share - shares[bank]
            if rise > _SETTLED * share and rise > 0:
                shares[bank], moved = share, True
                steps += starts[bank + 1] - starts[bank]
                for link in range(starts[bank], starts[bank + 1]):
                    losses[lenders[link]] += lgd * rise * claims[link]
        if not moved or steps > _MOST_STEPS:
            return not moved
    return False
