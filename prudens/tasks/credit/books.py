"""What the credit model takes from each bank's book of loans."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk.adequacy import NonPerforming, required_capital
from prudens.models.creditrisk.borrowers import Borrowers, Keys, owners
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.portfolios import WeightedBook
from prudens.system.loans.book import LoanBook, read_book
from prudens.system.loans.register import Register
from prudens.system.loans.settings import TREATMENTS
from prudens.system.loans.treatments import MEMORANDUM, OTHER_SECTOR
from prudens.tasks.credit.settings import CreditSettings

_AMOUNTS = ["balance", "exposure", "provisions"]


@dataclass(frozen=True)
class Groups:
    """A bank's groups and lone borrowers, in order of `key`, with loans of every class."""

    key: Keys
    # Balances and the counted part of undrawn lines, before collateral and provisions.
    exposure: Floats
    # The part of that which is not exempt from the limit.
    limited: Floats
    # What a default would cost beyond provisions and the provisioning gap.
    loss: Floats


@dataclass(frozen=True, kw_only=True)
class Book:
    """The loans of one bank. A group is one borrower, whose key is the same at every bank."""

    # The performing loans that count, and their totals.
    borrowers: Borrowers
    balance: float
    provisions: float
    required_capital: float
    # Each borrower's worst rating, as a place in the register's.
    rating: Ints
    # By loan: its borrower's place in `borrowers`, its sector's in the register, its exposure.
    owner: Ints
    sector: Ints
    exposure: Floats
    # Loans and amounts by treatment, rating and sector, with those left out.
    totals: pd.DataFrame
    non_performing: NonPerforming
    # `borrowers`, with what could still be lost on overdue loans beyond their gap and provisions.
    # It is `borrowers` itself where that is nothing.
    at_risk: Borrowers
    # The performing balance that collateral reduces to no exposure.
    fully_secured: float
    # The exposure to performing borrowers who have a loan with no PD.
    without_pd: float
    groups: Groups | None


def load_book(context: Context, register: Register, calibration: Calibration, bank: str) -> Book:
    """Load a bank's borrowers, each at its highest PD. A loan with no PD is given 0."""
    settings, months = context.section(CreditSettings), calibration.horizon_months
    pds = calibration.rating_pds(months)
    loans = read_book(context, register, bank, rating_pds=pds, months=months)
    weighted, counts = WeightedBook(loans, register, calibration), loans.performing
    borrowers, worst = weighted.borrowers(counts, loans.exposure, loans.pd)
    owner, sectors = owners(loans.key[counts]), register.sector[loans.cell]
    shown = loans.rating.copy()
    shown[counts] = loans.rating[worst][owner]
    rest = loans.still_at_risk(calibration.not_cured)
    owed, provided = float(loans.balance[counts].sum()), float(loans.provisions[counts].sum())
    return Book(
        borrowers=borrowers,
        balance=owed,
        provisions=provided,
        required_capital=required_capital(
            owed, provided, settings.capital_ratio, settings.risk_weight
        ),
        rating=loans.rating[worst],
        owner=owner,
        sector=sectors[counts],
        exposure=loans.exposure[counts],
        totals=_totals(register, loans, shown, sectors),
        non_performing=loans.non_performing(calibration.not_cured),
        at_risk=weighted.at_risk(loans.pd) if rest.max() > 0 else borrowers,
        fully_secured=float(loans.balance[counts & (loans.exposure == 0)].sum()),
        without_pd=float(borrowers.exposure[np.unique(owner[loans.lacks_pd[counts]])].sum()),
        groups=_groups(loans, rest),
    )


def _groups(loans: LoanBook, rest: Floats) -> Groups:
    owner, owed = loans.borrower, np.where(loans.treatment == MEMORANDUM, 0, loans.owed)
    performing = loans.performing | (loans.treatment == OTHER_SECTOR)
    loss = np.where(performing, (loans.exposure - loans.provisions).clip(0), rest)
    totals = (np.bincount(owner, x).astype(float) for x in (owed, owed * ~loans.exempt, loss))
    return Groups(loans.key[np.diff(owner, prepend=-1) > 0], *totals)


def _totals(register: Register, loans: LoanBook, rating: Ints, sector: Ints) -> pd.DataFrame:
    labels = {"treatment": TREATMENTS, "rating": register.ratings, "sector": register.sectors}
    shape = len(TREATMENTS), len(register.ratings), len(register.sectors)
    group = np.ravel_multi_index((loans.treatment, rating, sector), shape)
    counts = np.bincount(group)
    held = np.flatnonzero(counts)
    places = np.unravel_index(held, shape)
    return pd.DataFrame(
        {
            column: np.array(labels[column], object)[at]
            for column, at in zip(labels, places, strict=True)
        }
        | {"loans": counts[held]}
        | {column: np.bincount(group, getattr(loans, column))[held] for column in _AMOUNTS}
    )
