"""Rating migration, and the chance of default along paths of the cycle."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm, logm

from prudens.models._arrays import Floats
from prudens.models._checks import checked, require
from prudens.models._result import Result

_DRAWS = 2000


@dataclass(frozen=True)
class Migration(Result):
    """A transition matrix, states by states, and the ends of each cell's 90% interval."""

    probability: Floats
    low: Floats
    high: Floats

    _axes = {"rating next_rating": "probability low high"}


def _square(name: str, values: ArrayLike) -> Floats:
    matrix = checked(name, values)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1]:
        raise ValueError(f"{name} has shape {matrix.shape}; give a row and a column a state.")
    return matrix


def cohort_matrix(counts: ArrayLike) -> Floats:
    """The share of each state's members that moves to each state. An empty state keeps its own.

    >>> cohort_matrix([[90, 10], [0, 0]])
    array([[0.9, 0.1],
           [0. , 1. ]])
    """
    moves = _square("counts", counts)
    totals = moves.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(moves, totals, out=np.eye(len(moves)), where=totals > 0))


def generator(
    matrix: ArrayLike, method: Literal["diagonal", "weighted", "jlt"] = "weighted"
) -> Floats:
    """The generator matrix, in rates a period, that comes nearest to a transition matrix.

    It is the logarithm, with negative rates set to zero and charged to the row's `diagonal`, or
    `weighted` over all its entries (Israel, Rosenthal and Wei, 2001). `jlt` allows one move a
    period (Jarrow, Lando and Turnbull, 1997), and is taken for a matrix with no real logarithm.

    >>> generator([[0.9, 0.1], [0, 1]]).round(4)
    array([[-0.1054,  0.1054],
           [ 0.    ,  0.    ]])
    """
    moves = _square("matrix", matrix)
    require(
        "method",
        method,
        method in ("diagonal", "weighted", "jlt"),
        "give diagonal, weighted or jlt",
    )
    off, roots = ~np.eye(len(moves), dtype=bool), np.linalg.eigvals(moves)
    if method == "jlt" or ((roots.real < 1e-6) & (np.abs(roots.imag) < 1e-6)).any():
        stay = np.diag(moves).clip(1e-6, 1 - 1e-12)
        rates = moves * off * (np.log(stay) / (stay - 1))[:, None]
        return np.asarray(rates + np.diag(np.log(stay) * (moves * off).any(axis=1)))
    rates = np.real(logm(moves))
    negative = (rates * off).clip(max=0).sum(axis=1)
    rates = np.where(off, rates.clip(0), rates)
    if method == "diagonal":
        return np.asarray(rates + np.diag(negative))
    size = np.abs(rates).sum(axis=1)
    share = np.divide(negative, size, out=np.zeros(len(size)), where=size > 0)
    return np.asarray(rates + np.abs(rates) * share[:, None])


def over(matrix: Floats, periods: float) -> Floats:
    """Return the transition matrix over `periods`: a power or, for a fraction, by `generator`."""
    if periods == round(periods):
        return np.linalg.matrix_power(matrix, round(periods))
    return cohort_matrix(expm(generator(matrix) * periods).clip(0))


def migration(counts: ArrayLike, periods: float = 1, seed: int = 0) -> Migration:
    """The matrix of moves over `periods`, from one period's counts of moves between states.

    A state with no members, such as default, is never left. The intervals come from each row's
    Dirichlet posterior, so a move that was never seen is not impossible. They take borrowers as
    independent, and so leave out the cycle.

    >>> year = migration([[980, 20], [0, 0]], periods=4)
    >>> [round(float(each[0, 1]), 2) for each in (year.low, year.probability, year.high)]
    [0.05, 0.08, 0.11]
    """
    moves = _square("counts", counts)
    require("periods", periods, periods > 0, "give a number above 0")
    held = moves.sum(axis=1, keepdims=True) > 0
    # Jeffreys's half a borrower in each cell would swamp a thin row of many cells.
    shape = moves + min(0.5, 2 / len(moves))
    drawn = np.random.default_rng(seed).standard_gamma(shape, (_DRAWS, *moves.shape))
    drawn = np.where(held, drawn / drawn.sum(axis=2, keepdims=True), np.eye(len(moves)))
    # Between two whole powers the draws are interpolated, as a logarithm of each would be slow.
    whole, part = divmod(periods, 1)
    power = np.linalg.matrix_power(drawn, int(whole))
    low, high = np.quantile(power + part * (power @ drawn - power), [0.05, 0.95], axis=0)
    estimate = over(cohort_matrix(moves), periods).clip(0, 1)
    return Migration(estimate, np.minimum(low, estimate), np.maximum(high, estimate).clip(0, 1))


def default_rates(hazards: ArrayLike, moves: ArrayLike | None = None, months: int = 3) -> Floats:
    """The share of each of today's ratings that defaults in each quarter, on each path.

    `hazards` are paths by quarters by ratings. Every `months`, those who have not defaulted move by
    `moves`, ratings by ratings. What its rows lack of 1 is repaid, and cannot default.

    >>> hazards = np.full((1, 4, 1), 0.2)
    >>> round(float(default_rates(hazards).sum()), 3)
    0.181
    >>> round(float(default_rates(hazards, moves=[[0.9]]).sum()), 3)
    0.157
    """
    rates = checked("hazards", hazards)
    paths, quarters, ratings = rates.shape
    moving = np.eye(ratings) if moves is None else _square("moves", moves)
    require("moves", moving.sum(axis=1), moving.sum(axis=1) < 1 + 1e-9, "give rows of 1 or less")
    require("months", months, months >= 1, "give a whole number of months")
    staying, found = np.exp(-rates / 12), np.zeros(rates.shape)
    for quarter in range(quarters):
        # Backwards: the chance of default in this quarter, given the rating in an earlier month.
        chance = np.zeros((paths, ratings))
        for month in range(3 * quarter + 2, -1, -1):
            if (month + 1) % months == 0:
                chance = chance @ moving.T
            stay = staying[:, month // 3]
            chance = stay * chance + (1 - stay if month // 3 == quarter else 0)
        found[:, quarter] = chance
    return found
