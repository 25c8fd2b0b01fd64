"""Drawing the factors, and then every bank's loan loss. Arrays are banks by draws."""

import math

import numpy as np
from scipy.special import gammainc, gammainccinv, ndtr, ndtri

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models.stress._rare import Forced
from prudens.models.stress.loans import Loans

# Past this Poisson rate, counts more than nine deviations below it are not searched.
_HIGH_RATE = 100.0


def draw_factors(loans: Loans, random: np.random.Generator, size: int) -> Floats:
    """Draw the gamma factors, as draws by factors. Each has a mean of 1."""
    factors, varies = np.ones((size, len(loans.variances))), loans.variances > 0
    spread = loans.variances[varies]
    factors[:, varies] = random.gamma(1 / spread, spread, (size, len(spread)))
    return factors


def downturn_weights(loans: Loans) -> Floats:
    """How much each factor moves the system's loss: a unit vector, or zeros if none does."""
    by_class = sum(
        np.bincount(rows.classes, rows.exposure * rows.pd, len(loans.weights))
        for rows in (loans.large, loans.rest)
    )
    moved = np.sqrt(loans.variances) * (by_class @ loans.weights)
    return np.asarray(moved / (np.linalg.norm(moved) or 1))


def downturn_index(loans: Loans, factors: Floats) -> Floats:
    """Combine each draw's factors into one standard normal, which is high in a bad year."""
    weights = downturn_weights(loans)
    used = weights > 0
    return np.asarray(_normal_scores(factors[:, used], loans.variances[used]) @ weights[used])


def shift_downturn(loans: Loans, factors: Floats, shift: Floats) -> None:
    """Move each draw's factors, in place, by their regression on a shift in `downturn_index`."""
    weights = downturn_weights(loans)
    draws, used = np.flatnonzero(shift), np.flatnonzero(weights)
    cells, spread = np.ix_(draws, used), loans.variances[used]
    scores = _normal_scores(factors[cells], spread) + np.outer(shift[draws], weights[used])
    factors[cells] = spread * gammainccinv(1 / spread, ndtr(-scores).clip(1e-300))


def _normal_scores(factors: Floats, variances: Floats) -> Floats:
    ranks = gammainc(1 / variances, factors / variances)
    return np.asarray(ndtri(ranks.clip(2.0**-53, 1 - 2.0**-53)))


def draw_loan_losses(
    loans: Loans, factors: Floats, random: np.random.Generator, poisson: bool, forced: Forced
) -> tuple[Floats, Floats]:
    """Draw the loan losses before provisions, as draws by banks, given `factors` by draw.

    Also return each draw's oversampling: the sum of `Forced.sampling_rate` / PD over its rare
    defaults.
    """
    multipliers, large = loans.multipliers(factors), loans.large
    start = random.integers(2**64, dtype=np.uint64)
    losses = _rest_losses(loans, multipliers, random, poisson)
    rows = large.bank, large.classes, large.exposure, large.pd
    _add_defaults(*rows, loans.borrower, start, multipliers, poisson, losses)
    oversampling, plan = np.zeros(len(factors)), tuple(vars(forced).values())
    _force_defaults(rows, loans.borrower, start, multipliers, poisson, plan, losses, oversampling)
    return losses.T, oversampling


def _rest_losses(
    loans: Loans, multipliers: Floats, random: np.random.Generator, poisson: bool
) -> Floats:
    """Draw the small borrowers' losses as gamma amounts, with their exact mean and variance."""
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
    """Draw exact gamma variables that are nearly as correlated as `normals`.

    Each normal is the first proposal of Marsaglia and Tsang's (2000) method, which accepts 95% or
    more. The others, and shapes under 1, are drawn afresh.
    """
    base = np.maximum(shape, 1) - 1 / 3
    root = (1 + normals / np.sqrt(9 * base)).clip(1e-100)
    cube = root * root * root
    log_chance = normals**2 / 2 + base * (1 - cube + np.log(cube))
    rejected = (shape < 1) | (-random.standard_exponential(len(shape)) >= log_chance)
    gammas: Floats = base * cube
    gammas[rejected] = random.standard_gamma(shape[rejected])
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
def _add_defaults(
    bank: Ints,
    classes: Ints,
    exposure: Floats,
    pd: Floats,
    borrower: Ints,
    start: np.uint64,
    multipliers: Floats,
    poisson: bool,
    losses: Floats,
) -> None:
    draws = losses.shape[1]
    uniforms = np.empty(draws)
    for row in range(len(bank)):
        times, lost = multipliers[classes[row]], losses[bank[row]]
        amount, chance, first = exposure[row], pd[row], borrower[row] * draws
        # A borrower's loans are together, and share its uniforms.
        if row == 0 or borrower[row] != borrower[row - 1]:
            for draw in range(draws):
                uniforms[draw] = _uniform(start, first + draw)
        if poisson:
            for draw in range(draws):
                drawn, rate = uniforms[draw], chance * times[draw]
                if drawn < rate:
                    lost[draw] += amount * _poisson_count(drawn, rate)
        else:
            for draw in range(draws):
                lost[draw] += amount if uniforms[draw] < chance * times[draw] else 0.0


@kernel
def _force_defaults(
    rows: tuple[Ints, Ints, Floats, Floats],
    borrower: Ints,
    start: np.uint64,
    multipliers: Floats,
    poisson: bool,
    plan: tuple[Ints, Floats, Ints, Ints],
    losses: Floats,
    oversampling: Floats,
) -> None:
    """Make each forced borrower default, by scaling its uniform to below its loan's PD.

    `plan` holds the fields of `Forced`. Both `losses` and `oversampling` are updated in place.
    """
    bank, classes, exposure, pd = rows
    rare, sampling_rate, forced_draws, forced_rows = plan
    draws = losses.shape[1]
    whose, shrunk = np.full(draws, -1), np.zeros(draws)
    for place, draw in enumerate(forced_draws):
        chosen = forced_rows[place]
        who, chance = borrower[chosen], pd[chosen] * multipliers[classes[chosen], draw]
        if chance > 0:
            plain = _uniform(start, who * draws + draw)
            whose[draw], shrunk[draw] = who, plain * _default_chance(chance, poisson)
            for row in range(np.searchsorted(borrower, who), np.searchsorted(borrower, who + 1)):
                rate = pd[row] * multipliers[classes[row], draw]
                more = _defaults(shrunk[draw], rate, poisson) - _defaults(plain, rate, poisson)
                losses[bank[row], draw] += exposure[row] * more
    for place, row in enumerate(rare):
        for draw in range(draws):
            who, rate = borrower[row], pd[row] * multipliers[classes[row], draw]
            drawn = shrunk[draw] if whose[draw] == who else _uniform(start, who * draws + draw)
            if rate == 0:
                # It cannot be forced, so the draws meant for it are plain ones.
                oversampling[draw] += sampling_rate[place]
            elif drawn < rate and drawn < _default_chance(rate, poisson):
                oversampling[draw] += sampling_rate[place] / _default_chance(rate, poisson)


@kernel
def _default_chance(rate: float, poisson: bool) -> float:
    return -math.expm1(-rate) if poisson else min(rate, 1.0)


@kernel
def _defaults(uniform: float, rate: float, poisson: bool) -> float:
    if uniform >= rate:
        return 0.0
    return _poisson_count(uniform, rate) if poisson else 1.0


@kernel
def _uniform(start: np.uint64, place: int) -> float:
    """The number at any place in a SplitMix64 stream (Steele, Lea and Flood, 2014).

    Every bank finds a borrower's uniform again from its place, and the loop is vectorised.
    """
    bits = start + np.uint64(place) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel
def _poisson_count(uniform: float, rate: float) -> float:
    """The greatest count that is reached with a probability above `uniform`."""
    count = 0.0 if rate < _HIGH_RATE else float(math.floor(rate - 9 * math.sqrt(rate)))
    term = math.exp(count * math.log(rate) - rate - math.lgamma(count + 1))
    beyond = 1 - term if count else -math.expm1(-rate)
    while uniform < beyond and term > 0:
        count += 1
        term *= rate / count
        beyond -= term
    return count
