"""Each bank's borrowers, from the register. It writes notes, not tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.adequacy import required_capital
from prudens.models.creditrisk.borrowers import Borrowers, leading, owners
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.tasks.credit import notes as reasons
from prudens.tasks.credit.calibration import Calibration
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.shared.products import REGISTER
from prudens.tasks.shared.register import Columns, SplitRegister

_AMOUNTS = ["balance", "exposure", "provisions"]
TREATMENTS = ["counted", "excluded_rating", "other_sector"]


@dataclass(frozen=True)
class Register:
    """The banks' current loans, ready to be read one bank at a time. It can be kept."""

    # The banks that have a loan that counts, in order.
    banks: list[str]
    files: SplitRegister
    ratings: list[str]
    # None stands for loans with no sector.
    sectors: list[str | None]
    # By cell of the files: places in `ratings`, `sectors` and `TREATMENTS`.
    rating: Ints
    sector: Ints
    treatment: Ints


@dataclass(frozen=True)
class Book:
    """The loans of one bank that count. A borrower's key is the same at every bank."""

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


def open_register(context: Context, calibration: Calibration) -> Register | None:
    """Check the current snapshots against the calibration. Return None if there are none."""
    if (files := context.use(REGISTER)) is None:
        return None
    settings, cells = context.section(CreditSettings), files.cells
    elsewhere = ~cells["sector"].isin(settings.sectors) & bool(settings.sectors)
    treatment = np.where(cells["rating"].isin(settings.left_out), 1, 2 * elsewhere.to_numpy())
    mapped = cells.assign(rating=cells["rating"].map(settings.mapped))
    counted = mapped[treatment == 0]
    _check_sectors(context, sorted(cells["sector"].dropna().unique()))
    _check_pds(counted, calibration)
    _note_gaps(context, counted, calibration)
    banks = list(counted["bank"].unique())
    context.note(
        *(reasons.NOTHING_COUNTED.note(b) for b in cells["bank"].unique() if b not in banks)
    )
    rating, ratings = pd.factorize(
        mapped["rating"].where(treatment != 1, cells["rating"]), sort=True
    )
    sector, sectors = pd.factorize(cells["sector"], sort=True)
    return Register(
        banks,
        files,
        list(ratings),
        [None, *sectors],
        rating.astype(np.int64),
        sector.astype(np.int64) + 1,
        treatment,
    )


def load_book(
    context: Context, register: Register, calibration: Calibration, bank: str, months: float
) -> Book:
    """A bank's borrowers, each at its highest PD over a horizon of `months`."""
    settings, loans = context.section(CreditSettings), register.files.loans(context.data, bank)
    cell = loans["cell"]
    treatment, ratings, sectors = (
        codes[cell] for codes in (register.treatment, register.rating, register.sector)
    )
    counts = treatment == 0
    key, balance, exposure, provisions, own = (
        loans[column][counts] for column in ("key", *_AMOUNTS, "pd")
    )
    rating, sector, owner = ratings[counts], sectors[counts], owners(key)
    by_rating = calibration.rating_pds(months)
    rated = np.array([by_rating.get(name, -1.0) for name in register.ratings])[rating]
    pds = rated.copy()
    pds[own >= 0] = convert_pd(own[own >= 0], months / settings.loan_pd_months)
    worst = leading(owner, pds, rated, rating)
    rows = {name: row for row, name in enumerate(calibration.classes)}
    names, codes = (
        (register.sectors, sector[leading(owner, balance, sector)])
        if settings.weights_by == "sector"
        else (register.ratings, rating[worst])
    )
    classes = np.array([rows.get(name or "", len(rows)) for name in names], np.int64)[codes]
    ratings[counts] = rating[worst][owner]
    owed, provided = float(balance.sum()), float(provisions.sum())
    return Book(
        Borrowers(key[worst], np.bincount(owner, exposure).astype(float), pds[worst], classes),
        owed,
        provided,
        required_capital(owed, provided, settings.capital_ratio, settings.risk_weight),
        rating[worst],
        owner,
        sector,
        exposure,
        _totals(register, loans, treatment, ratings, sectors),
    )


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


def _check_sectors(context: Context, sectors: list[str]) -> None:
    wanted = context.section(CreditSettings).sectors
    absent = [name for name in wanted if name not in sectors]
    if absent and len(absent) == len(wanted):
        raise PrudensError(
            f"credit.sectors asks for {listing(absent)}, but no loan is in such a sector. "
            f"{suggestion(absent[0], sectors)}"
        )
    if absent:
        context.note(reasons.SECTOR_ABSENT.note("credit", names=listing(absent)))


def _check_pds(cells: pd.DataFrame, calibration: Calibration) -> None:
    known = calibration.ratings.names if calibration.ratings else []
    lacking = cells[~cells["rating"].isin(known) & (cells["without_pd"] > 0)]
    if len(lacking):
        ratings, banks = (listing(sorted(set(lacking[name]))) for name in ("rating", "bank"))
        raise PrudensError(
            f"{lacking['without_pd'].sum():,} loans rated {ratings} (at {banks}) have no PD: "
            "neither a pd of their own nor cohorts for their rating. "
            + (f"There are cohorts for {listing(known)}. " if known else "")
            + "Add the rating to default_history, fill the pd column of loans, map the rating in "
            "credit.ratings, or list it in credit.excluded_ratings."
        )


def _note_gaps(context: Context, cells: pd.DataFrame, calibration: Calibration) -> None:
    bare = cells[cells["without_provisions"] > 0]
    if len(bare):
        banks, loans = listing(list(bare["bank"].unique())), int(bare["without_provisions"].sum())
        context.note(reasons.NO_PROVISIONS.note("credit", names=banks, loans=loans))
    present = set(cells[context.section(CreditSettings).weights_by].fillna("∅"))
    if calibration.classes and (unweighted := sorted(present - set(calibration.classes))):
        context.note(reasons.NO_WEIGHTS.note("credit", names=listing(unweighted)))
