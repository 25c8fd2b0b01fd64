"""The credit cycle: each rating's hazard of default in the coming quarters, as paths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats
from prudens.models._result import Result
from prudens.models.outlook._process import Prior, Process, Spans
from prudens.models.outlook.history import History
from prudens.models.outlook.macro import Series, factor_paths, forecast_gain, past_drivers

_COMMON_PRIOR = Prior(level=np.log(0.02), level_deviation=2.5, volatility=0.35)
# The prior of a rating's log hazard less the common one.
_RATING_PRIOR = Prior(level=-0.5, level_deviation=1.75, volatility=0.12)
# A rating's response to the common cycle has a prior mean of 1, and this standard deviation.
_RESPONSE = 0.2
# A factor must remove this share of the squared error of past forecasts, and this many are used.
_LEAST_GAIN, _MOST_FACTORS = 0.2, 3
# With no cohorts only changes in the hazard matter, so last year's is fixed at an arbitrary 2%.
_WITHOUT_COHORTS = Spans(np.array([-12]), np.array([0])), np.array([2e4]), np.array([1e6])


@dataclass(frozen=True)
class Cycle(Result):
    """Paths of the cycle. A hazard is yearly: one of h takes 1 - exp(-h / 4) of loans a quarter."""

    # Paths by quarters by ratings.
    hazards: Floats
    # Paths by quarters: the log hazard of the latest cohorts' mix of ratings.
    common: Floats
    # For each past span: the observed hazard, and the posterior mean and variance of its logarithm.
    past: Spans
    observed: Floats
    estimate: Floats
    variance: Floats
    # By factor: `forecast_gain`, or None if untested, and whether it is in the paths.
    gains: list[float | None]
    used: Flags

    _axes = {"period": "observed estimate variance", "factor": "gains used", "": "over_long_run"}

    @property
    def usual(self) -> float:
        """The mean log hazard of the past or, with no past, of the paths."""
        return float((self.estimate if len(self.estimate) else self.common).mean())

    @property
    def over_long_run(self) -> float:
        """The mean hazard of the paths over that of the past; 1 with no past."""
        if not len(self.estimate):
            return 1.0
        return float(np.exp(self.common).mean() / np.exp(self.estimate + self.variance / 2).mean())

    def strain(self, months: Floats) -> Floats:
        """Return how far the log hazard was above the usual in some past months."""
        if not len(self.estimate):
            return np.zeros(len(months))
        middles = (self.past.start + self.past.end) / 2
        return np.asarray(np.interp(months, middles, self.estimate) - self.usual)


def forecast_cycle(
    history: History,
    factors: ArrayLike | None = None,
    *,
    directions: ArrayLike = 0,
    quarters: int = 4,
    paths: int = 20_000,
    seed: int = 0,
) -> Cycle:
    """Draw paths of each rating's hazard, with the uncertainty of every parameter in them.

    A rating's log hazard is a common cycle, times the rating's response to it, plus a slow drift
    of its own. `factors` are months by series, ending today, with NaN where there is no value.
    Those that would have cut the squared error of past forecasts by a fifth move the cycle.
    `directions` are 1 for a series that can only raise risk as it rises, and -1 as it falls.

    >>> from prudens.models.outlook import cohort_history
    >>> history = cohort_history([10_000] * 12, [50] * 8 + [70, 90, 120, 150], months=3)
    >>> year = forecast_cycle(history).hazards.mean(axis=1)
    >>> round(float(np.median(year)), 2)  # the three years' mean is 0.03
    0.07
    """
    if quarters < 1 or paths < 2:
        raise ValueError(f"quarters is {quarters} and paths {paths}; give at least 1 and 2.")
    macro, random, *own = np.random.default_rng(seed).spawn(2 + history.defaults.shape[1])
    spans, defaults = history.spans, history.defaults.sum(axis=1)
    exposure = history.exposure @ _relative_hazards(history)
    process = (
        Process(spans, defaults, exposure, quarters, _COMMON_PRIOR)
        if len(defaults)
        else Process(*_WITHOUT_COHORTS, quarters, _COMMON_PRIOR)
    )
    offered = [] if factors is None else [Series.of(f) for f in np.array(factors, float).T]
    gains = [
        forecast_gain(factor, sign, process, spans) if factor.usable and len(defaults) else None
        for factor, sign in zip(offered, np.broadcast_to(directions, len(offered)), strict=True)
    ]
    scores = np.array([gain or 0.0 for gain in gains])
    used = np.zeros(len(offered), bool)
    used[np.argsort(-scores, kind="stable")[:_MOST_FACTORS]] = True
    used &= scores >= _LEAST_GAIN
    if chosen := [factor for factor, wanted in zip(offered, used, strict=True) if wanted]:
        process = Process(
            spans, defaults, exposure, quarters, _COMMON_PRIOR, past_drivers(chosen, spans)
        )
    common = process.draw(factor_paths(chosen, quarters, paths, macro), random)
    estimate, variance = (each[: len(defaults)] for each in process.smoothed())
    hazards = np.zeros((paths, quarters, len(own)))
    for rating, stream in enumerate(own):
        drift = _rating_drift(history, rating, estimate, variance, common, stream) if own[1:] else 0
        hazards[:, :, rating] = np.exp(common + drift)
    return Cycle(hazards, common, spans, defaults / exposure, estimate, variance, gains, used)


def _relative_hazards(history: History) -> Floats:
    """Return each rating's hazard over that of the last year's mix, in the same periods.

    Without this, a shift of borrowers to worse ratings would count twice: as a turn of the cycle,
    and in the ratings of today's loans.
    """
    defaults, exposure = history.defaults, history.exposure
    relative = np.ones(defaults.shape[1])
    if not len(defaults):
        return relative
    latest = exposure[history.spans.end > history.spans.end[-1] - 12].sum(axis=0)
    for _ in range(50):
        level = defaults.sum(axis=1) / (exposure @ relative)
        relative = (defaults.sum(axis=0) + 0.5) / (level @ exposure + 0.5)
        relative /= relative @ latest / latest.sum()
    return relative


def _rating_drift(
    history: History,
    rating: int,
    estimate: Floats,
    variance: Floats,
    common: Floats,
    random: np.random.Generator,
) -> Floats:
    """Draw a rating's log hazard less the common one, from its cohorts summed into years."""
    years, summing = history.blocks(12)
    at_risk = history.exposure[:, rating]
    exposure, expected = (summing @ (at_risk * by) for by in (1, np.exp(estimate + variance / 2)))
    seen = exposure > 0
    centre = estimate.mean() if len(estimate) else common.mean()
    deviation = np.log(expected[seen] / exposure[seen]) - centre
    process = Process(
        Spans(years.start[seen], years.end[seen]),
        (summing @ history.defaults[:, rating])[seen],
        expected[seen],
        common.shape[1],
        _RATING_PRIOR,
        _RESPONSE * deviation[:, None],
    )
    return process.draw(_RESPONSE * (common - centre)[:, :, None], random)
