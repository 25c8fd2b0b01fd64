"""The normal tail area and its inverse over whole arrays, in place.

They call no library function, so the compiler vectorises them. They are good to 12 digits, and
faster than `erfc` and `log`, in which sampling would otherwise spend most of its time.
"""

import math

import numpy as np
from scipy import special

from prudens.models._arrays import Floats
from prudens.models._jit import kernel

_LOG_TWO = math.log(2)
# Adding this rounds a small number to an integer, and leaves that integer in the lowest bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_UNDERFLOW = 37.0
_KNEE = 5.0


def _fit_area(degree: int) -> Floats:
    """(x + knee) exp(x² / 2) P(Z > x), as a polynomial in t = (x - knee) / (x + knee)."""
    chebyshev = np.polynomial.chebyshev
    t = chebyshev.chebpts1(degree + 1)
    x = _KNEE * (1 + t) / (1 - t)
    scaled = (x + _KNEE) * special.erfcx(x / math.sqrt(2)) / 2
    return np.array(chebyshev.cheb2poly(chebyshev.chebfit(t, scaled, degree))[::-1], float)


# Highest power first.
_AREA = _fit_area(20)
_EXP = np.array([1 / math.factorial(power) for power in range(11, -1, -1)])
_ARTANH = np.array([2 / power for power in range(17, 0, -2)])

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
def _horner(c: tuple[float, ...], x: float) -> float:
    high = ((c[0] * x + c[1]) * x + c[2]) * x + c[3]
    return (((high * x + c[4]) * x + c[5]) * x + c[6]) * x + c[7]


@kernel
def to_upper_areas(values: Floats) -> None:
    """Replace each x by P(Z > x)."""
    for i in range(len(values)):
        x = values[i]
        size = abs(x) if abs(x) < _UNDERFLOW else _UNDERFLOW
        exponent = -0.5 * size * size
        rounded = exponent * (1 / _LOG_TWO) + _ROUNDER
        rest, bell = exponent - (rounded - _ROUNDER) * _LOG_TWO, 0.0
        for power in range(len(_EXP)):
            bell = bell * rest + _EXP[power]
        doublings = np.float64(rounded).view(np.int64) - _ROUNDER_BITS
        bell *= np.int64((doublings + 1023) << 52).view(np.float64)
        inverse = 1 / (size + _KNEE)
        t, scaled = (size - _KNEE) * inverse, 0.0
        for power in range(len(_AREA)):
            scaled = scaled * t + _AREA[power]
        area = bell * scaled * inverse if size < _UNDERFLOW else 0.0
        values[i] = area if x > 0 else 1 - area


@kernel
def to_upper_quantiles(values: Floats) -> None:
    """Replace each area by the point that has it above. An area of 0 or 1 gives a finite point."""
    for i in range(len(values)):
        area = values[i]
        offset = 0.5 - area
        tail = area if offset > 0 else 1 - area
        bits = np.float64(tail).view(np.int64)
        doublings = (bits - _ROOT_HALF_BITS) >> 52
        mantissa = np.int64(bits - (doublings << 52)).view(np.float64)
        ratio, series = (mantissa - 1) / (mantissa + 1), 0.0
        for power in range(len(_ARTANH)):
            series = series * (ratio * ratio) + _ARTANH[power]
        whole = np.int64(doublings + _ROUNDER_BITS).view(np.float64) - _ROUNDER
        root = math.sqrt(-(whole * _LOG_TWO + series * ratio))

        central = 0.180625 - offset * offset
        top, bottom = _horner(_FAR_TOP, root - 5), _horner(_FAR_BOTTOM, root - 5)
        near_top, near_bottom = _horner(_NEAR_TOP, root - 1.6), _horner(_NEAR_BOTTOM, root - 1.6)
        if root <= 5:
            top, bottom = near_top, near_bottom
        top = math.copysign(top, offset)
        centre_top, centre_bottom = _horner(_CENTRE_TOP, central), _horner(_CENTRE_BOTTOM, central)
        if central >= 0:
            top, bottom = offset * centre_top, centre_bottom
        values[i] = top / bottom
