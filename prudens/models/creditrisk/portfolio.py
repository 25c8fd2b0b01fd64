"""A book of borrowers, and what follows from it in closed form."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import checked

# Below this a gamma factor is a constant to double precision, and 1 / variance may overflow.
_NO_VARIANCE = 1e-30


def with_idiosyncratic(weights: ArrayLike) -> Floats:
    """Rows of factor weights, each after its idiosyncratic share, so that they add up to 1."""
    rows = np.atleast_2d(checked("weights", weights, 1))
    total = rows.sum(axis=1, keepdims=True)
    if np.any(total > 1 + 1e-9):
        raise ValueError(f"A row of weights adds up to {total.max():g}; it must be 1 or less.")
    rest = np.where(total < 1 - 1e-12, 1 - total, 0.0)
    return np.hstack([rest, rows / np.maximum(total, 1)])


@dataclass(frozen=True, init=False, eq=False)
class Portfolio:
    """Borrowers whose defaults are Poisson, given independent gamma factors of mean 1.

    Borrower i defaults at the rate PD x (idiosyncratic share + Σ weight x factor), as in
    Credit Suisse Financial Products (1997). With no weights, defaults are independent.

    Parameters
    ----------
    exposure
        Each borrower's loss on default.
    pd
        Each borrower's probability of default, or one for all.
    weights
        Factor weights: one row for all, a row a borrower, or a row a class. What a row lacks of 1
        is idiosyncratic.
    variances
        Each factor's variance.
    classes
        Each borrower's row of `weights`.

    Attributes
    ----------
    shares, share_variances
        The weights and variances, after a first column for the idiosyncratic share.

    Examples
    --------
    >>> book = Portfolio([100] * 400, 0.01, weights=[1.0], variances=[0.3125])
    >>> round(book.expected_loss, 6), round(book.deviation, 6)
    (400.0, 300.0)
    """

    exposure: Floats
    pd: Floats
    classes: Ints
    shares: Floats
    share_variances: Floats

    def __init__(
        self,
        exposure: ArrayLike,
        pd: ArrayLike,
        weights: ArrayLike = (),
        variances: ArrayLike = (),
        classes: ArrayLike | None = None,
    ) -> None:
        amounts, pds = checked("exposure", exposure), checked("pd", pd, 1)
        if amounts.ndim != 1 or pds.shape not in ((), amounts.shape):
            raise ValueError(
                f"exposure has shape {amounts.shape} and pd {pds.shape}; give one value a borrower."
            )
        shares, spread = (
            with_idiosyncratic(weights),
            np.append(0.0, checked("variances", variances)),
        )
        if shares.shape[1] != len(spread):
            raise ValueError(
                f"weights has {shares.shape[1] - 1} columns and variances {len(spread) - 1} "
                "values; give one of each a factor."
            )
        fields = {
            "exposure": amounts,
            "pd": pds if pds.ndim else np.full(len(amounts), pds),
            "classes": _rows(classes, len(amounts), len(shares)),
            "shares": shares,
            "share_variances": np.where(spread < _NO_VARIANCE, 0.0, spread),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def by_factor(self, values: Floats) -> Floats:
        """The sum of a value a borrower, split as the weights are; idiosyncratic first."""
        if len(self.shares) == 1:
            return np.asarray(self.shares[0] * values.sum())
        by_class = np.bincount(self.classes, values, len(self.shares))
        return np.asarray((by_class[:, None] * self.shares).sum(axis=0))

    @cached_property
    def largest(self) -> float:
        """The largest exposure that can be lost."""
        return float(self.exposure.max(initial=0, where=self.pd > 0))

    @cached_property
    def factor_losses(self) -> Floats:
        """Expected loss by factor, idiosyncratic first."""
        return self.by_factor(self.pd * self.exposure)

    @cached_property
    def factor_variances(self) -> Floats:
        """The variance of the loss by factor, idiosyncratic first."""
        poisson = self.by_factor(self.pd * self.exposure * self.exposure)
        return poisson + self.share_variances * self.factor_losses**2

    @property
    def expected_loss(self) -> float:
        """Σ PD x exposure."""
        return float(self.factor_losses.sum())

    @property
    def deviation(self) -> float:
        """The root of Σ PD x exposure² + Σ factor variance x (the factor's expected loss)²."""
        return math.sqrt(self.factor_variances.sum())

    def independent(self) -> Portfolio:
        """The simple version: the same borrowers, with no factors."""
        return Portfolio(self.exposure, self.pd)

    def given(self, factors: ArrayLike) -> Portfolio:
        """The book once the factors are known: conditional PDs, held in [0, 1], and no factors.

        Examples
        --------
        >>> Portfolio([100], 0.02, weights=[0.5], variances=[1]).given([3]).pd
        array([0.04])
        """
        pds = pd_multipliers(self.shares[:, 1:], factors)[self.classes]
        pds *= self.pd
        return Portfolio(self.exposure, np.minimum(pds, 1, out=pds))


def _rows(classes: ArrayLike | None, borrowers: int, rows: int) -> Ints:
    if classes is None:
        if rows not in (1, borrowers):
            raise ValueError(
                f"weights has {rows} rows for {borrowers} borrowers; give their rows in classes."
            )
        return np.zeros(borrowers, np.int64) if rows == 1 else np.arange(rows, dtype=np.int64)
    given = np.asarray(classes)
    if given.shape != (borrowers,) or (
        borrowers and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= rows)
    ):
        raise ValueError(f"classes must give each borrower a whole number from 0 to {rows - 1}.")
    return np.require(given, np.int64, ["C", "W", "E"])


def pd_multipliers(weights: ArrayLike, factors: ArrayLike) -> Floats:
    """Idiosyncratic share + Σ weight x factor: what a scenario multiplies each class's PD by.

    Parameters
    ----------
    weights
        Classes by factors.
    factors
        Factor values of mean 1: one scenario, or scenarios by factors.

    Examples
    --------
    Rating 1 in the third quarter of 2002 (Fernández, 2010, annex VI):

    >>> multiplier = pd_multipliers([[0.13, 0.87]], [1.43899, 5.30471])
    >>> round(0.00706904 * float(multiplier[0]), 6)
    0.033947
    """
    shares, values = with_idiosyncratic(weights), np.atleast_1d(checked("factors", factors))
    if values.shape[-1] != shares.shape[1] - 1:
        raise ValueError(
            f"factors has {values.shape[-1]} values; give {shares.shape[1] - 1}, one a factor."
        )
    return np.asarray(shares[:, 0] + (values[..., None, :] * shares[:, 1:]).sum(axis=-1))
