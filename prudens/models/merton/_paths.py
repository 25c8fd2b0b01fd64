"""Importance-sampled years of default and loss.

Each path comes from one of three distributions:

- the model itself, which bounds every weight;
- the model biased by size: one claim is made to default, with its LGD drawn in proportion to the
  loss, and the other counterparties follow through the copula;
- the model in a downturn: the portfolio's common factor is in its lower tail, and LGDs are tilted
  upwards.

The likelihood ratio of the mixture is known exactly, so the choices below affect only the
variance, whether the tail is one large default or many small ones.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, ndtr, ndtri

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._copula import NEGLIGIBLE_PD, quantile
from prudens.models._jit import kernel

_PLAIN, _BY_SIZE, _DOWNTURN = 0.25, 0.35, 0.4
# The downturn is at least this many times as likely as the rarest tail wanted, and is widened for
# as long as it keeps this share of its expected loss.
_DOWNTURN_WIDTH, _DOWNTURN_LOSS = 6, 0.8
# LGDs are tilted by this share of the distance from the downturn to that tail.
_TILT = 0.7


@dataclass(frozen=True)
class Claims:
    """One element a claim. `alpha` and `beta` are 0 where the LGD is fixed at `lgd_mean`."""

    counterparty: Ints
    exposure: Floats
    lgd_mean: Floats
    lgd_sd: Floats
    alpha: Floats
    beta: Floats

    def at_stake(self, names: int) -> Floats:
        """Return each counterparty's mean loss if it defaults."""
        return _sums(self.counterparty, self.exposure * self.lgd_mean, names)


@dataclass(frozen=True)
class Paths:
    total: Floats
    weight: Floats
    # One element for each claim in default.
    path: Ints
    counterparty: Ints
    lost: Floats

    def losses(self, names: int) -> Floats:
        """Return the losses, as paths by counterparties."""
        cells = self.path * names + self.counterparty
        return _sums(cells, self.lost, len(self.total) * names).reshape(-1, names)


def _sums(groups: Ints, values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(groups, values, size), float)


class Sampler:
    def __init__(
        self, claims: Claims, pds: Floats, root: Floats, dof: float | None, rarest: float
    ) -> None:
        self._claims, self._dof = claims, dof
        pds = np.where(pds < NEGLIGIBLE_PD, 0, pds)
        claim_pds, stakes = pds[claims.counterparty], claims.exposure * claims.lgd_mean
        expected = claim_pds * stakes
        self.can_lose = bool(expected.any())

        # The downturn is modelled as the default of one more variable, on which nobody has a claim.
        self._loadings = np.column_stack([root, _common_direction(claims, pds, root)])
        self._correlation = self._loadings.T @ self._loadings
        self._downturn, downturn_pds = _downturn(claims, pds, self._correlation[-1, :-1], rarest)
        self._chances = np.append(pds, self._downturn)
        self._thresholds = quantile(self._chances, dof)
        deviations = -_TILT * ndtri(min(rarest / self._downturn, 0.5))
        self._tilt, self._tilt_log_scale = _tilt(claims, downturn_pds, deviations)

        # The square root keeps a name with a PD near 1 from taking every forced default.
        priority = stakes * np.sqrt(claim_pds)
        by_size = _BY_SIZE * priority / (priority.sum() or 1)
        self._density_per_loss = by_size / np.where(expected > 0, expected, 1)
        self._mixture = np.cumsum(np.append(by_size, _DOWNTURN))
        self._forced_name = np.append(claims.counterparty, [len(pds), -1])

    def draw(self, stream: np.random.SeedSequence, size: int) -> Paths:
        random, claims = np.random.Generator(np.random.SFC64(stream)), self._claims
        # A claim to force; one past the last is the downturn, and two past, the plain model.
        choice = np.searchsorted(self._mixture, random.random(size), side="right")
        defaults = self._defaults(random, self._forced_name[choice])

        in_default = np.flatnonzero(defaults[:, claims.counterparty])
        path, claim = np.divmod(in_default, len(claims.exposure))
        lgd, varies, tilt = claims.lgd_mean[claim], claims.alpha[claim] > 0, self._tilt[claim]
        alpha = claims.alpha[claim] + (choice[path] == claim)
        beta = claims.beta[claim] - tilt * (choice[path] == len(claims.exposure))
        lgd[varies] = random.beta(alpha[varies], beta[varies])
        lost = claims.exposure[claim] * lgd

        log_tilt = self._tilt_log_scale[claim] - tilt * np.log1p(-lgd.clip(max=1 - 2.0**-53))
        tilt_ratio = np.exp(_sums(path, log_tilt, size).clip(max=200))
        density = _PLAIN + _sums(path, lost * self._density_per_loss[claim], size)
        density += _DOWNTURN / self._downturn * defaults[:, -1] * tilt_ratio
        return Paths(_sums(path, lost, size), 1 / density, path, claims.counterparty[claim], lost)

    def _defaults(self, random: np.random.Generator, forced: Ints) -> Flags:
        size = len(forced)
        # `depth` is the forced variable's value. On a plain path it serves only to draw the scale.
        chances = np.append(self._chances, 1)[forced]
        depth = quantile(chances * random.random(size).clip(2.0**-54), self._dof)
        scale = np.ones(size)
        if self._dof is not None:
            # Student's mixing variable, given that one of the variables equals `depth`.
            scale = np.sqrt(random.chisquare(self._dof + 1, size) / (self._dof + depth**2))
        latent = random.standard_normal((size, len(self._loadings))) @ self._loadings
        defaults = np.empty(latent.shape, bool)
        _condition(latent, scale, forced, depth, self._correlation, self._thresholds, defaults)
        return defaults


def _common_direction(claims: Claims, pds: Floats, root: Floats) -> Floats:
    """Return a unit vector of independent normals along which the loss grows fast in a bad year."""
    sensitivity = claims.at_stake(len(pds)) * np.sqrt(pds * (1 - pds))
    direction = root @ (sensitivity / (sensitivity.max(initial=0) or 1))
    length = math.sqrt(np.sum(direction**2))
    return direction / length if length > 1e-6 else np.eye(1, len(pds))[0]


def _downturn(claims: Claims, pds: Floats, loading: Floats, rarest: float) -> tuple[float, Floats]:
    """Return the downturn's probability, and the PDs at its median under a Gaussian copula."""
    chances = np.geomspace(min(_DOWNTURN_WIDTH * rarest, 0.5), 0.5, 24)
    own = np.sqrt((1 - loading**2).clip(1e-6))
    downturn_pds = ndtr((ndtri(pds) - loading * ndtri(chances[:, None] / 2)) / own)
    losses = np.sum(downturn_pds * claims.at_stake(len(pds)), axis=1)
    widest = np.flatnonzero(losses >= _DOWNTURN_LOSS * losses[0])[-1]
    return float(chances[widest]), downturn_pds[widest]


def _tilt(claims: Claims, downturn_pds: Floats, deviations: float) -> tuple[Floats, Floats]:
    """Return what a downturn takes off each LGD's beta parameter, and the log of the rescaling.

    That multiplies the density by (1 - LGD)^-tilt, close to an exponential tilt of the loss. Where
    beta is small the mass lies against 1, closer than a float can tell, and is left alone.
    """
    variance = np.sum(downturn_pds[claims.counterparty] * (claims.exposure * claims.lgd_sd) ** 2)
    tilt = np.minimum(deviations * claims.exposure / math.sqrt(variance or 1), 0.7 * claims.beta)
    tilt = np.minimum(tilt, (claims.beta - 1).clip(0))
    log_scale, tilted = np.zeros(len(tilt)), tilt > 0
    alpha, beta = claims.alpha[tilted], claims.beta[tilted]
    log_scale[tilted] = betaln(alpha, beta) - betaln(alpha, beta - tilt[tilted])
    return tilt, log_scale


@kernel
def _condition(
    latent: Floats,
    scale: Floats,
    forced: Ints,
    depth: Floats,
    correlation: Floats,
    thresholds: Floats,
    defaults: Flags,
) -> None:
    """Move each path's forced variable to its depth, and the others by their regression on it."""
    for path in range(len(latent)):
        name, size = forced[path], scale[path]
        shift = depth[path] * size - latent[path, name] if name >= 0 else 0.0
        given, row, failed = correlation[name], latent[path], defaults[path]
        for other in range(len(thresholds)):
            failed[other] = row[other] + given[other] * shift < thresholds[other] * size
