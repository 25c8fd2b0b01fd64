"""A Gaussian process for the logarithm of a hazard, observed through counts of defaults.

The process runs on a grid of months, and a count depends on its mean over a span of months. So
monthly, quarterly and yearly cohorts, with or without gaps, share one model. The covariance kernel,
volatility and noise are unknown. The model averages over a grid of their combinations, each
weighted by its prior and its marginal likelihood.
"""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints

# Each kernel is a length scale in months, and whether it is smooth (Matérn 3/2) or not (1/2).
_KERNELS = ((36, False), (3, False), (12, False), (120, False), (12, True), (24, True), (48, True))
# Volatility is the standard deviation of the change from one year's mean to the next. These are
# multiples of the prior's, and are lognormal a priori.
_VOLATILITIES = np.exp(np.linspace(-1.2, 1.2, 7))
_LOG_VOLATILITY_SD = 0.55
# Standard deviations of a quarter's white noise, as multiples of the prior's volatility.
_NOISES = np.array([0.05, 0.2, 0.45, 0.9])
# The grid is in order of volatility, so that a small change in the data moves a path a little.
_VOLATILITY, _KERNEL, _NOISE = (
    axis.ravel()
    for axis in np.meshgrid(_VOLATILITIES, range(len(_KERNELS)), _NOISES, indexing="ij")
)
# The prior counts as this many years of history when next year's volatility is drawn.
_PRIOR_YEARS = 3.0
_ROUNDS = 40


@dataclass(frozen=True)
class Prior:
    """The prior of a log hazard: its mean level, that level's deviation, and its volatility."""

    level: float
    level_deviation: float
    volatility: float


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


def _correlation(lag: Floats, length_scale: int, smooth: bool) -> Floats:
    distance = np.abs(lag) / length_scale * (3**0.5 if smooth else 1)
    return np.asarray(np.exp(-distance) * (1 + distance if smooth else 1))


def _covariances(spans: Spans) -> tuple[Floats, Floats]:
    """Return the spans' covariances under each kernel at unit volatility, and under noise."""
    months = np.arange(spans.start.min() + 1, spans.end.max() + 1)
    averaging, year = spans.averaging(months), np.arange(12.0)
    kernels = []
    for kernel in _KERNELS:
        within, between = (_correlation(year[:, None] - year + lag, *kernel) for lag in (0, 12))
        monthly = _correlation(np.subtract.outer(months, months).astype(float), *kernel)
        kernels.append(averaging @ monthly @ averaging.T / (2 * (within - between).mean()))
    return np.array(kernels), 3 * averaging @ averaging.T


class Process:
    """The posterior of a log hazard, given the `defaults` in `exposure` loan-years of each span.

    `drivers` are regressors, as spans by series. Their slopes are standard normal a priori.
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
        self._kernels, self._noise = _covariances(
            Spans(np.append(past.start, ahead.start), np.append(past.end, ahead.end))
        )
        self.observations, self.errors = self._as_normal(defaults, exposure)
        joint = self._joint(_KERNEL, _VOLATILITY, _NOISE)
        evidence, self._means, self._roots = self._condition(joint)
        evidence -= np.log(_VOLATILITY) ** 2 / (2 * _LOG_VOLATILITY_SD**2)
        weights = np.exp(evidence - evidence.max())
        self._weights = weights / weights.sum()
        # The prior covariance of the past spans, averaged over the grid by its weights.
        self.covariance: Floats = np.tensordot(self._weights, joint[:, :seen, :seen], 1)

    def smoothed(self) -> tuple[Floats, Floats]:
        """Return the mean and variance of the log hazard in each past span."""
        mean, variance = _smooth(self.covariance, self.observations - self.prior.level, self.errors)
        return mean + self.prior.level, variance

    def draw(self, drivers: Floats, random: np.random.Generator) -> Floats:
        """Draw the log hazard, paths by quarters, given paths by quarters by drivers."""
        paths, quarters, _ = drivers.shape
        pick = np.searchsorted(np.cumsum(self._weights)[:-1], random.random(paths))
        normal = random.standard_normal((paths, self._means.shape[1]))
        drawn = self._means[pick] + np.einsum("pij,pj->pi", self._roots[pick], normal)
        # A calm past does not promise a calm future. So some paths draw their volatility from the
        # prior, and the shorter the history, the more of them do.
        from_prior = random.random(paths) < _PRIOR_YEARS / (_PRIOR_YEARS + self._years)
        vol = np.exp(_LOG_VOLATILITY_SD * random.standard_normal(paths)).clip(max=_VOLATILITIES[-1])
        extra = self.prior.volatility * np.sqrt(
            from_prior * (vol**2 - _VOLATILITY[pick] ** 2).clip(0)
        )
        # This random walk has a volatility of 1.
        walk = np.cumsum(random.standard_normal((paths, quarters)), axis=1) * (3 / 8) ** 0.5
        moved = np.einsum("pqd,pd->pq", drivers, drawn[:, quarters:])
        return np.asarray(self.prior.level + drawn[:, :quarters] + extra[:, None] * walk + moved)

    def _joint(self, kernels: Ints, vols: Floats, noises: Floats) -> Floats:
        """Return prior covariances of the past spans, the coming quarters and the slopes."""
        spans, slopes = len(self._noise), self._drivers.shape[1]
        vol, noise = (self.prior.volatility * each[:, None, None] for each in (vols, noises))
        unmoved = np.zeros((spans - self._seen, slopes))
        loadings = np.vstack([self._drivers, unmoved, np.eye(slopes)])
        joint = np.tile(loadings @ loadings.T, (len(kernels), 1, 1))
        joint[:, :spans, :spans] += vol**2 * self._kernels[kernels] + noise**2 * self._noise
        joint[:, :spans, :spans] += self.prior.level_deviation**2
        return joint

    def _condition(self, joint: Floats) -> tuple[Floats, Floats, Floats]:
        """Condition each of the `joint` covariances on the observations.

        Return its log marginal likelihood, and the mean and Cholesky factor of the coming quarters
        and the slopes.
        """
        seen = self._seen
        # With the observations as a last row, the Cholesky factor's last row is their innovations.
        bordered = np.pad(joint, ((0, 0), (0, 1), (0, 1)))
        bordered[:, range(seen), range(seen)] += self.errors
        bordered[:, -1, :seen], bordered[:, -1, -1] = self.observations - self.prior.level, 1e100
        root = np.linalg.cholesky(bordered)
        innovations, deviations = root[:, -1, :seen], np.einsum("kii->ki", root)[:, :seen]
        evidence = -(np.log(deviations) + innovations**2 / 2).sum(axis=1)
        means = np.einsum("kij,kj->ki", root[:, seen:-1, :seen], innovations)
        return evidence, means, np.array(root[:, seen:-1, seen:-1], float)

    def _as_normal(self, defaults: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Return normal pseudo-observations, and their variances, in place of the Poisson counts.

        They are those of the variational Gaussian fit at the prior's volatility. Unlike a logarithm
        of the count, they need no half default where there is none, and keep the mean hazard.
        """
        typical = self._joint(np.zeros(1, np.int64), np.ones(1), _NOISES[2:3])
        covariance = typical[0, : self._seen, : self._seen]
        precision = defaults + 0.5 / max(self._seen, 1)
        shift = precision * (np.log(precision / exposure) - self.prior.level)
        for _ in range(_ROUNDS):
            mean, variance = _smooth(covariance, shift / precision, 1 / precision)
            expected = exposure * np.exp(self.prior.level + mean + variance / 2)
            move = np.abs(np.log(expected / precision)).max(initial=0)
            # Half steps are taken, since whole ones oscillate where counts are few.
            precision = (precision + expected) / 2
            shift = (shift + expected * mean + defaults - expected) / 2
            if move < 1e-3:
                break
        return shift / precision + self.prior.level, 1 / precision


def _smooth(covariance: Floats, observations: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Return the posterior mean and variance of a centred process, given noisy observations."""
    inverse = np.linalg.inv(covariance + np.diag(errors))
    gain = covariance @ inverse
    return gain @ observations, (errors * np.diag(gain)).clip(0)
