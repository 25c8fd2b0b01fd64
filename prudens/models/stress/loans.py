"""All banks' loans, reduced to their large borrowers and a summary of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._checks import by_bank
from prudens.models._copula import correlation_root
from prudens.models._jit import kernel
from prudens.models.creditrisk import Portfolio, pd_multipliers
from prudens.models.stress._pooling import drawn_singly

# Small borrowers share a cell when their PDs lie in the same eighth of a doubling.
_CELLS_PER_DOUBLING = 8

Identifiers = NDArray[Any]


@dataclass(frozen=True)
class Rows:
    """Exposures, each at one bank, with one PD and one row of the factor weights."""

    bank: Ints
    classes: Ints
    exposure: Floats
    pd: Floats


@dataclass(frozen=True, eq=False)
class Loans:
    """The loan channel, from `pool_loans`.

    Attributes
    ----------
    provisions
        By bank.
    weights, variances
        The distinct rows of factor weights, and each factor's variance.
    large, borrower
        The loans of the borrowers drawn singly, and whose each is, numbered in order from 0.
    rest, size
        The other borrowers in cells, and each cell's Σ PD × exposure² / Σ PD × exposure.
    rest_root
        Root of the correlation that shared small borrowers give the banks' losses.
    """

    provisions: Floats
    weights: Floats
    variances: Floats
    large: Rows
    borrower: Ints
    rest: Rows
    size: Floats
    rest_root: Floats

    def multipliers(self, factors: ArrayLike) -> Floats:
        """What each row of factor values multiplies PDs by, as classes by rows."""
        return np.ascontiguousarray(pd_multipliers(self.weights, np.atleast_2d(factors)).T)

    def expected_losses(self, factors: ArrayLike, pd_multiple: ArrayLike = 1.0) -> Floats:
        """Σ exposure × conditional PD, before provisions, as rows of `factors` by banks.

        `pd_multiple` multiplies the PDs further. It is one number, or one for each row.
        """
        multipliers = self.multipliers(factors) * np.asarray(pd_multiple, float)
        losses = np.zeros((len(self.provisions), multipliers.shape[1]))
        for rows in (self.large, self.rest):
            _add_expected(rows.bank, rows.classes, rows.exposure, rows.pd, multipliers, losses)
        return losses.T

    def beyond_provisions(self, losses: Floats) -> Floats:
        """What is left of each bank's loss once its provisions are used up."""
        return np.asarray(np.maximum(losses - self.provisions, 0))


def pool_loans(
    books: Sequence[Portfolio],
    provisions: ArrayLike | None = None,
    borrowers: Sequence[ArrayLike] | None = None,
    *,
    single_borrowers: int = 200,
) -> Loans:
    """Put the banks' CreditRisk+ books under one set of factors.

    Parameters
    ----------
    books
        One for each bank, all with the same factors. A book may be empty.
    provisions
        By bank; none by default.
    borrowers
        For each book, its borrowers' identifiers. One that is in several books defaults at all
        of them together. By default no borrower is shared.
    single_borrowers
        The fewest of each bank's largest borrowers to draw singly, at every bank that has them.
        More are, where the rest would be too concentrated for one gamma amount.

    Examples
    --------
    >>> book = Portfolio([100, 300], [0.02, 0.01], weights=[0.5], variances=[1])
    >>> pool_loans([book]).expected_losses([[1], [3]]).tolist()
    [[5.0], [10.0]]
    """
    if not books or any(
        not np.array_equal(book.share_variances, books[0].share_variances) for book in books
    ):
        raise ValueError("books is empty or its variances differ; give every book the same ones.")
    if single_borrowers < 0:
        raise ValueError(f"single_borrowers is {single_borrowers}; give 0 or more.")
    provided = np.zeros(len(books)) if provisions is None else provisions
    keys = _identifiers(books, borrowers)
    weights, rows = np.unique(np.vstack([b.shares for b in books]), axis=0, return_inverse=True)
    rows_of = np.split(rows.ravel(), np.cumsum([len(book.shares) for book in books]))
    chosen_keys = [k[drawn_singly(b, single_borrowers)] for k, b in zip(keys, books, strict=True)]
    singles = np.unique(_joined(chosen_keys))

    large, large_keys, cells, small = [], [], [], []
    for bank, (book, key) in enumerate(zip(books, keys, strict=True)):
        at_risk, single = book.exposure * book.pd > 0, _among(key, singles)
        chosen = at_risk & single
        large.append(_rows(bank, book, rows_of[bank], chosen))
        large_keys.append(key[chosen])
        small.append(at_risk & ~single)
        cells.append(_cells(_rows(bank, book, rows_of[bank], small[-1])))
    borrower = np.searchsorted(singles, _joined(large_keys)).astype(np.int64)
    order = np.argsort(borrower, kind="stable")
    return Loans(
        by_bank("provisions", provided, len(books)),
        weights[:, 1:],
        books[0].share_variances[1:],
        _stacked(large, order),
        borrower[order],
        _stacked([rows for rows, _ in cells], slice(None)),
        np.concatenate([size for _, size in cells]),
        correlation_root(_rest_correlation(books, keys, small), len(books)),
    )


def _identifiers(
    books: Sequence[Portfolio], borrowers: Sequence[ArrayLike] | None
) -> list[Identifiers]:
    sizes = [len(book.exposure) for book in books]
    if borrowers is None:
        return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    keys = [np.asarray(key) for key in borrowers]
    if [key.shape for key in keys] != [(size,) for size in sizes]:
        raise ValueError("borrowers does not match books; give one identifier for each exposure.")
    for bank, key in enumerate(keys):
        if len(_repeated(key.copy())):
            raise ValueError(f"Book {bank} has a borrower twice; add up its exposures first.")
    return keys


def _joined(keys: list[Identifiers]) -> Identifiers:
    # An empty list is an array of floats, which would round 64-bit identifiers.
    return np.concatenate([key for key in keys if len(key)] or keys)


def _repeated(keys: Identifiers) -> Identifiers:
    """Return the keys that occur more than once, in order. It sorts `keys` in place."""
    keys.sort()
    repeated: Identifiers = keys[1:][keys[1:] == keys[:-1]]
    return repeated


def _among(keys: Identifiers, ordered: Identifiers) -> Flags:
    if not (len(keys) and len(ordered)):
        return np.zeros(len(keys), bool)
    return np.asarray(ordered.take(np.searchsorted(ordered, keys), mode="clip") == keys)


def _rows(bank: int, book: Portfolio, rows: Ints, chosen: Flags) -> Rows:
    classes = rows[book.classes[chosen]].astype(np.int64)
    return Rows(np.full_like(classes, bank), classes, book.exposure[chosen], book.pd[chosen])


def _stacked(parts: list[Rows], order: Ints | slice) -> Rows:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Rows(*(np.concatenate(column)[order] for column in columns))


def _cells(rows: Rows) -> tuple[Rows, Floats]:
    """Group one bank's borrowers by class and PD, keeping the mean and variance of their loss.

    Return the cells, and each one's mean exposure weighted by expected loss.
    """
    band = np.floor(-_CELLS_PER_DOUBLING * np.log2(rows.pd)).astype(np.int64)
    bands = int(band.max(initial=0)) + 1
    codes, cell = np.unique(rows.classes * bands + band, return_inverse=True)
    loss = rows.pd * rows.exposure
    exposure, expected, squares = (
        np.bincount(cell, values).astype(float)
        for values in (rows.exposure, loss, loss * rows.exposure)
    )
    cells = Rows(rows.bank[: len(codes)].copy(), codes // bands, exposure, expected / exposure)
    return cells, squares / expected


def _rest_correlation(
    books: Sequence[Portfolio], keys: list[Identifiers], small: list[Flags]
) -> Floats:
    """Return the correlation of the banks' losses on small borrowers, with each factor at 1."""
    shared, variances, parts = _repeated(_joined(keys)), [], []
    for bank, (book, key, mine) in enumerate(zip(books, keys, small, strict=True)):
        variances.append(np.sum(book.exposure**2 * book.pd * (1 - book.pd), where=mine))
        at = np.flatnonzero(mine & _among(key, shared))
        who = np.searchsorted(shared, key[at]) if len(at) else at
        parts.append((who, np.full_like(at, bank), book.exposure[at], book.pd[at]))
    who, banks, exposure, pd = map(np.concatenate, zip(*parts, strict=True))
    covariance = np.zeros((len(books), len(books)))
    _add_covariances(np.argsort(who, kind="stable"), who, banks, exposure, pd, covariance)
    deviation = np.sqrt(np.where(np.array(variances) > 0, variances, 1))
    correlation = (covariance + covariance.T) / np.outer(deviation, deviation)
    return np.asarray(correlation + np.eye(len(books)))


@kernel
def _add_covariances(
    order: Ints, borrower: Ints, bank: Ints, exposure: Floats, pd: Floats, covariance: Floats
) -> None:
    """Under one uniform, two loans both default with the lesser of their PDs."""
    for place in range(len(order)):
        one, before = order[place], place - 1
        while before >= 0 and borrower[order[before]] == borrower[one]:
            other = order[before]
            joint = min(pd[one], pd[other]) - pd[one] * pd[other]
            covariance[bank[one], bank[other]] += exposure[one] * exposure[other] * joint
            before -= 1


@kernel
def _add_expected(
    bank: Ints, classes: Ints, exposure: Floats, pd: Floats, multipliers: Floats, losses: Floats
) -> None:
    for row in range(len(bank)):
        times, lost, amount, chance = (
            multipliers[classes[row]],
            losses[bank[row]],
            exposure[row],
            pd[row],
        )
        for case in range(len(lost)):
            lost[case] += amount * min(chance * times[case], 1.0)
