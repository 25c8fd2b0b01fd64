"""Tilting the prior's patterns to meet today's PDs, and reading the measures from the result."""

import math
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Flags, Floats
from prudens.models._jit import kernel
from prudens.models._result import Result
from prudens.models.stability._lattice import SHIFTS, WIDENING
from prudens.models.stability._patterns import Patterns
from prudens.models.stability.gaussian import subgroups
from prudens.models.stability.results import JointDefault, Measures

_TOLERANCE = 1e-10


class NoPosterior(ValueError):
    """No tilt of the prior meets the PDs."""


@dataclass(frozen=True)
class Posterior(Result):
    """CIMDO's posterior: the prior times exp(Σ `multipliers` of those in default), normalised.

    Attributes
    ----------
    defaults
        Patterns by entities: who defaults. The first is nobody and the last everybody. Above a
        dozen entities these are the patterns that a sample met.
    probabilities
        Of each pattern.
    multipliers
        The Lagrange multiplier of each entity's PD.
    log_normaliser
        Logarithm of the sum that the probabilities were divided by.
    """

    defaults: Flags
    probabilities: Floats
    multipliers: Floats
    log_normaliser: float

    _axes = {"entity": "multipliers", "pattern": "probabilities", "pattern entity": "defaults"}


@kernel
def _exponents(defaults: Flags, multipliers: Floats) -> Floats:
    sums = np.zeros(len(defaults))
    for row in range(len(defaults)):
        for i in range(len(multipliers)):
            sums[row] += multipliers[i] * defaults[row, i]
    return sums


@kernel
def moments(defaults: Flags, weights: Floats) -> tuple[Floats, Floats]:
    """The weight of each pair's default, and of each entity's in the company of some other."""
    size = defaults.shape[1]
    joint, accompanied, fallen = np.zeros((size, size)), np.zeros(size), np.zeros(size, np.int64)
    for row in range(len(defaults)):
        count = 0
        for i in range(size):
            fallen[count] = i
            count += defaults[row, i]
        for a in range(count):
            accompanied[fallen[a]] += weights[row] * (count > 1)
            for b in range(a + 1):
                joint[fallen[a], fallen[b]] += weights[row]
    for i in range(size):
        for j in range(i):
            joint[j, i] = joint[i, j]
    return joint, accompanied


def _tilt(patterns: Patterns, multipliers: Floats) -> Posterior:
    logs = patterns.log_masses + _exponents(patterns.defaults, multipliers)
    top = float(logs.max())
    weights = np.exp(logs - top)
    total = float(weights.sum())
    return Posterior(patterns.defaults, weights / total, multipliers, top + math.log(total))


def _newton_steps(joint: Floats, pd: Floats, gaps: Floats) -> Floats:
    """The change of the multipliers that closes each row of gaps, scaled to bear tiny PDs."""
    scale = np.sqrt(pd * (1 - pd))
    covariance = (joint - np.outer(joint.diagonal(), joint.diagonal())) / np.outer(scale, scale)
    steps = np.linalg.solve(covariance + 1e-12 * np.eye(len(pd)), (gaps / scale).T).T / scale
    return np.ascontiguousarray(steps)


def fit(patterns: Patterns, pd: Floats, start: Floats) -> Posterior:
    """Minimise the convex dual of the cross-entropy by Newton's method in a trust region."""

    def dual(posterior: Posterior) -> float:
        return posterior.log_normaliser - float((posterior.multipliers * pd).sum())

    posterior, reach = _tilt(patterns, start), 4.0
    for _ in range(300):
        joint = moments(patterns.defaults, posterior.probabilities)[0]
        gap = pd - joint.diagonal()
        if np.all(np.abs(gap) <= _TOLERANCE * pd):
            return posterior
        step = _newton_steps(joint, pd, gap)
        longest = float(np.abs(step).max())
        while reach > 1e-12:
            trial = _tilt(patterns, posterior.multipliers + step * min(reach / longest, 1))
            if dual(trial) <= dual(posterior) + 1e-15 * (1 + np.abs(trial.multipliers).sum()):
                break
            reach = min(reach, longest) / 4
        posterior, reach = trial, max(2 * reach, 1e-6)
        if np.abs(posterior.multipliers).max() > 1e5:
            break
    raise NoPosterior(
        "No posterior meets these PDs: the prior all but rules them out. Shrink the correlations, "
        "or use a Student-t prior."
    )


def read_measures(
    patterns: Patterns, posterior: Posterior, pd: Floats, subgroup_size: int, relative_error: float
) -> Measures:
    """Errors are the jackknife's: leave one replicate out, meet the PDs again, and read again."""
    defaults, weights, size = patterns.defaults, posterior.probabilities, len(pd)
    groups = list(subgroups(size, subgroup_size))
    larger = [np.flatnonzero(defaults[:, group].all(axis=1)) for group in groups if len(group) > 2]

    def read(weights: Floats) -> list[Floats]:
        joint, accompanied = moments(defaults, weights)
        given = np.maximum(joint.diagonal(), 1e-300)
        bsi = np.array(given.sum() / weights[1:].sum())
        subsets = [*joint[np.triu_indices(size, 1)], *(weights[rows].sum() for rows in larger)]
        return [bsi, accompanied / given, joint / given, np.array(subsets[: len(groups)])]

    joint = moments(defaults, weights)[0]
    left_out, jpod_changes = [], []
    for met, ratios in patterns.replicates:
        kept = np.full(len(weights), SHIFTS / (SHIFTS - 1))
        kept[met] = np.maximum(SHIFTS - ratios, 1e-12) / (SHIFTS - 1)
        own = weights[met] * ratios
        drift = moments(defaults[met], own)[0].diagonal() - pd * own.sum()
        step = _newton_steps(joint, pd, drift / (SHIFTS - 1)).clip(-2, 2)
        change = kept * np.exp(_exponents(defaults, step))
        change /= (weights * change).sum()
        left_out.append(read(weights * change))
        jpod_changes.append([np.log(change[-1])])
    deviations = [
        (np.array(draws) - np.mean(draws, axis=0)) * WIDENING * math.sqrt(1 - 1 / SHIFTS)
        for draws in (*zip(*left_out, strict=True), jpod_changes)
    ]
    bsi_se, pao_se, _, subset_se, jpod_se = (np.sqrt((d * d).sum(axis=0)) for d in deviations)
    bsi, pao, dependence, subsets = read(weights)
    if len(defaults) < 2**size:
        # A subgroup may be rarer than the sample can see: allow for one point's weight.
        points = sum(len(met) for met, _ in patterns.replicates)
        subset_se = np.hypot(subset_se, weights[1:].sum() / points)

    def estimate(log: float, error: float) -> JointDefault:
        return JointDefault(min(log, 0) / math.log(10), error, error <= relative_error)

    log_jpod = patterns.log_masses[-1] + posterior.multipliers.sum() - posterior.log_normaliser
    jpod = estimate(float(log_jpod), float(jpod_se[0]))
    precise = bsi_se <= relative_error * bsi and np.all(pao_se <= relative_error * pao)
    return Measures(
        jpod=jpod,
        bsi=float(np.clip(bsi, 1, size)),
        bsi_se=float(bsi_se),
        pao=np.minimum(pao, 1),
        pao_se=pao_se,
        dependence=np.minimum(dependence, 1),
        dependence_deviations=deviations[2],
        subgroups={
            group: estimate(math.log(value), float(se / value))
            if value > 0
            else JointDefault.exactly(0)
            for group, value, se in zip(groups, subsets, subset_se, strict=True)
        },
        converged=jpod.converged and bool(precise),
    )
