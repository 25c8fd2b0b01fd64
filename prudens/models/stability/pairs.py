"""Joint default of two entities, by quadrature."""

import math

import numpy as np

from prudens.models._arrays import Floats
from prudens.models._jit import kernel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@kernel
def _density_integral(h: float, k: float, bottom: float, top: float) -> float:
    """The bivariate normal density at (h, k), integrated over y = artanh(correlation).

    In y it is smooth and log-concave, so panels that follow its slope keep relative accuracy.
    """
    apart, together = (h - k) ** 2 / 8, (h + k) ** 2 / 8
    if apart > 0:
        top = min(top, 0.5 * math.log((40 + 2 * math.sqrt(apart * together)) / apart))
    total = 0.0
    while top > bottom:
        rising, falling = apart * math.exp(2 * top), together * math.exp(-2 * top)
        width = min(1 / (0.7 + 0.4 * abs(rising - falling) + math.sqrt(rising + falling)), 1.0)
        width = min(width, top - bottom)
        panel = 0.0
        for node in range(len(_NODES)):
            growth = math.exp(top - 0.5 * width * (1 + _NODES[node]))
            square = growth * growth
            height = math.exp(-apart * (1 + square) - together * (1 + 1 / square))
            panel += _WEIGHTS[node] * height * growth / (1 + square)
        total += panel * width
        if top < 0 and falling >= rising and panel <= 1e-16 * total:
            break
        top -= width
    return total / (2 * math.pi)


@kernel
def pair_probabilities(pd: Floats, thresholds: Floats, correlation: Floats) -> Floats:
    """P(both default) for every pair, by Plackett's (1954) identity, with no subtraction."""
    size = len(pd)
    joint = np.zeros((size, size))
    for i in range(size):
        joint[i, i] = pd[i]
        for j in range(i):
            rho, most = correlation[i, j], min(pd[i], pd[j])
            both = pd[i] * pd[j] if rho >= 0 else max(pd[i] + pd[j] - 1, 0.0)
            if abs(rho) < 1:
                bottom = 0.0 if rho >= 0 else -math.inf
                both += _density_integral(thresholds[i], thresholds[j], bottom, math.atanh(rho))
            joint[i, j] = joint[j, i] = most if rho == 1 else min(both, most)
    return joint
