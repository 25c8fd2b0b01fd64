"""The upper tail of the standard normal inside kernels: its moments, and its far end."""

import math

from prudens.models._jit import kernel
from prudens.models._normal import LOG_ROOT_TWO_PI, log_normal_cdf, normal_cdf, normal_pdf

# Past this point a product of two tail areas could underflow, so logarithms take over.
DEEP = 25.0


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
