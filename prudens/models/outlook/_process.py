"""A log hazard that drifts in continuous time, and is seen through counts of defaults.

It is a Gaussian process on a grid of months. A count sees its mean over a span of months, so
months, quarters, years and gaps are all one model. Its shape, pace and noise are unknown: each
combination on a grid is weighted by its prior and by how well it forecast each count from those
before.
"""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints

# Each shape is a memory in months, and whether moves have momentum (Matérn 3/2) or not (1/2).
_SHAPES = ((36, False), (3, False), (12, False), (120, False), (12, True), (24, True), (48, True))
# A pace is the deviation of the change from one year's mean to the next, in typical paces.
_PACES = np.exp(np.linspace(-1.2, 1.2, 7))
_PACE_SPREAD = 0.55
# Deviations of a quarter's passing noise, in typical paces.
_NOISES = np.array([0.05, 0.2, 0.45, 0.9])
# In order of pace, so that a small change in the data moves a path a little.
_PACE, _SHAPE, _NOISE = (
    axis.ravel() for axis in np.meshgrid(_PACES, range(len(_SHAPES)), _NOISES, indexing="ij")
)
# The prior counts as this many years of history when next year's pace is drawn.
_PRIOR_YEARS = 3.0
_ROUNDS = 40


@dataclass(frozen=True)
class Prior:
    """What is believed of a log hazard before any count."""

    level: float
    level_deviation: float
    pace: float


@dataclass(frozen=True)
class Spans:
    """Runs of months, each after its `start` and up to its `end`. Today is month 0."""

    start: Ints
    end: Ints

    @classmethod
    def ahead(cls, quarters: int) -> "Spans":
        ends = 3 * np.arange(1, quarters + 1)
        return cls(ends - 3, ends)

    def averaging(self, months: Ints) -> Floats:
        """Return the matrix that takes values in these months to their mean in each span."""
        inside = (months > self.start[:, None]) & (months <= self.end[:, None])
        return np.asarray(inside / (self.end - self.start)[:, None], float)


def _correlation(apart: Floats, memory: int, momentum: bool) -> Floats:
    distance = np.abs(apart) / memory * (3**0.5 if momentum else 1)
    return np.asarray(np.exp(-distance) * (1 + distance if momentum else 1))


def _covariances(spans: Spans) -> tuple[Floats, Floats]:
    """Return the covariances of the spans under each shape at a pace of 1, and under noise."""
    months = np.arange(spans.start.min() + 1, spans.end.max() + 1)
    averaging, year = spans.averaging(months), np.arange(12.0)
    shapes = []
    for shape in _SHAPES:
        within, between = (_correlation(year[:, None] - year + lag, *shape) for lag in (0, 12))
        monthly = _correlation(np.subtract.outer(months, months).astype(float), *shape)
        shapes.append(averaging @ monthly @ averaging.T / (2 * (within - between).mean()))
    return np.array(shapes), 3 * averaging @ averaging.T


class Process:
    """The posterior of a log hazard, given the `defaults` in `exposure` loan-years of each span.

    `drivers`, spans by series, move it by slopes that are standard normal a priori.
    """

    def __init__(
        self,
        past: Spans,
        defaults: Floats,
        exposure: Floats,
        quarters: int,
        prior: Prior,
        drivers: Floats | None = None,
    ) -> None:
        ahead, seen = Spans.ahead(quarters), len(defaults)
        drivers = np.zeros((seen, 0)) if drivers is None else drivers
        self.prior, self._seen, self._drivers = prior, seen, drivers
        self._years = float((past.end - past.start).sum() / 12)
        self._shapes, self._noise = _covariances(
            Spans(np.append(past.start, ahead.start), np.append(past.end, ahead.end))
        )
        self.readings, self.errors = self._as_normal(defaults, exposure)
        joint = self._joint(_SHAPE, _PACE, _NOISE)
        evidence, self._means, self._roots = self._condition(joint)
        evidence -= np.log(_PACE) ** 2 / (2 * _PACE_SPREAD**2)
        weights = np.exp(evidence - evidence.max())
        self._weights = weights / weights.sum()
        # The prior covariance of the past spans, averaged over the grid by its weights.
        self.covariance: Floats = np.tensordot(self._weights, joint[:, :seen, :seen], 1)

    def smoothed(self) -> tuple[Floats, Floats]:
        """Return the mean and variance of the log hazard in each past span."""
        mean, variance = _smooth(self.covariance, self.readings - self.prior.level, self.errors)
        return mean + self.prior.level, variance

    def draw(self, drivers: Floats, random: np.random.Generator) -> Floats:
        """Draw the log hazard, paths by quarters, given paths by quarters by drivers."""
        paths, quarters, _ = drivers.shape
        pick = np.searchsorted(np.cumsum(self._weights)[:-1], random.random(paths))
        normal = random.standard_normal((paths, self._means.shape[1]))
        drawn = self._means[pick] + np.einsum("pij,pj->pi", self._roots[pick], normal)
        # Calm years are no promise: the pace may be drawn afresh, the likelier the fewer they are.
        afresh = random.random(paths) < _PRIOR_YEARS / (_PRIOR_YEARS + self._years)
        pace = np.exp(_PACE_SPREAD * random.standard_normal(paths)).clip(max=_PACES[-1])
        extra = self.prior.pace * np.sqrt(afresh * (pace**2 - _PACE[pick] ** 2).clip(0))
        # A random walk whose yearly means differ by a deviation of 1.
        walk = np.cumsum(random.standard_normal((paths, quarters)), axis=1) * (3 / 8) ** 0.5
        moved = np.einsum("pqd,pd->pq", drivers, drawn[:, quarters:])
        return np.asarray(self.prior.level + drawn[:, :quarters] + extra[:, None] * walk + moved)

    def _joint(self, shapes: Ints, paces: Floats, noises: Floats) -> Floats:
        """Return prior covariances of the past spans, the coming quarters and the slopes."""
        spans, slopes = len(self._noise), self._drivers.shape[1]
        pace, noise = (self.prior.pace * each[:, None, None] for each in (paces, noises))
        unmoved = np.zeros((spans - self._seen, slopes))
        loadings = np.vstack([self._drivers, unmoved, np.eye(slopes)])
        joint = np.tile(loadings @ loadings.T, (len(shapes), 1, 1))
        joint[:, :spans, :spans] += pace**2 * self._shapes[shapes] + noise**2 * self._noise
        joint[:, :spans, :spans] += self.prior.level_deviation**2
        return joint

    def _condition(self, joint: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each covariance's log evidence, and the mean and root of what is not seen."""
        seen = self._seen
        # As a last row of the matrix, the readings come out of its root as standard surprises.
        bordered = np.pad(joint, ((0, 0), (0, 1), (0, 1)))
        bordered[:, range(seen), range(seen)] += self.errors
        bordered[:, -1, :seen], bordered[:, -1, -1] = self.readings - self.prior.level, 1e100
        root = np.linalg.cholesky(bordered)
        news, deviations = root[:, -1, :seen], np.einsum("kii->ki", root)[:, :seen]
        evidence = -(np.log(deviations) + news**2 / 2).sum(axis=1)
        means = np.einsum("kij,kj->ki", root[:, seen:-1, :seen], news)
        return evidence, means, np.array(root[:, seen:-1, seen:-1], float)

    def _as_normal(self, defaults: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Return normal readings, and their variances, that stand for the Poisson counts.

        They are those of the variational Gaussian fit at the typical pace. Unlike a logarithm of
        the count, they need no half default where there is none, and keep the mean hazard.
        """
        typical = self._joint(np.zeros(1, np.int64), np.ones(1), _NOISES[2:3])
        covariance = typical[0, : self._seen, : self._seen]
        precision = defaults + 0.5 / max(self._seen, 1)
        shift = precision * (np.log(precision / exposure) - self.prior.level)
        for _ in range(_ROUNDS):
            mean, variance = _smooth(covariance, shift / precision, 1 / precision)
            expected = exposure * np.exp(self.prior.level + mean + variance / 2)
            move = np.abs(np.log(expected / precision)).max(initial=0)
            # Half steps, since whole ones swing where counts are few.
            precision = (precision + expected) / 2
            shift = (shift + expected * mean + defaults - expected) / 2
            if move < 1e-3:
                break
        return shift / precision + self.prior.level, 1 / precision


def _smooth(covariance: Floats, readings: Floats, errors: Floats) -> tuple[Floats, Floats]:
    inverse = np.linalg.inv(covariance + np.diag(errors))
    gain = covariance @ inverse
    return gain @ readings, (errors * np.diag(gain)).clip(0)
