"""Figures and their standard errors, summed over blocks of weighted draws in bounded memory."""

import math
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._estimate import Estimate
from prudens.models._loss_parts import Splits
from prudens.models._loss_tails import REACH, STEP_ERROR, Tail
from prudens.models._result import Result


@dataclass(frozen=True)
class LossFigures(Result):
    """The system's loss, or its parts. `var` and `es` have one more axis, first, for the levels.

    A part of ES is the mean loss there in the worst 1 - level of draws. A part of VaR is the mean
    loss there when the total is the VaR. Both add up to the whole.
    """

    expected_loss: Estimate
    var: Estimate
    es: Estimate

    _axes = {"level ...": "var es", "...": "expected_loss"}


def powers(weights: Floats) -> Floats:
    """The weights and their squares, whose sums give a probability and its error."""
    return np.stack([weights, weights**2])


def frequency(hits: Floats, whole: Floats) -> Estimate:
    """Estimate probabilities from sums of `powers`: over the events' draws, and over all draws.

    The error allows for one more plain draw, so that an event never seen is not called impossible.
    """
    # The two sums are added in different orders, and a certain event must have exactly 1.
    share = np.where(hits[0] >= whole[0] * (1 - 1e-12), 1, hits[0] / whole[0])
    squares = hits[1] * (1 - share) ** 2 + np.maximum(whole[1] - hits[1], 0) * share**2
    return Estimate(share, np.sqrt(squares + 1) / whole[0])


class Parts:
    """Running sums that split the loss one way, such as by bank. The weights have a mean of 1."""

    def __init__(self, tails: list[Tail], shape: tuple[int, ...]) -> None:
        self._shape, self._draws, self._squared_weights = shape, 0, 0.0
        self._splits = Splits(tails, math.prod(shape), unseen_weight=1.0)
        # The sums of wx, w²x and w²x², for weights w and losses x.
        self._sums = np.zeros((3, math.prod(shape)))

    def add(self, total: Floats, weight: Floats, bins: Ints, losses: Floats) -> None:
        """Add a block. Each array's first axis is the draw, and `bins` are those of `total`."""
        flat = np.ascontiguousarray(losses).reshape(len(bins), -1)
        self._sums[:2] += powers(weight) @ flat
        self._sums[2] += weight**2 @ flat**2
        self._draws += len(bins)
        self._squared_weights += float(weight @ weight)
        self._splits.add(total, weight, flat, bins)

    def figures(self) -> LossFigures:
        mean, cross, square = self._sums.reshape(3, *self._shape) / self._draws
        variance = square - 2 * mean * cross + mean**2 * self._squared_weights / self._draws
        unseen = self._splits.unseen_loss.reshape(self._shape) - mean
        error = np.hypot(np.sqrt(np.maximum(variance, 0) / self._draws), unseen / self._draws)
        var, var_se, es, es_se = self._splits.figures().reshape(4, -1, *self._shape)
        return LossFigures(Estimate(mean, error), Estimate(var, var_se), Estimate(es, es_se))


class UpperQuantile:
    """For each bank, the least loss that is passed with a probability of `chance` or less.

    No weight is above 1.
    """

    def __init__(self, chance: float, draws: int, banks: int) -> None:
        self._chance, self._weight = chance, 0.0
        # Only the worst draws are kept: the tail's weight, plus `REACH` standard errors of it.
        self._wanted = chance * draws + REACH * math.sqrt(chance * draws) + 2
        self._losses, self._weights = [np.zeros((0, banks))], [np.zeros((0, banks))]
        # No later loss up to this can change the estimate.
        self.floor = np.zeros(banks)

    def add(self, losses: Floats, weights: Floats) -> None:
        self._weight += weights.sum()
        settled = losses < self.floor
        first = np.argsort(settled, axis=0, kind="stable")[: np.sum(~settled, axis=0).max()]
        self._losses.append(np.take_along_axis(losses, first, axis=0))
        self._weights.append(weights[first])
        if sum(map(len, self._losses[1:])) > max(self._wanted, len(self._losses[0])):
            worst, weight = self._worst_first()
            short = np.sum(weight.cumsum(axis=0) < self._wanted, axis=0)
            rows = short.max() + 1
            self._losses, self._weights = [worst[:rows].copy()], [weight[:rows].copy()]
            if rows <= len(worst):
                self.floor = np.take_along_axis(worst, short[None], axis=0)[0]

    def estimate(self) -> Estimate:
        worst, weight = self._worst_first()
        through, allowed = weight.cumsum(axis=0), self._chance * self._weight + 1e-9
        # The draw at the quantile counts too, or a tail within one draw would have no error.
        squares = np.sum(weight**2, axis=0, where=through - weight <= allowed)
        tail_error = np.sqrt(squares * (1 - self._chance))
        reaches = np.array([-REACH, -2, 0, 2, REACH])[:, None]
        places = np.sum(through <= (allowed + reaches * tail_error)[:, None], axis=1)
        places = places.clip(max=len(worst) - 1)
        _, high, value, low, _ = np.take_along_axis(worst, places, axis=0)
        rows = np.arange(len(worst) - 1)[:, None]
        with np.errstate(invalid="ignore"):
            near = (places[0] <= rows) & (rows < places[-1]) & np.isfinite(worst[:-1])
            step = np.max(worst[:-1] - worst[1:], axis=0, where=near, initial=0)
            error = np.maximum((high - low) / 4, step * STEP_ERROR)
        return Estimate(value, np.where(np.isinf(high), np.inf, error))

    def _worst_first(self) -> tuple[Floats, Floats]:
        losses, weights = np.vstack(self._losses), np.vstack(self._weights)
        order = np.argsort(-losses, axis=0, kind="stable")
        return np.take_along_axis(losses, order, 0), np.take_along_axis(weights, order, 0)
