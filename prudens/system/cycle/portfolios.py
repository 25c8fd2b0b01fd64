"""A bank's book joined to the cycle: its borrowers' factor weights, and its loans' cohorts."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.creditrisk.borrowers import Borrowers, leading, owners
from prudens.system.cycle.calibration import Calibration
from prudens.system.loans.book import LoanBook
from prudens.system.loans.register import Register


@dataclass(frozen=True)
class WeightedBook:
    """A book whose borrowers each fall in one class of the factor weights."""

    book: LoanBook
    register: Register
    calibration: Calibration

    def borrowers(self, held: Flags, exposure: Floats, pds: Floats) -> tuple[Borrowers, Ints]:
        """Return the borrowers of some loans, each at its highest PD, and the loan that has it."""
        book, register = self.book, self.register
        worst, owner = book.worst_loans(pds, held)[book.has_any(held)], owners(book.key[held])
        names: list[str | None] = [*register.ratings]
        codes = book.rating[worst]
        if self.calibration.weights_by == "sector":
            names, sectors = register.sectors, register.sector[book.cell[held]]
            codes = sectors[leading(owner, book.balance[held], sectors)]
        rows = {name: row for row, name in enumerate(self.calibration.classes)}
        classes = np.array([rows.get(name or "", len(rows)) for name in names], np.int64)[codes]
        summed = np.bincount(owner, exposure[held]).astype(float)
        return Borrowers(book.key[worst], summed, pds[worst].clip(0), classes), worst

    def at_risk(self, pds: Floats) -> Borrowers:
        """Return the performing borrowers at these PDs, and what bad loans could still lose."""
        book = self.book
        rest = book.still_at_risk(self.calibration.not_cured)
        exposure = np.where(book.performing, book.exposure, rest)
        # What cures is at risk again, at the highest PD if it has none.
        pds = np.where(rest > 0, book.filled_pd, pds)
        return self.borrowers(book.performing | (rest > 0), exposure, pds)[0]


def cohort_ratings(book: LoanBook, register: Register, ratings: list[str]) -> Ints:
    """Return each loan's place among the ratings that have cohorts; -1 if its PD is not theirs."""
    places = np.array([ratings.index(n) if n in ratings else -1 for n in register.ratings])
    return np.where(book.has_own_pd, -1, places[book.rating])
