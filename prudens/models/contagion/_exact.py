"""The exact index, from the cascade of every shock set. A set is held as a bit mask."""

import numpy as np
from numpy.typing import NDArray

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models.contagion._tally import Tally
from prudens.models.contagion.network import Network
from prudens.models.contagion.shocks import SizeLaw

MOST_BANKS = 30
Masks = NDArray[np.uint32]


def tally_every_set(network: Network, room: Floats, law: SizeLaw) -> Tally:
    """Add up the cascades of every shock set.

    `room` is the further loss that each bank can bear: negative for one that has failed.
    """
    banks = network.banks
    split = (banks + 1) // 2
    losses = network.lgd * network.exposures.toarray()
    ends = np.empty(1 << banks, dtype=np.uint32)
    _settle(*_half_sums(losses, split), room, np.empty(1 << split, dtype=np.uint32), ends)

    sizes = tuple(half.astype(np.int64) for half in _half_sums(np.ones(banks), split))
    assets, debts = _half_sums(network.total_assets, split), _half_sums(network.debts, split)
    total = Tally.zeros(banks)
    for state in law.states:
        odds = tuple(np.exp(half) for half in _half_sums(state.log_odds, split))
        scale = state.share * np.exp(-state.log_total)
        weights = (law.probability * scale, law.index_weight * scale)
        lost = np.zeros((len(odds[1]), banks + 1))
        low, high = (np.zeros((len(half), 3)) for half in odds)
        _add_up(ends, split, sizes, assets, debts, odds, weights, lost, low, high)
        total += Tally(lost.sum(axis=0) * scale, np.hstack([_by_member(low), _by_member(high)]))
    return total


def _half_sums(values: Floats, split: int) -> tuple[Floats, Floats]:
    return _subset_sums(values[..., :split]), _subset_sums(values[..., split:])


def _subset_sums(values: Floats) -> Floats:
    """Return the sum over each subset of the last axis, by mask."""
    sums = np.zeros((*values.shape[:-1], 1))
    for member in range(values.shape[-1]):
        sums = np.concatenate([sums, sums + values[..., member, None]], axis=-1)
    return np.ascontiguousarray(sums)


def _by_member(by_mask: Floats) -> Floats:
    """Return, for each bank of a half, the sum over the masks that hold it."""
    masks = np.arange(len(by_mask))
    members = range(len(by_mask).bit_length() - 1)
    return np.array([by_mask[(masks >> member) & 1 == 1].sum(axis=0) for member in members]).T


@kernel
def _settle(low_loss: Floats, high_loss: Floats, room: Floats, after: Masks, ends: Masks) -> None:
    lows = low_loss.shape[1]
    for high in range(high_loss.shape[1] - 1, -1, -1):
        base = high * lows
        for low in range(lows):
            after[low] = base + low
        for bank in range(len(room)):
            left = room[bank] - high_loss[bank, high]
            bit = np.uint32(1 << bank)
            if base & bit or low_loss[bank, lows - 1] <= left:
                continue
            for low in range(lows):
                after[low] |= bit if low_loss[bank, low] > left else np.uint32(0)
        # A set that makes no other bank fail reads back its own mask.
        block = ends[base : base + lows]
        for low in range(lows):
            block[low] = base + low
        for step in range(lows):
            last = np.uint32(lows - 1 - step)
            block[last] = ends[after[last]]


@kernel
def _add_up(
    ends: Masks,
    split: int,
    sizes: tuple[Ints, ...],
    assets: tuple[Floats, Floats],
    debts: tuple[Floats, Floats],
    odds: tuple[Floats, ...],
    weights: tuple[Floats, Floats],
    lost: Floats,
    by_low: Floats,
    by_high: Floats,
) -> None:
    low_sizes, high_sizes = sizes
    low_assets, high_assets = assets
    low_debts, high_debts = debts
    low_odds, high_odds = odds
    probability, index_weight = weights
    lows = 1 << split
    for high in range(len(high_sizes)):
        triggered, block = 0.0, ends[high * lows : (high + 1) * lows]
        high_size, high_chance, high_owed = high_sizes[high], high_odds[high], high_debts[high]
        for low in range(lows):
            shocked = high * lows + low
            fallen = block[low] ^ shocked
            if not fallen or not shocked:
                continue
            # Unsigned positions spare a test for negative ones at each look-up.
            fallen_low, fallen_high = np.uint32(fallen & (lows - 1)), np.uint32(fallen >> split)
            size, chance = np.uint32(low_sizes[low] + high_size), low_odds[low] * high_chance
            gone = low_assets[fallen_low] + high_assets[fallen_high]
            lost[high, size] += chance * gone
            falls, weight = chance * probability[size], chance * index_weight[size]
            by_low[fallen_low, 0] += falls
            by_low[fallen_low, 1] += weight
            by_high[fallen_high, 0] += falls
            by_high[fallen_high, 1] += weight
            owed = low_debts[low] + high_owed
            per_debt = weight * gone / owed if owed > 0 else 0.0
            by_low[low, 2] += per_debt
            triggered += per_debt
        by_high[high, 2] += triggered
