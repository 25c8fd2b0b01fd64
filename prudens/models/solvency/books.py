"""The register's loans, summed so that a scenario or path can be run without reading them again.

Loans are summed by bank, segment, grade and part. A segment is a combination of rating, sector and
currency, which a scenario can shock by itself. A grade is a rating or, for a loan with a PD of its
own, a point of `OWN_PDS`. A part is a slice of a balance that has one LGD: see `loan_parts`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy import sparse

from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk.borrowers import Keys, leading, owners
from prudens.models.outlook.losses import Loans, loan_parts
from prudens.models.outlook.severity import COVERS, FLOOR, Severity

# A grid of yearly PDs. A loan with a PD of its own is split between the two points around it.
OWN_PDS = np.append(0.0, np.geomspace(2.5e-4, 1, 25))
# The number of parts: those of `Severity.parts`, and a last one that loses the LGD's floor.
PARTS = 4 * len(COVERS) + 1


def part_lgds(severity: Severity) -> Floats:
    """Return what a unit of each part loses on default, as paths by quarters by parts."""
    return np.pad(severity.parts(), ((0, 0), (0, 0), (0, 1)), constant_values=FLOOR)


@dataclass(frozen=True)
class Lending:
    """One bank's loans, in order of their borrowers' keys. Each array has one value a loan."""

    key: Keys
    segment: Ints
    # The index of the loan's rating, or -1 if it goes by its own twelve-month `pd`.
    rating: Ints
    pd: Floats
    loans: Loans
    # The share of the loan that has defaulted already.
    defaulted: Floats


@dataclass(frozen=True)
class Rows:
    """Performing balances, in one row for each bank, segment and grade that has any."""

    bank: Ints
    segment: Ints
    grade: Ints
    # A `scipy.sparse.csr_array` of rows by parts.
    parts: Any


@dataclass(frozen=True)
class LargeBorrowers:
    """The borrowers whose default would cost each bank most. `Rows` counts their loans too."""

    bank: Ints
    key: Keys
    # The borrower's rank by loss at its bank; 0 is the largest.
    rank: Ints
    segment: Ints
    # Borrowers by grades: the weight of each grade in the borrower's PD.
    grades: Floats
    # Borrowers by parts: the performing balance.
    parts: Floats


@dataclass(frozen=True)
class Books:
    """The summed loans of one or more banks."""

    rows: Rows
    large: LargeBorrowers
    # Banks by parts: the balance that has defaulted already.
    defaulted: Floats
    # By bank: the loss when one of the other borrowers defaults, averaged by expected loss.
    typical_loss: Floats

    @classmethod
    def joined(cls, books: Sequence["Books"]) -> "Books":
        """Join books of one bank each. The banks are numbered in the order given."""

        def stacked(pieces: Sequence[Any]) -> Any:
            pieces = [replace(piece, bank=piece.bank + n) for n, piece in enumerate(pieces)]
            columns = ([getattr(p, each.name) for p in pieces] for each in fields(pieces[0]))
            return type(pieces[0])(
                *(sparse.vstack(c) if sparse.issparse(c[0]) else np.concatenate(c) for c in columns)
            )

        return cls(
            stacked([book.rows for book in books]),
            stacked([book.large for book in books]),
            np.concatenate([book.defaulted for book in books]),
            np.concatenate([book.typical_loss for book in books]),
        )


def sum_book(lending: Lending, ratings: int, severity: Severity, large_count: int = 10) -> Books:
    """Sum one bank's loans into `Books`.

    `ratings` is the number of ratings. The `large_count` borrowers who would lose most, under the
    first path and quarter of `severity`, are also kept one by one.
    """
    count, grades, balance = len(lending.key), ratings + len(OWN_PDS), lending.loans.balance
    loan, part, amount = loan_parts(replace(lending.loans, owner=np.arange(count)))
    loan, part = np.append(loan, np.arange(count)), np.append(part, np.full(count, PARTS - 1))
    amount = np.append(amount, balance)
    defaulted = np.bincount(part, amount * lending.defaulted[loan], PARTS)
    amount *= 1 - lending.defaulted[loan]

    place = np.interp(lending.pd, OWN_PDS, np.arange(len(OWN_PDS))).clip(max=len(OWN_PDS) - 1.0)
    lower = np.minimum(place.astype(np.int64), len(OWN_PDS) - 2)
    grade = np.where(lending.rating < 0, ratings + lower, lending.rating)
    upper = np.where(lending.rating < 0, place - lower, 0)
    present = np.flatnonzero(np.bincount(lending.segment))
    row = np.searchsorted(present, lending.segment) * grades + grade
    cell, size, above = (
        row[loan] * PARTS + part,
        len(present) * grades * PARTS,
        amount * upper[loan],
    )
    table = np.bincount(cell, amount - above, size)
    table[PARTS:] += np.bincount(cell, above, size)[:-PARTS]
    table = table.reshape(-1, PARTS)
    used = np.flatnonzero(table.any(axis=1))
    rows = Rows(0 * used, present[used // grades], used % grades, sparse.csr_array(table[used]))

    owner = owners(lending.key)
    loan_loss = np.bincount(loan, amount * part_lgds(severity)[0, 0, part], count)
    loss = np.bincount(owner, loan_loss)
    large = np.sort(np.argpartition(-loss, min(large_count, len(loss) - 1))[:large_count])
    theirs = np.flatnonzero(np.isin(owner, large))
    main = (
        theirs[leading(owners(lending.key[theirs]), loan_loss[theirs])] if large_count else theirs
    )
    large_index = np.full(count, len(large))
    large_index[theirs] = np.searchsorted(large, owner[theirs])
    parts = np.bincount(large_index[loan] * PARTS + part, amount, (len(large) + 1) * PARTS)
    shares, at = np.zeros((len(large), grades + 1)), np.arange(len(large))
    shares[at, grade[main]], shares[at, grade[main] + 1] = (1 - upper[main], upper[main])
    largest = LargeBorrowers(
        0 * large,
        lending.key[main],
        np.argsort(np.argsort(-loss[large], kind="stable")),
        lending.segment[main],
        shares[:, :-1],
        parts.reshape(-1, PARTS)[:-1].astype(float),
    )
    expected = np.where(large_index == len(large), lending.pd * loan_loss, 0)
    typical_loss = expected @ loss[owner] / (expected.sum() or 1)
    return Books(rows, largest, defaulted[None].astype(float), np.array([typical_loss]))
