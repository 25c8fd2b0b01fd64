"""The register checked against the calibration: which lenders' loans all have a PD."""

from dataclasses import replace

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.settings import CycleSettings
from prudens.system.loans import notes as reasons
from prudens.system.loans.products import REGISTER
from prudens.system.loans.register import Register
from prudens.system.loans.treatments import COUNTED, LOST, OVERDUE, note_scale


def open_register(context: Context, calibration: Calibration) -> Register | None:
    """Check the current snapshots against the calibration. Return None if there are none."""
    if (files := context.use(REGISTER)) is None:
        return None
    register, cells = Register.of(files, context.section(CycleSettings)), files.cells
    mapped = cells.assign(rating=np.array(register.ratings, object)[register.rating])
    counts, bad = register.treatment == COUNTED, np.isin(register.treatment, (OVERDUE, LOST))
    _check_sectors(context, sorted(cells["sector"].dropna().unique()))
    note_scale(context, cells)
    stopped = _without_pds(context, mapped[counts], calibration, nothing_else=not bad.any())
    _note_gaps(context, mapped[counts], mapped[counts | bad], calibration)
    context.note(*(reasons.NOTHING_COUNTED.note(b) for b in files.banks if b not in register.banks))
    priced = [bank for bank in register.banks if bank not in stopped]
    return replace(register, banks=priced, without_pd=stopped)


def _check_sectors(context: Context, sectors: list[str]) -> None:
    wanted = context.section(CycleSettings).sectors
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
    present = set(cells[context.section(CycleSettings).weights_by].fillna("∅"))
    if calibration.classes and (unweighted := sorted(present - set(calibration.classes))):
        context.note(reasons.NO_WEIGHTS.note("credit", names=listing(unweighted)))
