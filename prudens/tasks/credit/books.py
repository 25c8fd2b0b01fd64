"""Each bank's borrowers, from the register. It writes notes, not tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.adequacy import NonPerforming, non_performing, required_capital
from prudens.models.creditrisk.borrowers import Borrowers, Keys, leading, owners
from prudens.system.cycle.calibration import Calibration
from prudens.system.loans.files import Columns
from prudens.system.loans.register import Register
from prudens.system.loans.settings import TREATMENTS
from prudens.system.loans.treatments import COUNTED, LOST, MEMORANDUM, OTHER_SECTOR, OVERDUE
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


@dataclass(frozen=True)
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


def load_book(
    context: Context,
    register: Register,
    calibration: Calibration,
    bank: str,
    months: float,
    fill_pds: bool = False,
    with_groups: bool = False,
) -> Book:
    """Load a bank's borrowers, each at its highest PD over a horizon of `months`.

    A loan with no PD is given 0 or, with `fill_pds`, the highest that the bank or a rating has.
    """
    settings, loans = context.section(CreditSettings), register.files.loans(context.data, bank)
    cell, own = loans["cell"], loans["pd"]
    treatment, ratings, sectors = (
        codes[cell] for codes in (register.treatment, register.rating, register.sector)
    )
    by_rating = calibration.rating_pds(months)
    rated = np.array([by_rating.get(name, -1.0) for name in register.ratings])[ratings]
    pds = rated.copy()
    pds[own >= 0] = convert_pd(own[own >= 0], months / settings.loan_pd_months)
    counts, overdue = treatment == COUNTED, treatment == OVERDUE
    owes = loans["balance"] + loans["undrawn"] > 0
    highest = max([pds.max(), *by_rating.values(), 0.0])
    if fill_pds:
        pds[counts & (pds < 0) & owes] = highest
    troubled = overdue | (treatment == LOST)
    # A loan that goes bad must not improve its borrower's others, so its PD keeps its say.
    has_say = counts | (troubled & register.is_rated[cell])
    rows = {name: row for row, name in enumerate(calibration.classes)}

    def gathered(held: Flags, exposure: Floats, pds: Floats) -> tuple[Borrowers, Ints, Ints]:
        """Return the borrowers of some loans, each one's worst rating, and each loan's owner."""
        voters = np.flatnonzero(held | has_say)
        voter = owners(loans["key"][voters])
        worst = voters[leading(voter, pds[voters], rated[voters], ratings[voters])]
        worst = worst[np.bincount(voter, held[voters], len(worst)) > 0]
        owner = owners(loans["key"][held])
        names, codes = (
            (register.sectors, sectors[held][leading(owner, loans["balance"][held], sectors[held])])
            if settings.weights_by == "sector"
            else (register.ratings, ratings[worst])
        )
        classes = np.array([rows.get(name or "", len(rows)) for name in names], np.int64)[codes]
        summed = np.bincount(owner, exposure[held]).astype(float)
        return (
            Borrowers(loans["key"][worst], summed, pds[worst].clip(0), classes),
            ratings[worst],
            owner,
        )

    exposure, balance, provisions = loans["exposure"], loans["balance"], loans["provisions"]
    borrowers, worst_rating, owner = gathered(counts, exposure, pds)
    drawn, lost = loans["drawn"], treatment == LOST
    bad = non_performing(balance, drawn, provisions, overdue, lost, calibration.not_cured)
    # What a bad loan could still lose: what has not been taken as lost, and its undrawn line.
    taken = np.maximum(np.where(lost, 1, calibration.not_cured) * drawn, provisions)
    rest = np.where(troubled, exposure - np.minimum(taken, drawn), 0)
    at_risk = borrowers
    if rest.max() > 0:
        # What cures is at risk again, at the highest PD there is if it has none of its own.
        again = np.where((rest > 0) & (pds < 0), highest, pds)
        at_risk = gathered(counts | (rest > 0), np.where(counts, exposure, rest), again)[0]
    shown = ratings.copy()
    shown[counts] = worst_rating[owner]
    owed, provided = float(balance[counts].sum()), float(provisions[counts].sum())
    return Book(
        borrowers,
        owed,
        provided,
        required_capital(owed, provided, settings.capital_ratio, settings.risk_weight),
        worst_rating,
        owner,
        sectors[counts],
        exposure[counts],
        _totals(register, loans, treatment, shown, sectors),
        bad,
        at_risk,
        float(balance[counts & (exposure == 0)].sum()),
        float(borrowers.exposure[np.unique(owner[((pds < 0) & owes)[counts]])].sum()),
        _groups(loans, treatment, rest) if with_groups else None,
    )


def _groups(loans: Columns, treatment: Ints, rest: Floats) -> Groups:
    owner = owners(loans["key"])
    owed = np.where(treatment == MEMORANDUM, 0, loans["balance"] + loans["undrawn"])
    performing = (treatment == COUNTED) | (treatment == OTHER_SECTOR)
    loss = np.where(performing, (loans["exposure"] - loans["provisions"]).clip(0), rest)
    totals = (np.bincount(owner, x).astype(float) for x in (owed, owed * ~loans["exempt"], loss))
    return Groups(loans["key"][np.diff(owner, prepend=-1) > 0], *totals)


def _totals(
    register: Register, loans: Columns, treatment: Ints, rating: Ints, sector: Ints
) -> pd.DataFrame:
    labels = {"treatment": TREATMENTS, "rating": register.ratings, "sector": register.sectors}
    shape = len(TREATMENTS), len(register.ratings), len(register.sectors)
    group = np.ravel_multi_index((treatment, rating, sector), shape)
    counts = np.bincount(group)
    held = np.flatnonzero(counts)
    places = np.unravel_index(held, shape)
    return pd.DataFrame(
        {
            column: np.array(labels[column], object)[at]
            for column, at in zip(labels, places, strict=True)
        }
        | {"loans": counts[held]}
        | {column: np.bincount(group, loans[column])[held] for column in _AMOUNTS}
    )
