"""Importance-sampled years of default and loss.

Each path comes from one of three distributions:

- the model itself, which bounds every weight;
- the model biased by size: one claim is made to default, with its LGD drawn in proportion to the
  loss, and the other counterparties follow through the copula;
- the model in a slump: the portfolio's common direction is in its lower tail, and LGDs lean high.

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

_PLAIN, _BY_SIZE, _SLUMP = 0.25, 0.35, 0.4
# The slump is at least this many times as likely as the rarest tail wanted, and is widened for as
# long as it keeps this share of its expected loss.
_SLUMP_WIDTH, _SLUMP_LOSS = 6, 0.8
# LGDs lean by this share of what separates the slump from that tail.
_LEAN = 0.7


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

        # The slump is the default of one more variable, on which nobody has a claim.
        self._loadings = np.column_stack([root, _common_direction(claims, pds, root)])
        self._correlation = self._loadings.T @ self._loadings
        self._slump, slump_pds = _slump(claims, pds, self._correlation[-1, :-1], rarest)
        self._chances = np.append(pds, self._slump)
        self._thresholds = quantile(self._chances, dof)
        deviations = -_LEAN * ndtri(min(rarest / self._slump, 0.5))
        self._lean, self._lean_log_scale = _lean(claims, slump_pds, deviations)

        # The root of the PD keeps a name that is all but lost from taking every forced default.
        favour = stakes * np.sqrt(claim_pds)
        by_size = _BY_SIZE * favour / (favour.sum() or 1)
        self._density_per_loss = by_size / np.where(expected > 0, expected, 1)
        self._mixture = np.cumsum(np.append(by_size, _SLUMP))
        self._forced_name = np.append(claims.counterparty, [len(pds), -1])

    def draw(self, stream: np.random.SeedSequence, size: int) -> Paths:
        random, claims = np.random.Generator(np.random.SFC64(stream)), self._claims
        # A claim to force; one past the last is the slump, and two past, the plain model.
        choice = np.searchsorted(self._mixture, random.random(size), side="right")
        defaults = self._defaults(random, self._forced_name[choice])

        in_default = np.flatnonzero(defaults[:, claims.counterparty])
        path, claim = np.divmod(in_default, len(claims.exposure))
        lgd, varies, lean = claims.lgd_mean[claim], claims.alpha[claim] > 0, self._lean[claim]
        alpha = claims.alpha[claim] + (choice[path] == claim)
        beta = claims.beta[claim] - lean * (choice[path] == len(claims.exposure))
        lgd[varies] = random.beta(alpha[varies], beta[varies])
        lost = claims.exposure[claim] * lgd

        log_lean = self._lean_log_scale[claim] - lean * np.log1p(-lgd.clip(max=1 - 2.0**-53))
        leaning = np.exp(_sums(path, log_lean, size).clip(max=200))
        density = _PLAIN + _sums(path, lost * self._density_per_loss[claim], size)
        density += _SLUMP / self._slump * defaults[:, -1] * leaning
        return Paths(_sums(path, lost, size), 1 / density, path, claims.counterparty[claim], lost)

    def _defaults(self, random: np.random.Generator, forced: Ints) -> Flags:
        size = len(forced)
        # A plain path has a depth too, which serves only to draw its scale.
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


def _slump(claims: Claims, pds: Floats, loading: Floats, rarest: float) -> tuple[float, Floats]:
    """Return the slump's probability, and its PDs as a Gaussian copula has them at its median."""
    chances = np.geomspace(min(_SLUMP_WIDTH * rarest, 0.5), 0.5, 24)
    own = np.sqrt((1 - loading**2).clip(1e-6))
    slump_pds = ndtr((ndtri(pds) - loading * ndtri(chances[:, None] / 2)) / own)
    losses = np.sum(slump_pds * claims.at_stake(len(pds)), axis=1)
    widest = np.flatnonzero(losses >= _SLUMP_LOSS * losses[0])[-1]
    return float(chances[widest]), slump_pds[widest]


def _lean(claims: Claims, slump_pds: Floats, deviations: float) -> tuple[Floats, Floats]:
    """Return what a slump takes off each beta parameter, and the log of the change of scale.

    That multiplies the density by (1 - LGD)^-lean, close to an exponential tilt of the loss. Where
    beta is small the mass lies against 1, closer than a float can tell, and is left alone.
    """
    variance = np.sum(slump_pds[claims.counterparty] * (claims.exposure * claims.lgd_sd) ** 2)
    lean = np.minimum(deviations * claims.exposure / math.sqrt(variance or 1), 0.7 * claims.beta)
    lean = np.minimum(lean, (claims.beta - 1).clip(0))
    log_scale, leans = np.zeros(len(lean)), lean > 0
    alpha, beta = claims.alpha[leans], claims.beta[leans]
    log_scale[leans] = betaln(alpha, beta) - betaln(alpha, beta - lean[leans])
    return lean, log_scale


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
