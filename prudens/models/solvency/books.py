"""The banks' loans, summed so that any scenario or path can be run without the loans themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy import sparse

from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk.borrowers import Keys, leading, owners
from prudens.models.outlook.losses import Loans, loan_parts
from prudens.models.outlook.severity import COVERS, FLOOR, Severity

# A loan's own yearly PD is shared between the two of these that are around it.
OWN_PDS = np.append(0.0, np.geomspace(2.5e-4, 1, 25))
# Those of `Severity.parts`, and then the floor.
PARTS = 4 * len(COVERS) + 1


def part_lgds(severity: Severity) -> Floats:
    """Return what a unit of each part loses on default, as paths by quarters by parts."""
    return np.pad(severity.parts(), ((0, 0), (0, 0), (0, 1)), constant_values=FLOOR)


@dataclass(frozen=True)
class Lending:
    """One bank's loans, in order of their borrowers' keys."""

    key: Keys
    # The rating, sector and currency by which a scenario may pick it out, as one number.
    segment: Ints
    # Its place among the ratings, or -1 if it goes by its twelve-month `pd`.
    rating: Ints
    pd: Floats
    loans: Loans
    # The share of it that has defaulted already.
    defaulted: Floats


@dataclass(frozen=True)
class Rows:
    """Sums of loans. A row's kind is a place among the ratings and then among `OWN_PDS`."""

    bank: Ints
    segment: Ints
    kind: Ints
    # A `scipy.sparse.csr_array` of rows by parts.
    parts: Any


@dataclass(frozen=True)
class Singles:
    """The borrowers that would cost each bank most. They are in its `Rows` too."""

    bank: Ints
    key: Keys
    # 0 for a bank's largest.
    rank: Ints
    segment: Ints
    # Borrowers by kinds, and by parts.
    kinds: Floats
    parts: Floats


@dataclass(frozen=True)
class Books:
    """The loans of some banks."""

    rows: Rows
    singles: Singles
    # By bank: the parts of the loans that have defaulted already, and the size of a typical loss
    # on a borrower who is not among the singles.
    defaulted: Floats
    lump: Floats

    @classmethod
    def joined(cls, books: Sequence["Books"]) -> "Books":
        """Return one of several, each of which holds one bank, with the banks in this order."""

        def stacked(pieces: Sequence[Any]) -> Any:
            pieces = [replace(piece, bank=piece.bank + n) for n, piece in enumerate(pieces)]
            columns = ([getattr(p, each.name) for p in pieces] for each in fields(pieces[0]))
            return type(pieces[0])(
                *(sparse.vstack(c) if sparse.issparse(c[0]) else np.concatenate(c) for c in columns)
            )

        return cls(
            stacked([book.rows for book in books]),
            stacked([book.singles for book in books]),
            np.concatenate([book.defaulted for book in books]),
            np.concatenate([book.lump for book in books]),
        )


def sum_book(lending: Lending, ratings: int, severity: Severity, singly: int = 10) -> Books:
    """Sum one bank's loans. The `singly` largest borrowers are those under one `severity`."""
    count, kinds, balance = len(lending.key), ratings + len(OWN_PDS), lending.loans.balance
    loan, part, amount = loan_parts(replace(lending.loans, owner=np.arange(count)))
    loan, part = np.append(loan, np.arange(count)), np.append(part, np.full(count, PARTS - 1))
    amount = np.append(amount, balance)
    defaulted = np.bincount(part, amount * lending.defaulted[loan], PARTS)
    amount *= 1 - lending.defaulted[loan]

    place = np.interp(lending.pd, OWN_PDS, np.arange(len(OWN_PDS))).clip(max=len(OWN_PDS) - 1.0)
    lower = np.minimum(place.astype(np.int64), len(OWN_PDS) - 2)
    kind = np.where(lending.rating < 0, ratings + lower, lending.rating)
    upper = np.where(lending.rating < 0, place - lower, 0)
    held = np.flatnonzero(np.bincount(lending.segment))
    row = np.searchsorted(held, lending.segment) * kinds + kind
    cell, size, above = row[loan] * PARTS + part, len(held) * kinds * PARTS, amount * upper[loan]
    table = np.bincount(cell, amount - above, size)
    table[PARTS:] += np.bincount(cell, above, size)[:-PARTS]
    table = table.reshape(-1, PARTS)
    used = np.flatnonzero(table.any(axis=1))
    rows = Rows(0 * used, held[used // kinds], used % kinds, sparse.csr_array(table[used]))

    owner = owners(lending.key)
    loan_loss = np.bincount(loan, amount * part_lgds(severity)[0, 0, part], count)
    loss = np.bincount(owner, loan_loss)
    large = np.sort(np.argpartition(-loss, min(singly, len(loss) - 1))[:singly])
    theirs = np.flatnonzero(np.isin(owner, large))
    main = theirs[leading(owners(lending.key[theirs]), loan_loss[theirs])] if singly else theirs
    single = np.full(count, len(large))
    single[theirs] = np.searchsorted(large, owner[theirs])
    parts = np.bincount(single[loan] * PARTS + part, amount, (len(large) + 1) * PARTS)
    shares, at = np.zeros((len(large), kinds + 1)), np.arange(len(large))
    shares[at, kind[main]], shares[at, kind[main] + 1] = 1 - upper[main], upper[main]
    singles = Singles(
        0 * large,
        lending.key[main],
        np.argsort(np.argsort(-loss[large], kind="stable")),
        lending.segment[main],
        shares[:, :-1],
        parts.reshape(-1, PARTS)[:-1].astype(float),
    )
    expected = np.where(single == len(large), lending.pd * loan_loss, 0)
    lump = expected @ loss[owner] / (expected.sum() or 1)
    return Books(rows, singles, defaulted[None].astype(float), np.array([lump]))
