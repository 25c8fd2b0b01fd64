"""Figures and their standard errors, summed over blocks of draws in bounded memory."""

import math
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._estimate import Estimate
from prudens.models._loss_tails import Histogram, Split, Tail


@dataclass(frozen=True)
class LossFigures:
    """The system's loss, or its parts. `var` and `es` have one more axis, first, for the levels.

    A part of ES is the mean loss there in the worst 1 - level of draws. The VaR is shared as the
    loss is in the draws near it. Both add up to the whole.
    """

    expected_loss: Estimate
    var: Estimate
    es: Estimate


def frequency(counts: Ints, draws: int) -> Estimate:
    share = counts / draws
    return Estimate(share, np.sqrt(share * (1 - share) / draws))


class Parts:
    """One way of splitting the loss, such as by bank."""

    def __init__(self, tails: list[Tail], shape: tuple[int, ...]) -> None:
        self._shape, self._draws = shape, 0
        self._splits = [Split(tail, math.prod(shape)) for tail in tails]
        self._sums = np.zeros((2, math.prod(shape)))

    def add(self, total: Floats, bins: Ints, losses: Floats) -> None:
        """`losses` has the draws first."""
        flat = np.ascontiguousarray(losses).reshape(len(bins), -1)
        self._sums += flat.sum(axis=0), np.einsum("ij,ij->j", flat, flat)
        self._draws += len(bins)
        for split in self._splits:
            split.add(total, np.ones(len(total)), flat, bins)

    def figures(self) -> LossFigures:
        mean, square = self._sums.reshape(2, *self._shape) / self._draws
        by_level = np.stack([split.figures(self._draws) for split in self._splits], axis=1)
        var, var_se, es, es_se = by_level.reshape(4, len(self._splits), *self._shape)
        error = np.sqrt(np.maximum(square - mean**2, 0) / self._draws)
        return LossFigures(Estimate(mean, error), Estimate(var, var_se), Estimate(es, es_se))


def histogram_of(totals: list[Floats]) -> Histogram:
    histogram = Histogram(max(block.max() for block in totals))
    for block in totals:
        histogram.add(block, np.ones(len(block)))
    return histogram


class UpperQuantile:
    """For each bank, the least loss that is passed in no more than a share `chance` of draws."""

    def __init__(self, chance: float, draws: int, banks: int) -> None:
        self._allowed = min(math.floor(chance * draws + 1e-9), draws - 1)
        # Two standard errors of the number of draws beyond the quantile.
        self._doubt = math.ceil(2 * math.sqrt(draws * chance * (1 - chance)))
        self._wanted = self._allowed + self._doubt + 1
        self._blocks = [np.zeros((0, banks))]
        # No later loss up to this can change the estimate.
        self.floor = np.zeros(banks)

    def add(self, losses: Floats) -> None:
        self._blocks.append(losses)
        if sum(map(len, self._blocks)) > 2 * self._wanted:
            kept = np.partition(np.vstack(self._blocks), -self._wanted, axis=0)
            self._blocks = [kept[-self._wanted :].copy()]
            self.floor = self._blocks[0][0]

    def estimate(self) -> Estimate:
        worst_first = np.sort(np.vstack(self._blocks), axis=0)[::-1]
        places = self._allowed + np.array([-self._doubt, 0, self._doubt])
        high, value, low = worst_first.take(places, axis=0, mode="clip")
        with np.errstate(invalid="ignore"):
            return Estimate(value, np.where(np.isinf(high), np.inf, (high - low) / 4))
