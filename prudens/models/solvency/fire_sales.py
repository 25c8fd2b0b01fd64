"""Fire sales: what banks sell lowers the price of what all of them hold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import by_bank, checked
from prudens.models._result import Result

_TOLERANCE, _MOST_ROUNDS = 1e-13, 10_000


def equilibrium(
    holdings: Floats,
    selling: Callable[[Floats], Floats],
    impact: Callable[[Floats], Floats],
    start: Floats,
) -> Floats:
    """Return the discount of each market at which the sales that it forces lead to it again.

    `holdings` are banks by markets. `selling` gives the share of its holdings that each bank sells
    at some discounts, and `impact` the discounts that follow from the amounts sold. Both rise with
    their argument, so a `start` of no discount leads to the least equilibrium, and that of selling
    everything to the greatest. Leading axes of `start` are separate cases.
    """
    discounts = start
    for _ in range(_MOST_ROUNDS):
        before, discounts = discounts, impact(selling(discounts) @ holdings)
        if np.abs(discounts - before).max() <= _TOLERANCE:
            break
    return discounts


@dataclass(frozen=True)
class FireSale(Result):
    """The discount of each market, and each bank's share sold and its loss on all that it held."""

    discounts: Floats
    sold: Floats
    losses: Floats

    _axes = {"bank": "sold losses", "market": "discounts"}


def deleveraging(
    equity: ArrayLike,
    other_assets: ArrayLike,
    holdings: ArrayLike,
    depth: ArrayLike,
    most_leverage: float = 33.0,
    greatest: bool = False,
) -> FireSale:
    """The fire sale of banks that must keep their leverage under a limit.

    The model is that of Breuer, Summer and Urošević. Each bank sells the same share of every bond,
    just enough to bring assets over equity down to `most_leverage`. A market's discount is the
    square root of the amount sold over its `depth`. Of several equilibria, it is the least unless
    `greatest` is set.

    >>> sale = deleveraging([10, 50], [300, 300], holdings=[[100], [100]], depth=[1e6])
    >>> sale.discounts.round(4), sale.sold.round(2)
    (array([0.01]), array([1., 0.]))
    """
    held, deep = np.atleast_2d(checked("holdings", holdings)), checked("depth", depth)
    own = by_bank("equity", equity, len(held), signed=True).clip(0)
    other, total = by_bank("other_assets", other_assets, len(held)), held.sum(axis=1)

    def selling(discounts: Floats) -> Floats:
        loss = held @ discounts
        room, left = most_leverage * (own - loss) - other, total - loss
        kept = np.divide(room, left, out=np.asarray(room > 0, float), where=left > 0)
        return np.asarray(1 - kept.clip(0, 1))

    def impact(sold: Floats) -> Floats:
        return np.asarray(np.sqrt(sold / deep).clip(max=1))

    discounts = equilibrium(held, selling, impact, impact(held.sum(axis=0) * float(greatest)))
    return FireSale(discounts, selling(discounts), held @ discounts)


@dataclass(frozen=True)
class Vulnerability(Result):
    """Each bank's losses in one round of fire sales.

    `direct` and `indirect` are its losses from the first fall in prices and from the sales, over
    its equity. `systemicness` is the loss that its own sales cause, over all banks' equity.
    """

    direct: Floats
    indirect: Floats
    systemicness: Floats

    _axes = {"bank": "direct indirect systemicness"}


def vulnerability(
    equity: ArrayLike,
    total_assets: ArrayLike,
    holdings: ArrayLike,
    falls: ArrayLike,
    impact: float,
    most_leverage: float = 30.0,
) -> Vulnerability:
    """One round of sales by banks that return to their leverage (Greenwood, Landier and Thesmar).

    Each market's price `falls` by a share. A bank then sheds its loss times debt over equity, from
    all its assets alike, and each unit sold in a market lowers its price by `impact`.

    >>> vulnerability([10], [110], holdings=[[55]], falls=[0.1], impact=0.001).indirect.round(3)
    array([0.151])
    """
    held = np.atleast_2d(checked("holdings", holdings))
    own = by_bank("equity", equity, len(held))
    assets = by_bank("total_assets", total_assets, len(held))
    loss = held @ checked("falls", falls, 1)
    shed = np.minimum(np.minimum(assets / own - 1, most_leverage) * loss, assets - loss)
    moves = impact * held * (shed / assets)[:, None]
    return Vulnerability(loss / own, held @ moves.sum(0) / own, moves @ held.sum(0) / own.sum())


@dataclass(frozen=True)
class Rounds(Result):
    """The banks that fail in each round, the last prices, and the share of all holdings sold."""

    failures: Ints
    prices: Floats
    sold: float

    _axes = {"round": "failures", "market": "prices"}


def threshold_rounds(
    equity: ArrayLike,
    total_assets: ArrayLike,
    holdings: ArrayLike,
    falls: ArrayLike,
    impact: float,
    limits: tuple[float, float, float] = (0.03, 0.04, 0.05),
    cash_share: float = 0.05,
    rounds: int = 6,
) -> Rounds:
    """Sales round by round, by banks that act only past a threshold (after Cont and Schaanning).

    `limits` are three ratios of equity to assets. Under the first a bank fails, and sells all its
    holdings. Under the second it shrinks towards the third, by repaying up to half of its debts:
    from cash, and then by sales that are settled in the next round at the mid price. Selling a
    twentieth of a market lowers its price by the share `impact`.

    >>> threshold_rounds([4, 5], [100, 100], [[20], [20]], falls=[0.1], impact=0.01).failures
    array([1, 1, 0, 0, 0, 0])
    """
    held = np.atleast_2d(checked("holdings", holdings)).copy()
    assets, (least, act, target) = by_bank("total_assets", total_assets, len(held)), limits
    debts, cash = assets - by_bank("equity", equity, len(held)), cash_share * assets
    other, fixed, market = assets - cash - held.sum(axis=1), debts / 2, held.sum(axis=0)
    prices, offered = 1 - checked("falls", falls, 1), np.zeros(held.shape)
    alive, failures = np.ones(len(held), bool), []
    for _ in range(rounds):
        before, prices = prices, prices * (1 - impact) ** (20 * offered.sum(axis=0) / market)
        held, cash = held - offered, cash + offered @ (before + prices) / 2
        worth = held @ prices
        assets = other + cash + worth
        ratio = 1 - debts / assets
        failures.append(int((alive & (ratio < least)).sum()))
        alive &= ratio >= least
        excess = np.where(alive & (ratio < act), assets * (1 - ratio / target).clip(0), 0)
        repaid = np.minimum(np.minimum(excess, cash), debts - fixed)
        cash, debts = cash - repaid, debts - repaid
        wanted = np.where(alive, (excess - repaid - cash).clip(0), worth)
        offered = held * (np.minimum(wanted, worth) / worth.clip(1e-300))[:, None]
    return Rounds(np.array(failures), prices, float(1 - held.sum() / market.sum()))
