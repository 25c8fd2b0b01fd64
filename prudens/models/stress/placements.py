"""All banks' placements under one copula: joint draws, and PDs given named failures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri_exp, softmax

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._checks import checked
from prudens.models._copula import NEGLIGIBLE_PD, checked_terms, quantile
from prudens.models.merton import beta_parameters

# A named failure is conditioned on as if its PD were at least this.
_LEAST_NAMED_PD = 1e-12
# Stands for no variance at all, as in a singular matrix.
_LEAST_VARIANCE = 1e-12
_REPLICATES, _POINTS = 16, 2048
_FEWEST_EFFECTIVE_POINTS = 200


@dataclass(frozen=True)
class ConditionalPds:
    """Each counterparty's PD, given some named failures.

    `deviations` are replicates by counterparties. Each column's norm is that PD's standard error.
    """

    pds: Floats
    deviations: Floats
    converged: bool = True


@dataclass(frozen=True, eq=False)
class Placements:
    """The placement channel, from `build_placements`, whose parameters these are.

    `root` is the symmetric square root of the correlation matrix.
    """

    exposure: Floats
    pd: Floats
    root: Floats
    lgd_mean: Floats
    lgd_sd: Floats
    counterparty: Ints
    degrees_of_freedom: float | None

    @cached_property
    def at_stake(self) -> Floats:
        """Banks by counterparties: the mean loss if the counterparty defaults."""
        owed_by = self.counterparty[:, None] == np.arange(len(self.pd))
        return np.asarray((self.exposure * self.lgd_mean) @ owed_by)

    @cached_property
    def common_direction(self) -> Floats:
        """The unit vector of the independent normals that moves the counterparties' mean."""
        direction = self.root @ ((self.pd > 0) & (self.pd < 1))
        length = np.linalg.norm(direction)
        return np.asarray(direction / length if length > 1e-6 else 0 * direction)


def build_placements(
    exposure: ArrayLike,
    pd: ArrayLike,
    correlation: ArrayLike,
    lgd_mean: ArrayLike,
    lgd_sd: ArrayLike = 0.0,
    *,
    counterparty: ArrayLike | None = None,
    degrees_of_freedom: float | None = None,
) -> Placements:
    """The banks' claims on foreign counterparties, modelled as in `credit_var`.

    Parameters
    ----------
    exposure
        Banks by claims. All holders of a claim lose the same share of it.
    pd, correlation
        Each counterparty's PD over the horizon, and their correlation, which may be singular; or
        one number for every pair.
    lgd_mean, lgd_sd
        Of each claim, or of all. A deviation of 0 is a fixed LGD; any other is beta.
    counterparty
        Each claim's position in `pd`. By default there is one claim on each counterparty.
    degrees_of_freedom
        At least 2, for a Student-t copula. By default the copula is Gaussian.

    Examples
    --------
    >>> build_placements([[100, 0], [20, 40]], [0.01, 0.02], np.eye(2), 0.5).at_stake.tolist()
    [[50.0, 0.0], [10.0, 20.0]]
    """
    terms = checked_terms(pd, correlation, lgd_mean, lgd_sd, counterparty, degrees_of_freedom)
    amounts, owed_by = checked("exposure", np.array(exposure, float)), terms.counterparty
    if amounts.ndim != 2 or amounts.shape[1:] != owed_by.shape:
        raise ValueError(
            f"exposure has shape {amounts.shape} for {owed_by.size} claims; give banks by claims."
        )
    means, sds = terms.lgd_mean, terms.lgd_sd
    # Refuses a deviation that no beta distribution has.
    beta_parameters(means[sds != 0], sds[sds != 0])
    return Placements(amounts, terms.pd, terms.root, means, sds, owed_by, degrees_of_freedom)


def default_thresholds(chances: Floats, dof: float | None) -> Floats:
    return quantile(chances if dof is None else np.where(chances < NEGLIGIBLE_PD, 0, chances), dof)


def conditional_pds(
    placements: Placements, pds: Floats, failed: Flags, seed: int
) -> ConditionalPds:
    """Each counterparty's PD, given that those flagged default.

    A flagged counterparty whose PD is 0 defaults, but leaves the others' PDs as they are.
    """
    conditioning = failed & (pds > 0)
    if not conditioning.any():
        return ConditionalPds(np.where(failed, 1, pds), np.zeros((1, len(pds))))
    pds = np.where(conditioning, pds.clip(_LEAST_NAMED_PD), pds)
    # The rarest failure first, which keeps the weights of the others even.
    named = np.flatnonzero(conditioning)[np.argsort(pds[conditioning], kind="stable")]
    random = np.random.default_rng(seed)
    log_masses, means, squares = map(
        np.array,
        zip(*(_replicate(placements, pds, named, random) for _ in range(_REPLICATES)), strict=True),
    )
    share, sure = softmax(log_masses), failed | (pds == 1)
    found = np.where(sure, 1, (share @ means).clip(0, 1))
    deviations = share[:, None] * (means - found) * np.sqrt(_REPLICATES / (_REPLICATES - 1))
    effective = 1 / (share**2 @ squares)
    return ConditionalPds(found, deviations * ~sure, bool(effective >= _FEWEST_EFFECTIVE_POINTS))


def _replicate(
    placements: Placements, pds: Floats, named: Ints, random: np.random.Generator
) -> tuple[float, Floats, float]:
    """One Latin hypercube: its log weight, its mean PDs, and its sum of squared shares.

    Each named variable in turn is drawn below its threshold, given the earlier ones, and the point
    is weighted by the chance of that. The others are then normal, with PDs in closed form.
    """
    dof = placements.degrees_of_freedom
    strata = random.permuted(np.tile(np.arange(_POINTS), (len(named), 1)), axis=1)
    uniforms = ((strata + random.random(strata.shape)) / _POINTS).clip(2.0**-53, 1 - 2.0**-53)
    first_value, scale = default_thresholds(uniforms[0] * pds[named[0]], dof), np.ones(_POINTS)
    if dof is not None:
        scale = np.sqrt(random.chisquare(dof + 1, _POINTS) / (dof + first_value**2))
    distance = np.outer(scale, default_thresholds(pds, dof))
    covariance, log_weight = placements.root @ placements.root, np.zeros(_POINTS)
    for turn, name in enumerate(named):
        deviation = np.sqrt(max(covariance[name, name], _LEAST_VARIANCE))
        if turn:
            log_chance = log_ndtr(distance[:, name] / deviation)
            log_weight += log_chance
            normal = ndtri_exp(log_chance + np.log(uniforms[turn]))
        else:
            normal = first_value * scale
        if covariance[name, name] > _LEAST_VARIANCE:
            loading = covariance[name] / deviation
            distance -= np.outer(normal, loading)
            covariance -= np.outer(loading, loading)
    weight = np.exp(log_weight - log_weight.max())
    share = weight / weight.sum()
    chances = ndtr(distance / np.sqrt(covariance.diagonal().clip(_LEAST_VARIANCE)))
    return log_weight.max() + np.log(weight.sum()), share @ chances, share @ share
