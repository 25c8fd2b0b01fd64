"""One bank's loans, each with its class, exposure and PD: the book that every model reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.adequacy import NonPerforming, non_performing
from prudens.models.creditrisk.borrowers import Keys, leading, owners
from prudens.system.loans.register import Register
from prudens.system.loans.settings import USUAL_LGD, USUAL_LOSS_RATE, LoanSettings
from prudens.system.loans.treatments import COUNTED, LOST, OVERDUE

_COLUMNS = (
    *("cell", "balance", "undrawn", "mortgages", "other", "lgd", "pd", "provisions"),
    *("currency", "exempt"),
)
_NO_PD = -1.0


@dataclass(frozen=True, kw_only=True)
class LoanBook:
    """A bank's loans in order of their borrowers' keys. Every array has one entry a loan."""

    # The borrower's group, or else the borrower, as a hash that is the same at every bank.
    key: Keys
    # Places in the register's cells, ratings and currencies, and in `TREATMENTS`.
    cell: Ints
    rating: Ints
    currency: Ints
    treatment: Ints
    balance: Floats
    # The part of its undrawn line that a default would draw.
    undrawn: Floats
    # What would be recovered from mortgages, and from other collateral.
    mortgages: Floats
    other: Floats
    lgd: Floats
    provisions: Floats
    # Whether it is exempt from the limit on large exposures.
    exempt: Flags
    # Over the horizon: its own PD or else its rating's, and its rating's alone. Unknown is -1.
    pd: Floats
    rating_pd: Floats
    has_own_pd: Flags
    # Whether its borrower's PD is at least this loan's. That stays so when the loan goes bad, or
    # the borrower's other loans would improve.
    sets_borrower_pd: Flags
    # What a loan with no PD is given: the highest of the bank's loans and of any rating.
    highest_pd: float

    @cached_property
    def borrower(self) -> Ints:
        """Each loan's borrower, numbered from 0."""
        return owners(self.key)

    @cached_property
    def owed(self) -> Floats:
        return self.balance + self.undrawn

    @cached_property
    def exposure(self) -> Floats:
        """What a default would lose, after collateral and before provisions."""
        return self._loss_on(self.owed)

    @cached_property
    def performing(self) -> Flags:
        return np.asarray(self.treatment == COUNTED)

    @cached_property
    def overdue(self) -> Flags:
        return np.asarray(self.treatment == OVERDUE)

    @cached_property
    def lost(self) -> Flags:
        return np.asarray(self.treatment == LOST)

    @cached_property
    def bad(self) -> Flags:
        return self.overdue | self.lost

    @cached_property
    def lacks_pd(self) -> Flags:
        return (self.pd < 0) & (self.owed > 0) & (self.performing | self.bad)

    @property
    def filled_pd(self) -> Floats:
        """The PDs, with the highest in place of a blank, which must not make a bank look safer."""
        return np.where(self.lacks_pd, self.highest_pd, self.pd)

    def worst_loans(self, pds: Floats, held: Flags) -> Ints:
        """Return each borrower's loan of highest PD, among the `held` and those that set its PD."""
        ranked = np.where(held | self.sets_borrower_pd, pds, 2 * _NO_PD)
        return leading(self.borrower, ranked, self.rating_pd, self.rating)

    def has_any(self, held: Flags) -> Flags:
        """Return whether each borrower has one of these loans."""
        return np.bincount(self.borrower, held) > 0

    def non_performing(self, not_cured: float) -> NonPerforming:
        """Total the overdue and lost loans. An overdue one loses the share `not_cured`."""
        bad = self.bad
        drawn = self._loss_on(self.balance, bad)
        flags = self.overdue[bad], self.lost[bad]
        return non_performing(self.balance[bad], drawn, self.provisions[bad], *flags, not_cured)

    def still_at_risk(self, not_cured: float) -> Floats:
        """Return what each bad loan could lose beyond its provisions and its provisioning gap."""
        bad, rest = self.bad, np.zeros(len(self.key))
        drawn = self._loss_on(self.balance, bad)
        taken = np.maximum(np.where(self.lost[bad], 1, not_cured) * drawn, self.provisions[bad])
        rest[bad] = self.exposure[bad] - np.minimum(taken, drawn)
        return rest

    def _loss_on(self, amounts: Floats, which: Any = slice(None)) -> Floats:
        unsecured = amounts[which] - self.mortgages[which] - self.other[which]
        return np.asarray(np.maximum(unsecured, 0) * self.lgd[which])


def read_book(
    context: Context,
    register: Register,
    bank: str,
    *,
    rating_pds: Mapping[str, float],
    months: float = 12,
    uplift: float = 1.0,
    loss_rate: float = USUAL_LOSS_RATE,
    where: str = "true",
) -> LoanBook:
    """Read a bank's loans, with their PDs over a horizon.

    Parameters
    ----------
    rating_pds, months
        The PD of each rating that has one, and its horizon.
    uplift
        Multiplies the hazard behind a loan's own PD.
    loss_rate
        The yearly loss from which a PD is implied, where no loan or rating has one.
    where
        An SQL condition on the loans.
    """
    loans = register.files.read(context.data, [bank], {name: name for name in _COLUMNS}, where)
    cell, own = loans["cell"], loans.pop("pd")
    rating, has_own_pd = register.rating[cell], own >= 0
    rating_pd = np.array([rating_pds.get(name, _NO_PD) for name in register.ratings])[rating]
    pd, own_months = rating_pd.copy(), context.section(LoanSettings).loan_pd_months
    pd[has_own_pd] = convert_pd(own[has_own_pd], uplift * months / own_months)
    if (highest := max([pd.max(initial=_NO_PD), *rating_pds.values()])) < 0:
        highest = convert_pd(min(1.0, loss_rate / USUAL_LGD), months / 12)
    is_bad = np.isin(register.treatment, (OVERDUE, LOST))
    return LoanBook(
        **loans,
        rating=rating,
        treatment=register.treatment[cell],
        pd=pd,
        rating_pd=rating_pd,
        has_own_pd=has_own_pd,
        sets_borrower_pd=((register.treatment == COUNTED) | (is_bad & register.is_rated))[cell],
        highest_pd=float(highest),
    )
