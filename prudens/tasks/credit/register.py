"""The split register, checked against the settings and the calibration. It writes only notes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Ints
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.tasks.credit import notes as reasons
from prudens.tasks.credit.calibration import Calibration
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.treatments import COUNTED, LOST, OVERDUE, note_scale, treatments
from prudens.tasks.shared.products import REGISTER
from prudens.tasks.shared.register import SplitRegister


@dataclass(frozen=True)
class Register:
    """The banks' current loans, ready to be read one bank at a time. It can be kept."""

    # The banks that have performing loans, each with a PD, in order.
    banks: list[str]
    # Those that are stopped, because a performing loan has none.
    without_pd: list[str]
    files: SplitRegister
    ratings: list[str]
    # None stands for loans with no sector.
    sectors: list[str | None]
    # By cell of the files: places in `ratings`, `sectors` and `TREATMENTS`.
    rating: Ints
    sector: Ints
    treatment: Ints
    # Whether the cell's rating has a part in the distribution, and so a say in a borrower's PD.
    is_rated: Flags


def open_register(context: Context, calibration: Calibration) -> Register | None:
    """Check the current snapshots against the calibration. Return None if there are none."""
    if (files := context.use(REGISTER)) is None:
        return None
    settings, cells = context.section(CreditSettings), files.cells
    treatment, is_rated = treatments(cells, settings), ~cells["rating"].isin(settings.left_out)
    mapped = cells.assign(
        rating=cells["rating"].map(settings.mapped).where(is_rated, cells["rating"])
    )
    counted = mapped[treatment == COUNTED]
    _check_sectors(context, sorted(cells["sector"].dropna().unique()))
    note_scale(context, cells)
    troubled = np.isin(treatment, (OVERDUE, LOST))
    stopped = _without_pds(context, counted, calibration, nothing_else=not troubled.any())
    _note_gaps(context, counted, mapped[(treatment == COUNTED) | troubled], calibration)
    lenders = list(counted["bank"].unique())
    context.note(*(reasons.NOTHING_COUNTED.note(b) for b in files.banks if b not in lenders))
    rating, ratings = pd.factorize(mapped["rating"], sort=True)
    sector, sectors = pd.factorize(cells["sector"], sort=True)
    return Register(
        [bank for bank in lenders if bank not in stopped],
        stopped,
        files,
        list(ratings),
        [None, *sectors],
        rating.astype(np.int64),
        sector.astype(np.int64) + 1,
        treatment,
        is_rated.to_numpy(),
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


def _without_pds(
    context: Context, cells: pd.DataFrame, calibration: Calibration, nothing_else: bool
) -> list[str]:
    """Return the banks that a loan with no PD stops. If that leaves nothing to do, refuse."""
    known = calibration.ratings.names if calibration.ratings else []
    lacking = cells[~cells["rating"].isin(known) & (cells["without_pd"] > 0)]
    owing = lacking[lacking["owing_without_pd"] > 0]
    stopped = list(owing["bank"].unique())
    if nothing_else and stopped and len(stopped) == cells["bank"].nunique():
        ratings, banks = (listing(sorted(set(owing[name]))) for name in ("rating", "bank"))
        raise PrudensError(
            f"{owing['owing_without_pd'].sum():,} loans rated {ratings} (at {banks}) have no PD: "
            "neither a pd of their own nor cohorts for their rating. "
            + (f"There are cohorts for {listing(known)}. " if known else "")
            + "Add the rating to default_history, fill the pd column of loans, map the rating in "
            "credit.ratings, or list it in credit.riskless_ratings or credit.lost_ratings."
        )
    for bank, rows in lacking.groupby("bank"):
        reason = reasons.LOANS_WITHOUT_PD if bank in stopped else reasons.EMPTY_LOANS_WITHOUT_PD
        names = listing(sorted(set(rows["rating"])))
        context.note(reason.note(str(bank), loans=rows["without_pd"].sum(), names=names))
    return stopped


def _note_gaps(
    context: Context, cells: pd.DataFrame, provisioned: pd.DataFrame, calibration: Calibration
) -> None:
    bare = provisioned[provisioned["without_provisions"] > 0]
    if len(bare):
        banks, loans = listing(list(bare["bank"].unique())), int(bare["without_provisions"].sum())
        context.note(reasons.NO_PROVISIONS.note("credit", names=banks, loans=loans))
    present = set(cells[context.section(CreditSettings).weights_by].fillna("∅"))
    if calibration.classes and (unweighted := sorted(present - set(calibration.classes))):
        context.note(reasons.NO_WEIGHTS.note("credit", names=listing(unweighted)))
