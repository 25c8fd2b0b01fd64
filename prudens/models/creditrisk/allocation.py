"""Splitting a book's risk among its borrowers and factors."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._result import Labels, Result
from prudens.models.creditrisk._lattice import Lattice
from prudens.models.creditrisk.banding import Rule, place
from prudens.models.creditrisk.losses import LossDistribution
from prudens.models.creditrisk.portfolio import Portfolio


@dataclass(frozen=True)
class Shares(Result):
    """Amounts that add up to the book's expected loss, deviation, VaR and ES."""

    expected_loss: Floats
    deviation: Floats
    var: Floats
    es: Floats

    _axes = {"...": "expected_loss deviation var es"}


@dataclass(frozen=True)
class Contributions(Result):
    """Risk at one level by borrower, and by factor with the idiosyncratic share first."""

    level: float
    borrowers: Shares
    factors: Shares

    _axes = {"borrower": "borrowers", "factor": "factors"}

    def _labels(self) -> Labels:
        return {"factor": ("idiosyncratic", *range(len(self.factors.var) - 1))}


def contributions(losses: LossDistribution, level: float) -> Contributions:
    """Euler contributions, exact on the lattice (Haaf and Tasche, 2002).

    A contribution to VaR is the mean loss on a borrower when the book loses exactly VaR; to ES,
    its mean loss in the tail; to deviation, its covariance with the book over the deviation.

    Parameters
    ----------
    losses
        The book's distribution.
    level
        One of its levels.

    Examples
    --------
    Between equal exposures, risk goes as the PDs do:

    >>> from prudens.models.creditrisk import Portfolio, loss_distribution
    >>> losses = loss_distribution(Portfolio([100, 100], [0.01, 0.03]), [0.99])
    >>> contributions(losses, 0.99).borrowers.var.round(6)
    array([25., 75.])
    """
    book, at = losses.book, _place_of(level, losses)
    lattice = losses._by_level[at]
    expected = book.pd * book.exposure
    covariance = _systematic(book)
    covariance += book.exposure
    covariance *= expected
    by_borrower = [expected, _scaled(covariance, book.deviation)]
    by_factor = [book.factor_losses, _scaled(book.factor_variances.copy(), book.deviation)]
    for table, total in zip(_odds(lattice, level), (losses.var[at], losses.es[at]), strict=True):
        borrowers, factors = np.zeros(len(expected)), np.zeros(len(book.share_variances))
        rule = lattice.bands.rule
        _allocate(
            book.exposure, book.pd, book.classes, book.shares, rule, table, borrowers, factors
        )
        by_borrower.append(_scaled(borrowers, total))
        by_factor.append(_scaled(factors, total))
    return Contributions(level, Shares(*by_borrower), Shares(*by_factor))


def workbook_contributions(losses: LossDistribution, level: float) -> Floats:
    """Each borrower's part of VaR, as in the workbook of Credit Suisse Financial Products (1997).

    It is the expected loss, plus the rest of VaR pro rata to contributions to variance. The
    workbook takes these at exposures rounded up to a band but with PDs not lowered to match,
    which overstates small borrowers; prefer `contributions`, unless to continue its figures.

    Examples
    --------
    >>> from prudens.models.creditrisk import Banding, Portfolio, loss_distribution
    >>> losses = loss_distribution(Portfolio([50, 100], 0.02), [0.99], Banding("up"))
    >>> workbook_contributions(losses, 0.99)
    array([20.4, 79.6])
    """
    book, var = losses.book, losses.var[_place_of(level, losses)]
    rounded = np.ceil(book.exposure / losses.unit) * losses.unit
    covariance = book.pd * rounded * (rounded + _systematic(book))
    return book.pd * book.exposure + _scaled(covariance, var - book.expected_loss)


def _place_of(level: float, losses: LossDistribution) -> int:
    if level not in losses.levels:
        raise ValueError(f"level is {level}; use one of the distribution's, {losses.levels}.")
    return int(np.flatnonzero(losses.levels == level)[0])


def _systematic(book: Portfolio) -> Floats:
    """Each borrower's covariance with the book through the factors, per unit of expected loss."""
    by_class: Floats = (book.shares * (book.share_variances * book.factor_losses)).sum(axis=1)
    return by_class[book.classes]


def _scaled(parts: Floats, total: float) -> Floats:
    if found := parts.sum():
        parts *= total / found
    return parts


def _odds(lattice: Lattice, level: float) -> tuple[Floats, Floats]:
    """By band and factor, the chances that such a default leaves the book at VaR, and in the tail.

    The last row serves every larger band.
    """
    at = min(int(lattice.index(np.array([level]))[0]), lattice.points - 1)
    rows = min(at + 1, len(lattice.bands.rates))
    at_var = np.zeros((rows + 1, len(lattice.variances)))
    in_tail = np.ones_like(at_var)
    # The part of the mass at VaR that lies above the level.
    straddling = max(0.0, lattice.cumulative[at] - level) / lattice.probabilities[at]
    for k, others in enumerate(lattice.after_default()):
        at_var[:rows, k] = others[at::-1][:rows]
        above = np.maximum(1 - np.cumsum(others[: at + 1]), 0)
        in_tail[:rows, k] = above[::-1][:rows] + straddling * at_var[:rows, k]
    return at_var, in_tail


@kernel
def _allocate(
    exposure: Floats,
    pd: Floats,
    classes: Ints,
    shares: Floats,
    rule: Rule,
    odds: Floats,
    borrowers: Floats,
    factors: Floats,
) -> None:
    last = len(odds) - 1.0
    for i in range(len(exposure)):
        _, low, high, chance = place(exposure[i], rule)
        lower, upper = int(min(low, last)), int(min(high, last))
        for k in range(shares.shape[1]):
            size = low * (1 - chance) * odds[lower, k] + high * chance * odds[upper, k]
            part = pd[i] * shares[classes[i], k] * size
            borrowers[i] += part
            factors[k] += part
