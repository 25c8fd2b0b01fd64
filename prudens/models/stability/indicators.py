"""Figures that follow from the dependence matrix, or from the amounts placed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._estimate import Estimate
from prudens.models._result import Result
from prudens.models.stability.results import Measures


@dataclass(frozen=True)
class Concentration(Result):
    """The sum of the squared shares, and the share of the five largest."""

    herfindahl: float
    top_five_share: float


def shares_of(amounts: ArrayLike) -> Floats:
    values = np.array(amounts, dtype=float)
    if values.ndim != 1 or not (np.all(values >= 0) and 0 < values.sum() < np.inf):
        raise ValueError("amounts must be a list of finite sums, none negative and not all zero.")
    return np.asarray(values / values.sum())


def concentration(amounts: ArrayLike) -> Concentration:
    """Herfindahl's index and the top-five share, as in Rodríguez Bruné, section III.A.

    Examples
    --------
    >>> concentration([50, 25, 25])
    Concentration(herfindahl=0.375, top_five_share=1.0)
    """
    shares = np.sort(shares_of(amounts))
    top_five = 1 - float(shares[:-5].sum())
    return Concentration(min(float((shares**2).sum()), 1.0), top_five)


def exposure_indicator(dependence: Measures | ArrayLike, amounts: ArrayLike) -> Estimate:
    """For each given entity j, Σᵢ shareᵢ P(i | j) (Rodríguez Bruné, section II.C).

    Parameters
    ----------
    dependence
        A portfolio's measures, or a matrix of P(row defaults | column defaults).
    amounts
        What is placed with each member, in any unit.

    Examples
    --------
    >>> exposure_indicator([[1, 0.2], [0.1, 1]], [75, 25]).value
    array([0.775, 0.4  ])
    """
    if isinstance(dependence, Measures):
        matrix, deviations = dependence.dependence, dependence.dependence_deviations
    else:
        matrix = np.array(dependence, dtype=float)
        deviations = np.zeros((0, *matrix.shape))
        if matrix.ndim != 2 or not np.all((matrix >= 0) & (matrix <= 1)):
            raise ValueError("dependence must be a matrix of fractions from 0 to 1.")
    shares = shares_of(amounts)
    if len(shares) != len(matrix):
        raise ValueError(f"There are {len(shares)} amounts; give {len(matrix)}, one a member.")
    return _weighted(matrix, deviations, shares[:, None], axis=-2)


def systemic_importance(measures: Measures) -> Estimate:
    """For each given entity, the other members' mean PD given its default.

    These are the column means of Segoviano and Goodhart's (2009) dependence matrix, without its
    diagonal. It needs two members or more.

    Examples
    --------
    >>> from prudens.models.stability import gaussian_measures
    >>> systemic_importance(gaussian_measures([0.01, 0.02, 0.03], 0)).value
    array([0.025, 0.02 , 0.015])
    """
    others = _others(measures)
    weights = others / others.sum(axis=0)
    return _weighted(measures.dependence, measures.dependence_deviations, weights, axis=-2)


def vulnerability(measures: Measures) -> Estimate:
    """For each member, its PD given another member's default, averaged over them: the row means.

    Examples
    --------
    >>> from prudens.models.stability import gaussian_measures
    >>> vulnerability(gaussian_measures([0.01, 0.02, 0.03], 0)).value
    array([0.01, 0.02, 0.03])
    """
    others = _others(measures)
    others[:, len(others) :] = 0
    weights = others / (len(others) - 1)
    return _weighted(measures.dependence, measures.dependence_deviations, weights, axis=-1)


def _others(measures: Measures) -> Floats:
    members, givens = measures.dependence.shape
    if members < 2:
        raise ValueError("A lone member has no others; give a portfolio of two or more.")
    return 1 - np.eye(members, givens)


def _weighted(matrix: Floats, deviations: Floats, weights: Floats, axis: int) -> Estimate:
    # Shares can sum to a rounding error above 1.
    value = np.minimum((matrix * weights).sum(axis=axis), max(matrix.max(), 0))
    return Estimate(value, np.sqrt(((deviations * weights).sum(axis=axis) ** 2).sum(axis=0)))
