"""CIMDO: the distribution nearest to a long-run prior that meets today's PDs."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from prudens.models._arrays import Floats
from prudens.models._copula import NEGLIGIBLE_PD, checked_correlation
from prudens.models.stability._checks import (
    check_degrees_of_freedom,
    check_effort,
    checked_members,
    checked_pds,
)
from prudens.models.stability._patterns import Patterns, Prior, all_patterns, integrated_patterns
from prudens.models.stability._posterior import NoPosterior, Posterior, fit, moments, read_measures
from prudens.models.stability.orthant import log_mean
from prudens.models.stability.results import Measures

# Integrating all 2^n patterns is the quicker way up to the first size, and affordable up to the
# second, where it takes over whenever sampling falls short.
_ALWAYS_INTEGRATED, _MOST_INTEGRATED = 6, 12
_PILOT_POINTS = 16_000
# Integrating one pattern costs about as much as sampling this many points.
_POINTS_A_PATTERN = 240
# A sample with a larger relative error has likely missed patterns that matter.
_ROUGH = 0.1


@dataclass(frozen=True)
class CimdoPrior:
    """A prior from `cimdo_prior`, ready to be tilted to the PDs of any number of dates."""

    _patterns: Patterns = field(repr=False)
    _multipliers: Floats = field(repr=False)
    _relative_error: float = field(repr=False)

    def posterior(self, pd: ArrayLike) -> Posterior:
        """The probability of each pattern of defaults. Raises `NoPosterior` if there is none."""
        return fit(self._patterns, _checked_like(pd, len(self._multipliers)), self._multipliers)

    def measures(self, pd: ArrayLike, *, subgroup_size: int = 1) -> Measures:
        """The stability measures under that posterior."""
        values = _checked_like(pd, len(self._multipliers))
        posterior = self.posterior(values)
        return read_measures(self._patterns, posterior, values, subgroup_size, self._relative_error)


def cimdo_prior(
    prior_pd: ArrayLike,
    correlation: ArrayLike,
    *,
    degrees_of_freedom: float | None = 5,
    tuned_for: ArrayLike | None = None,
    relative_error: float = 1e-3,
    max_points: int = 1_000_000,
    seed: int = 0,
) -> CimdoPrior:
    """The prior of Segoviano's (2006) CIMDO, for a series of dates that share it.

    Parameters
    ----------
    prior_pd
        Long-run PDs. Their quantiles are the default thresholds.
    correlation, relative_error, max_points, seed
        As in `gaussian_measures`.
    degrees_of_freedom
        Of a Student-t prior; None for a normal one.
    tuned_for
        The PDs at which `relative_error` is sought; by default `prior_pd`. At others the errors
        may be larger, and are reported as they are.

    Examples
    --------
    >>> posterior = cimdo_prior([0.01, 0.02], 0.5).posterior([0.05, 0.03])
    >>> (posterior.probabilities @ posterior.defaults).round(9)
    array([0.05, 0.03])
    """
    long_run = checked_pds(prior_pd, "prior_pd")
    size = len(long_run)
    matrix = checked_correlation(correlation, size)
    check_effort(relative_error, max_points)
    check_degrees_of_freedom(degrees_of_freedom)
    if degrees_of_freedom is not None and long_run.min() < NEGLIGIBLE_PD:
        raise NoPosterior(
            f"prior_pd holds {long_run.min()}; under a Student-t prior, give PDs of at least "
            f"{NEGLIGIBLE_PD}."
        )
    pd = long_run if tuned_for is None else _checked_like(tuned_for, size)
    prior = Prior(long_run, matrix, degrees_of_freedom, max_points, np.random.default_rng(seed))
    sampled = _by_sampling(prior, pd, relative_error) if size > _ALWAYS_INTEGRATED else None
    return sampled or _by_integration(prior, pd, relative_error)


def cimdo_measures(
    pd: ArrayLike,
    prior_pd: ArrayLike,
    correlation: ArrayLike,
    *,
    degrees_of_freedom: float | None = 5,
    watchlist: int = 0,
    subgroup_size: int = 1,
    relative_error: float = 1e-3,
    max_points: int = 1_000_000,
    seed: int = 0,
) -> Measures:
    """The stability measures under CIMDO (Segoviano and Goodhart, 2009), for any portfolio size.

    The arguments are those of `cimdo_prior` and `gaussian_measures`. Each watchlist name has a
    posterior of its own with the members, so it changes none of their figures.

    Raises
    ------
    NoPosterior
        If the prior rules the PDs out, as perfectly correlated names whose order has changed do.

    Examples
    --------
    An independent prior stays independent, so JPoD is the product of today's PDs:

    >>> measures = cimdo_measures([0.1, 0.2], [0.01, 0.01], 0, degrees_of_freedom=None)
    >>> round(measures.jpod.probability, 6)
    0.02
    """
    long_run = checked_pds(prior_pd, "prior_pd")
    values = _checked_like(pd, len(long_run))
    matrix = checked_correlation(correlation, len(values))
    members = checked_members(len(values), watchlist)

    def measure(chosen: list[int], subgroup_size: int) -> Measures:
        prior = cimdo_prior(
            long_run[chosen],
            matrix[np.ix_(chosen, chosen)],
            degrees_of_freedom=degrees_of_freedom,
            tuned_for=values[chosen],
            relative_error=relative_error,
            max_points=max_points,
            seed=seed,
        )
        return prior.measures(values[chosen], subgroup_size=subgroup_size)

    found = measure(list(range(members)), subgroup_size)
    for watched in range(members, len(values)):
        joined = measure([*range(members), watched], 1)
        found = replace(
            found,
            pao=np.append(found.pao, joined.pao[-1]),
            pao_se=np.append(found.pao_se, joined.pao_se[-1]),
            dependence=np.hstack([found.dependence, joined.dependence[:-1, -1:]]),
            dependence_deviations=np.dstack(
                [found.dependence_deviations, joined.dependence_deviations[:, :-1, -1:]]
            ),
            converged=found.converged
            and bool(joined.pao_se[-1] <= relative_error * joined.pao[-1]),
        )
    return found


def _checked_like(pd: ArrayLike, size: int) -> Floats:
    values = checked_pds(pd)
    if len(values) != size:
        raise ValueError(f"There are {len(values)} PDs; give {size}, as in prior_pd.")
    return values


def _by_sampling(prior: Prior, pd: Floats, relative_error: float) -> CimdoPrior | None:
    """Each round's multipliers guide the next. None where integration would do better."""
    can_integrate = len(pd) <= _MOST_INTEGRATED
    # Right for independent entities.
    multipliers = special.logit(pd) - special.logit(prior.pd)
    points = min(_PILOT_POINTS, prior.max_points)
    while True:
        patterns = prior.sample(points, multipliers, relative_error / 2)
        try:
            posterior = fit(patterns, pd, multipliers)
        except NoPosterior:
            if can_integrate:
                return None
            if points == prior.max_points:
                raise
            points = min(8 * points, prior.max_points)
            continue
        multipliers = posterior.multipliers
        measures = read_measures(patterns, posterior, pd, 1, relative_error)
        needed = 1.3 * points * (measures.relative_error / relative_error) ** 2
        if can_integrate and not measures.converged:
            cheaper = _POINTS_A_PATTERN * 2 ** len(pd) <= min(needed, prior.max_points)
            if cheaper or (points == prior.max_points and measures.relative_error > _ROUGH):
                return None
        if measures.converged or points == prior.max_points:
            return CimdoPrior(patterns, multipliers, relative_error)
        points = int(min(max(needed, 2 * points), 16 * points, prior.max_points))


def _by_integration(prior: Prior, pd: Floats, relative_error: float) -> CimdoPrior:
    """Integrate every pattern roughly, then again those that weigh in the posterior."""
    defaults = all_patterns(len(pd))
    logs = np.array([prior.integrate(pattern, 1.0) for pattern in defaults])
    tried, multipliers = np.full(len(defaults), np.inf), np.zeros(len(pd))
    for tightness in (0.7, 0.3, 0.1, 0):
        patterns = integrated_patterns(logs, defaults)
        posterior = fit(patterns, pd, multipliers)
        multipliers = posterior.multipliers
        if not tightness or read_measures(patterns, posterior, pd, 1, relative_error).converged:
            break
        # An error of 1 / √share in each pattern leaves an error of 1 in the sum of the shares.
        sought = tightness * relative_error / np.sqrt(_largest_shares(posterior, pd) + 1e-300)
        for row in np.flatnonzero(sought < np.minimum(tried, 1)):
            if log_mean(logs[row])[1] > sought[row]:
                logs[row] = prior.integrate(defaults[row], sought[row])
                # Still short means that max_points was reached: another try would not help.
                tried[row] = sought[row] * (log_mean(logs[row])[1] <= sought[row])
    return CimdoPrior(patterns, multipliers, relative_error)


def _largest_shares(posterior: Posterior, pd: Floats) -> Floats:
    """The most that each pattern makes up of any PD, any PAO, or JPoD."""
    defaults, weights = posterior.defaults, posterior.probabilities
    accompanied = np.maximum(moments(defaults, weights)[1], 1e-300)
    wholes = np.where(defaults.sum(axis=1, keepdims=True) > 1, accompanied, pd)
    shares = np.asarray((defaults * weights[:, None] / wholes).max(axis=1))
    shares[[0, -1]] = 1
    return shares
