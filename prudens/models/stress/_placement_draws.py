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
    # By draw: the sum of `Forced.sampling_rate` / PD over its rare defaults.
    oversampling: Floats
    # By draw: how far a forced default moves the domestic downturn index.
    domestic_shift: Floats


def draw_placement_losses(
    placements: Placements,
    random: np.random.Generator,
    domestic: Floats,
    dependence: float,
    forced: Forced,
) -> PlacementDraws:
    """Draw the banks' losses on placements, once for each value of `domestic`.

    `domestic` is the loans' `downturn_index`, and `dependence` its correlation with a bad year for
    the counterparties.
    """
    size, dof, root = len(domestic), placements.degrees_of_freedom, placements.root
    normals = random.standard_normal((size, len(placements.pd)))
    direction = placements.common_direction
    if dependence:
        # One standard normal takes the place of another, so the copula itself is unchanged.
        own = normals @ direction
        normals += np.outer(
            np.sqrt(1 - dependence**2) * own - dependence * domestic - own, direction
        )
    latent = normals @ root
    scale = np.ones(size) if dof is None else np.sqrt(random.chisquare(dof, size) / dof)

    # A forced variable is drawn below its threshold, and all others follow by regression on it.
    draws, names = forced.draws, forced.chosen
    forced_value = quantile(placements.pd[names] * (1 - random.random(len(draws))), dof)
    if dof is not None:
        scale[draws] = np.sqrt(random.chisquare(dof + 1, len(draws)) / (dof + forced_value**2))
    shift, domestic_shift = forced_value * scale[draws] - latent[draws, names], np.zeros(size)
    latent[draws] += shift[:, None] * (root[names] @ root)
    domestic_shift[draws] = -dependence * (root @ direction)[names] * shift

    defaults = latent < np.outer(scale, default_thresholds(placements.pd, dof))
    draw, claim = np.nonzero(defaults[:, placements.counterparty])
    lgd, sds = placements.lgd_mean[claim], placements.lgd_sd[claim]
    lgd[sds > 0] = random.beta(*beta_parameters(lgd[sds > 0], sds[sds > 0]))
    lost = np.zeros((size, len(placements.counterparty)))
    lost[draw, claim] = lgd
    oversampling = defaults[:, forced.names] @ (forced.sampling_rate / placements.pd[forced.names])
    return PlacementDraws(lost @ placements.exposure.T, oversampling, domestic_shift)
