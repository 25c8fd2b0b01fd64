"""Loss given default as a beta distribution."""

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import require


def beta_parameters(mean: ArrayLike, sd: ArrayLike) -> tuple[Floats, Floats]:
    """Alpha and beta from the mean and deviation: equations 7 and 8 of Martínez and Ballón.

    Examples
    --------
    >>> alpha, beta = beta_parameters(0.6, 0.2)
    >>> print(f"{alpha:.1f} {beta:.1f}")
    3.0 2.0
    """
    means, sds = np.broadcast_arrays(np.asarray(mean, float), np.asarray(sd, float))
    require("The mean LGD", means, (means > 0) & (means < 1), "give one between 0 and 1")
    feasible = (sds > 0) & (sds**2 < means * (1 - means))
    require("The deviation of LGD", sds, feasible, "give one between 0 and √(mean x (1 - mean))")
    size = means * (1 - means) / sds**2 - 1
    return means * size, (1 - means) * size
