"""The standard normal distribution for use inside kernels, accurate far into the tails."""

import math

from prudens.models._jit import kernel

_ROOT_HALF = math.sqrt(0.5)
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@kernel
def normal_pdf(x: float) -> float:
    return math.exp(-0.5 * x * x - LOG_ROOT_TWO_PI)


@kernel
def normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * _ROOT_HALF)


@kernel
def log_normal_cdf(x: float) -> float:
    if x > 0:
        return math.log1p(-normal_cdf(-x))
    if x > -35:
        return math.log(normal_cdf(x))
    # erfc underflows near -38; the asymptotic series is at full precision well before that.
    r = 1 / (x * x)
    series = r * (-1 + r * (3 + r * (-15 + r * (105 - r * 945))))
    return -0.5 * x * x - math.log(-x) - LOG_ROOT_TWO_PI + math.log1p(series)
