"""The upper tail of the standard normal inside kernels: its inverse and its mean."""

import math

from prudens.models._jit import kernel
from prudens.models._normal import LOG_ROOT_TWO_PI, log_normal_cdf, normal_cdf, normal_pdf

# Past this point a product of two tail areas could underflow, so logarithms take over.
DEEP = 25.0

# Wichura (1988), algorithm AS 241; highest power first.
# fmt: off
_CENTRE_TOP = (
    2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
    13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665,
)
_CENTRE_BOTTOM = (
    5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
    5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0,
)
_NEAR_TOP = (
    0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684,
    3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835,
)
_NEAR_BOTTOM = (
    1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008,
    0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0,
)
_FAR_TOP = (
    2.0103343992922881e-07, 2.7115555687434876e-05, 0.0012426609473880784, 0.026532189526576124,
    0.29656057182850487, 1.7848265399172913, 5.463784911164114, 6.657904643501103,
)
_FAR_BOTTOM = (
    2.0442631033899397e-15, 1.421511758316446e-07, 1.8463183175100548e-05, 0.0007868691311456133,
    0.014875361290850615, 0.1369298809227358, 0.599832206555888, 1.0,
)
# fmt: on


@kernel
def _polynomial(c: tuple[float, ...], x: float) -> float:
    # Estrin's grouping shortens the chain of dependent operations.
    square = x * x
    high = (c[0] * x + c[1]) * square + (c[2] * x + c[3])
    low = (c[4] * x + c[5]) * square + (c[6] * x + c[7])
    return high * (square * square) + low


@kernel
def upper_quantile(area: float) -> float:
    """The point that has this area above it."""
    offset = 0.5 - area
    if abs(offset) <= 0.425:
        r = 0.180625 - offset * offset
        return offset * _polynomial(_CENTRE_TOP, r) / _polynomial(_CENTRE_BOTTOM, r)
    r = math.sqrt(-math.log(min(area, 1 - area)))
    if r <= 5:
        size = _polynomial(_NEAR_TOP, r - 1.6) / _polynomial(_NEAR_BOTTOM, r - 1.6)
    else:
        size = _polynomial(_FAR_TOP, r - 5) / _polynomial(_FAR_BOTTOM, r - 5)
    return math.copysign(size, offset)


@kernel
def _mean_excess(cut: float) -> float:
    """E[Z - cut | Z > cut] for cut > 5, by Laplace's continued fraction, free of cancellation."""
    fraction = 0.0
    for depth in range(30 if cut < DEEP else 8, 0, -1):
        fraction = depth / (cut + fraction)
    return fraction


@kernel
def tail_moments(cut: float) -> tuple[float, float, float]:
    """The mean of Z given Z > cut, its excess over the cut, and the variance."""
    if cut > 5:
        excess = _mean_excess(cut)
        variance = 1 - (cut + excess) * excess if cut < 1e3 else excess * excess
        return cut + excess, excess, variance
    mean = normal_pdf(cut) / normal_cdf(-cut)
    return mean, mean - cut, 1 - mean * (mean - cut)


@kernel
def deep_quantile(cut: float, share: float) -> float:
    """The point that has this share of the area above `cut` above it, for cut >= DEEP."""
    step = -math.log(share) / cut
    hazard = cut + _mean_excess(cut)
    for _ in range(3):
        there = cut + step + _mean_excess(cut + step)
        fall = step * (cut + 0.5 * step) + math.log(there / hazard)
        step -= (fall + math.log(share)) / there
    return cut + step


@kernel
def log_mills_ratio(cut: float) -> float:
    """log P(Z > cut) + cut² / 2, for cut > 0."""
    if cut > 5:
        return -math.log(cut + _mean_excess(cut)) - LOG_ROOT_TWO_PI
    return log_normal_cdf(-cut) + 0.5 * cut * cut
