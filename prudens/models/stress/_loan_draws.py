"""Drawing the factors, and then every bank's loan loss. Arrays are banks by draws."""

import math

import numpy as np
from scipy.special import gammainc, ndtri

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models.stress.loans import Loans

# So many uniforms at a time stay in the processor's cache.
_UNIFORMS_AT_ONCE = 2**15
# Past this Poisson rate, counts more than nine deviations below it are not searched.
_HIGH_RATE = 100.0


def draw_factors(loans: Loans, random: np.random.Generator, size: int) -> Floats:
    """Draws by factors."""
    factors, varies = np.ones((size, len(loans.variances))), loans.variances > 0
    spread = loans.variances[varies]
    factors[:, varies] = random.gamma(1 / spread, spread, (size, len(spread)))
    return factors


def severity_weights(loans: Loans) -> Floats:
    """How much each factor moves the system's loss: a unit vector, or zeros if none does."""
    by_class = sum(
        np.bincount(rows.classes, rows.exposure * rows.pd, len(loans.weights))
        for rows in (loans.large, loans.rest)
    )
    moved = np.sqrt(loans.variances) * (by_class @ loans.weights)
    return np.asarray(moved / (np.linalg.norm(moved) or 1))


def severity(loans: Loans, factors: Floats) -> Floats:
    """A standard normal for each draw, high in a bad year at home."""
    weights = severity_weights(loans)
    used, spread = weights > 0, loans.variances[weights > 0]
    ranks = gammainc(1 / spread, factors[:, used] / spread)
    return np.asarray(ndtri(ranks.clip(2.0**-53, 1 - 2.0**-53)) @ weights[used])


def draw_loan_losses(
    loans: Loans, factors: Floats, random: np.random.Generator, poisson: bool
) -> Floats:
    """Losses before provisions, as draws by banks."""
    multipliers, large, size = loans.multipliers(factors), loans.large, len(factors)
    # Its own stream, since it uses more or fewer numbers from one block to the next.
    losses = _rest_losses(loans, multipliers, random.spawn(1)[0], poisson)
    uniforms = np.empty((max(1, _UNIFORMS_AT_ONCE // size), size))
    firsts = np.arange(0, loans.borrower.max(initial=-1) + 1, len(uniforms))
    bounds = np.append(np.searchsorted(loans.borrower, firsts), len(loans.borrower))
    add = _add_poisson_defaults if poisson else _add_single_defaults
    for first, start, end in zip(firsts, bounds[:-1], bounds[1:], strict=True):
        random.random(out=uniforms)
        at = slice(start, end)
        rows = large.bank[at], large.classes[at], large.exposure[at], large.pd[at]
        add(loans.borrower[at] - first, *rows, uniforms, multipliers, losses)
    return losses.T


def _rest_losses(
    loans: Loans, multipliers: Floats, random: np.random.Generator, poisson: bool
) -> Floats:
    """Gamma losses with the exact mean and variance given the factors."""
    rest = loans.rest
    mean, variance = np.zeros((2, len(loans.provisions), multipliers.shape[1]))
    rows = rest.bank, rest.classes, rest.exposure, rest.pd
    _add_moments(*rows, loans.size, multipliers, poisson, mean, variance)
    varies = (variance > 0) & (mean * mean > 0)
    if varies.any():
        normals = (loans.rest_root @ random.standard_normal(mean.shape))[varies]
        scale = variance[varies] / mean[varies]
        mean[varies] = scale * _gammas(mean[varies] / scale, normals, random)
    most = np.inf if poisson else np.bincount(rest.bank, rest.exposure, len(mean))[:, None]
    return np.asarray(np.minimum(mean, most))


def _gammas(shape: Floats, normals: Floats, random: np.random.Generator) -> Floats:
    """Exactly gamma, yet nearly as correlated as `normals`.

    Each normal is the first proposal of Marsaglia and Tsang's (2000) method, which accepts 95% or
    more. The others, and shapes under 1, are drawn afresh.
    """
    base = np.maximum(shape, 1) - 1 / 3
    root = (1 + normals / np.sqrt(9 * base)).clip(1e-100)
    cube = root * root * root
    log_chance = normals**2 / 2 + base * (1 - cube + np.log(cube))
    afresh = (shape < 1) | (-random.standard_exponential(len(shape)) >= log_chance)
    gammas: Floats = base * cube
    gammas[afresh] = random.standard_gamma(shape[afresh])
    return gammas


@kernel
def _add_moments(
    bank: Ints,
    classes: Ints,
    exposure: Floats,
    pd: Floats,
    size: Floats,
    multipliers: Floats,
    poisson: bool,
    mean: Floats,
    variance: Floats,
) -> None:
    most, once = (math.inf, 0.0) if poisson else (1.0, 1.0)
    for cell in range(len(bank)):
        times, means, variances = multipliers[classes[cell]], mean[bank[cell]], variance[bank[cell]]
        amount, chance, squares = exposure[cell], pd[cell], exposure[cell] * size[cell]
        for draw in range(len(times)):
            rate = min(chance * times[draw], most)
            means[draw] += amount * rate
            variances[draw] += squares * rate * (1 - once * rate)


@kernel
def _add_single_defaults(
    borrower: Ints,
    bank: Ints,
    classes: Ints,
    exposure: Floats,
    pd: Floats,
    uniforms: Floats,
    multipliers: Floats,
    losses: Floats,
) -> None:
    for row in range(len(bank)):
        drawn, times, lost = uniforms[borrower[row]], multipliers[classes[row]], losses[bank[row]]
        amount, chance = exposure[row], pd[row]
        for draw in range(len(lost)):
            lost[draw] += amount if drawn[draw] < chance * times[draw] else 0.0


@kernel
def _add_poisson_defaults(
    borrower: Ints,
    bank: Ints,
    classes: Ints,
    exposure: Floats,
    pd: Floats,
    uniforms: Floats,
    multipliers: Floats,
    losses: Floats,
) -> None:
    for row in range(len(bank)):
        for draw in range(losses.shape[1]):
            drawn, rate = uniforms[borrower[row], draw], pd[row] * multipliers[classes[row], draw]
            if drawn < rate:
                losses[bank[row], draw] += exposure[row] * _poisson_count(drawn, rate)


@kernel
def _poisson_count(uniform: float, rate: float) -> float:
    """The greatest count that is reached with a probability above `uniform`."""
    count = 0.0 if rate < _HIGH_RATE else float(math.floor(rate - 9 * math.sqrt(rate)))
    term = math.exp(count * math.log(rate) - rate - math.lgamma(count + 1))
    beyond = 1 - term
    while uniform < beyond and term > 0:
        count += 1
        term *= rate / count
        beyond -= term
    return count
