"""Drawing the counterparties' defaults, and every bank's loss on them."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats
from prudens.models._copula import quantile
from prudens.models.merton import beta_parameters
from prudens.models.stress._rare import Forced
from prudens.models.stress.placements import Placements, default_thresholds


@dataclass(frozen=True)
class PlacementDraws:
    # Draws by banks.
    losses: Floats
    # By draw: Σ effort / PD over its rare defaults, and how far a forced one moves `home`.
    oversampling: Floats
    home_shift: Floats


def draw_placement_losses(
    placements: Placements,
    random: np.random.Generator,
    home: Floats,
    dependence: float,
    forced: Forced,
) -> PlacementDraws:
    """One draw for each of `home`, a standard normal that is high in a bad year at home."""
    size, dof, root = len(home), placements.degrees_of_freedom, placements.root
    normals = random.standard_normal((size, len(placements.pd)))
    direction = placements.common_direction
    if dependence:
        # One standard normal takes the place of another, so the copula itself is unchanged.
        own = normals @ direction
        normals += np.outer(np.sqrt(1 - dependence**2) * own - dependence * home - own, direction)
    latent = normals @ root
    scale = np.ones(size) if dof is None else np.sqrt(random.chisquare(dof, size) / dof)

    # A forced variable is drawn below its threshold, and all others follow by regression on it.
    draws, names = forced.draws, forced.chosen
    depth = quantile(placements.pd[names] * (1 - random.random(len(draws))), dof)
    if dof is not None:
        scale[draws] = np.sqrt(random.chisquare(dof + 1, len(draws)) / (dof + depth**2))
    shift, home_shift = depth * scale[draws] - latent[draws, names], np.zeros(size)
    latent[draws] += shift[:, None] * (root[names] @ root)
    home_shift[draws] = -dependence * (root @ direction)[names] * shift

    defaults = latent < np.outer(scale, default_thresholds(placements.pd, dof))
    draw, claim = np.nonzero(defaults[:, placements.counterparty])
    lgd, sds = placements.lgd_mean[claim], placements.lgd_sd[claim]
    lgd[sds > 0] = random.beta(*beta_parameters(lgd[sds > 0], sds[sds > 0]))
    lost = np.zeros((size, len(placements.counterparty)))
    lost[draw, claim] = lgd
    oversampling = defaults[:, forced.names] @ (forced.effort / placements.pd[forced.names])
    return PlacementDraws(lost @ placements.exposure.T, oversampling, home_shift)
