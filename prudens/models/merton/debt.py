"""The default point, and whether it is in the same unit as the market value."""

import numpy as np

from prudens.models._arrays import Flags, Floats

# Market value over default point. A bank's is near 0.1, and a mix of units is a factor of 1,000.
_LOWEST_RATIO, _HIGHEST_RATIO = 0.002, 10.0
_UNIT_JUMP = 100.0


def default_points(
    short_term: Floats, long_term: Floats, total_assets: Floats, capital: Floats, weight: float
) -> tuple[Floats, Flags]:
    """Return Martínez and Ballón's equation 6, or else assets less capital, and which it is."""
    from_split = short_term + weight * long_term
    split = from_split > 0
    return np.where(split, from_split, total_assets - capital), split


def unit_mismatches(ratio: Floats) -> Flags:
    """Return the days on which market value over default point looks like a mix of units.

    A failing bank does sink to a tiny ratio, but by steps. A mix of units is there from the first
    day, or arrives at once: so a tiny ratio counts only if it has lasted since the last jump.
    """
    known = np.flatnonzero(ratio > 0)
    suspect = ratio > _HIGHEST_RATIO
    jumps = abs(np.diff(np.log(ratio[known]))) > np.log(_UNIT_JUMP)
    for number, stretch in enumerate(np.split(known, np.flatnonzero(jumps) + 1)):
        suspect[stretch] |= np.logical_and.accumulate(ratio[stretch] < _LOWEST_RATIO)
        if number:
            suspect[stretch[0]] = True
    return suspect
