"""Randomly shifted lattice rules, and how large a rule to try next."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel

# Independent shifts of each rule.
# Hot loops take this count from an array: given a constant, LLVM unrolls and does not vectorise.
SHIFTS = 32
# An error estimated from so few is widened by Student's t, so that two of them still cover 95%.
WIDENING = float(special.stdtrit(SHIFTS - 1, special.ndtr(2))) / 2
_SMALLEST = 31
# The error of these integrands falls about as this power of the number of points.
_RATE = 0.65
_MOST_GROWTH = 24


@dataclass(frozen=True)
class Rule:
    """`size` points for each shift: the multiples of `vector`, modulo 1."""

    size: int
    vector: Ints
    shifts: Floats

    @property
    def points(self) -> int:
        return self.size * SHIFTS


def first_rule(dimensions: int, random: np.random.Generator) -> Rule:
    return _rule(_SMALLEST, dimensions, random)


def next_rule(
    rule: Rule, shortfall: float, max_points: int, random: np.random.Generator
) -> Rule | None:
    """A fresh rule that should cut the error by the factor `shortfall`; None if none is due."""
    if shortfall <= 1:
        return None
    growth = min(max(1.15 * min(shortfall, 1e3) ** (1 / _RATE), 1.5), _MOST_GROWTH)
    # Sizes come from a short ladder, so that each vector is searched for once.
    wanted = 2 ** (math.ceil(2 * math.log2(rule.size * growth)) / 2)
    most = int(max_points) // SHIFTS
    size = _prime_up_to(most if 1.5 * wanted > most else int(wanted))
    return _rule(size, len(rule.vector), random) if size > rule.size else None


def standard_error(replicates: Floats) -> Floats:
    """Return the standard error of the mean over the last axis."""
    spread = replicates - replicates.sum(axis=-1, keepdims=True) / SHIFTS
    return np.asarray(WIDENING * np.sqrt((spread * spread).sum(axis=-1) / (SHIFTS * (SHIFTS - 1))))


@kernel
def fill_uniforms(out: Floats, index: int, size: int, vector: Ints, shifts: Floats) -> None:
    """One point under every shift, folded by the tent map and kept inside (0, 1)."""
    for dimension in range(len(vector)):
        base = (index * vector[dimension] % size) / size
        for shift in range(shifts.shape[1]):
            u = base + shifts[dimension, shift]
            u = u - 1 if u >= 1 else u
            out[dimension, shift] = abs(2 * u - 1) * (1 - 4e-16) + 1e-16


def _rule(size: int, dimensions: int, random: np.random.Generator) -> Rule:
    vector = _generating_vector(size, 16 * math.ceil(dimensions / 16))[:dimensions]
    return Rule(size, vector, random.random((dimensions, SHIFTS)))


def _prime_factors(number: int) -> list[int]:
    factors, trial = [], 2
    while trial * trial <= number:
        if number % trial:
            trial += 1
        else:
            factors.append(trial)
            number //= trial
    return [*factors, number]


@lru_cache(maxsize=256)
def _prime_up_to(bound: int) -> int:
    """A prime just below the bound, whose predecessor is a fast length for an FFT."""
    return next(
        n
        for n in range(bound, 2, -1)
        if len(_prime_factors(n)) == 1 and _prime_factors(n - 1)[-1] <= 31
    )


@lru_cache(maxsize=256)
def _generating_vector(prime: int, dimensions: int) -> Ints:
    """Component-by-component search by FFT (Nuyens and Cools, 2006)."""
    root = next(
        g
        for g in range(2, prime)
        if all(pow(g, (prime - 1) // f, prime) != 1 for f in _prime_factors(prime - 1))
    )
    half = (prime - 1) // 2
    powers = np.ones(1, np.int64)
    while len(powers) < half:
        powers = np.concatenate([powers, powers * pow(root, len(powers), prime) % prime])
    powers = powers[:half]
    bernoulli = (powers / prime) ** 2 - powers / prime + 1 / 6
    spectrum = np.fft.rfft(bernoulli)
    product, chosen = np.ones(half), [0]
    for dimension in range(1, dimensions):
        # Later variables matter less, having been ordered so.
        product *= 1 + 4 / dimension * np.roll(bernoulli, -chosen[-1])
        error = np.fft.irfft(spectrum * np.fft.rfft(product).conj(), half)
        error[chosen[-(half - 1) :]] = np.inf
        # The first of any near-ties, so that rounding does not choose.
        chosen.append(int(np.argmax(error <= error.min() + 1e-9 * abs(error.min()))))
    return powers[chosen]
