"""Default probabilities implied by CDS spreads."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import require

__all__ = ["MAX_PD", "pd_from_spread"]

MAX_PD = 0.999


def pd_from_spread(
    spread_bp: ArrayLike, recovery: ArrayLike = 0.4, form: Literal["linear", "hazard"] = "linear"
) -> Floats:
    """The one-year PD behind a CDS quote, capped at `MAX_PD`.

    Parameters
    ----------
    spread_bp
        Yearly spread in basis points. NaN passes through.
    recovery
        Share of a claim recovered on default, in [0, 1).
    form
        ``linear`` is spread / (1 - recovery), as in Rodríguez Bruné; ``hazard`` takes that
        ratio as a default intensity.

    Examples
    --------
    >>> round(float(pd_from_spread(120)), 6)
    0.02
    """
    spread, recovered = np.asarray(spread_bp, float), np.asarray(recovery, float)
    require("spread_bp", spread, ~(spread < 0), "give basis points, 0 or more")
    usable = (recovered >= 0) & (recovered < 1)
    require("recovery", recovered, usable, "give a fraction in [0, 1), such as 0.4")
    if form not in ("linear", "hazard"):
        raise ValueError(f"form is {form!r}; use 'linear' or 'hazard'.")
    intensity = spread / 1e4 / (1 - recovered)
    pds: Floats = np.minimum(intensity if form == "linear" else -np.expm1(-intensity), MAX_PD)
    return pds
