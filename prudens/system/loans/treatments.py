"""The class that each loan of the register is in, and the notes on how they were told apart."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Ints
from prudens.schemas.notes import listing
from prudens.system.loans import notes as reasons
from prudens.system.loans.scales import SCALES, is_on_scale
from prudens.system.loans.settings import TREATMENTS, LoanSettings

COUNTED, RISKLESS, OTHER_SECTOR, OVERDUE, LOST, MEMORANDUM = range(len(TREATMENTS))


def treatments(cells: pd.DataFrame, settings: LoanSettings) -> Ints:
    """Return each cell's place in `TREATMENTS`. The worse of status and rating decides."""
    written_off, rating = cells["standing"] == "written_off", cells["rating"]
    lost = written_off | rating.isin(settings.lost)
    overdue = (cells["standing"] == "overdue") | rating.isin(settings.non_performing)
    classes = {
        MEMORANDUM: written_off & (settings.written_off == "memoranda"),
        RISKLESS: rating.isin(settings.left_out) & ~lost & ~overdue,
        OTHER_SECTOR: ~cells["sector"].isin(settings.sectors) & bool(settings.sectors),
        LOST: lost,
        OVERDUE: overdue,
    }
    return np.select(list(classes.values()), list(classes), COUNTED)


def note_scale(context: Context, cells: pd.DataFrame) -> None:
    """Warn where the register's ratings do not look like those that the settings assume."""
    settings = context.section(LoanSettings)
    name = settings.scale or "uruguay"
    ratings = set(cells["rating"])
    declared = {*settings.ratings, *settings.ratings.values(), *settings.left_out}
    # Whoever has set the ratings by hand has a scale of their own.
    defaults = LoanSettings()
    by_hand = (settings.ratings, settings.left_out) != (defaults.ratings, defaults.left_out)
    strangers = sorted(r for r in ratings - declared if not is_on_scale(name, settings.mapped(r)))
    if strangers and (settings.scale or not by_hand):
        context.note(reasons.OTHER_SCALE.note("loans", names=listing(strangers), scale=name))
    if settings.scale is None and settings.lost_ratings is None:
        lost = cells[cells["rating"].isin(settings.lost)]
        alive = np.where(lost["standing"] == "current", lost["loans"], lost["with_pd_below_one"])
        if alive.sum():
            names = listing(sorted(set(lost["rating"])))
            context.note(reasons.LOST_BUT_ALIVE.note("loans", names=names, loans=alive.sum()))
    explained = {
        *SCALES[name].riskless,
        *settings.riskless_ratings,
        *settings.lost,
        *settings.non_performing,
    }
    unexplained = {
        r
        for r in ratings.intersection(settings.left_out)
        if explained.isdisjoint({r, settings.mapped(r)})
    }
    if unexplained:
        context.note(reasons.TAKEN_AS_RISKLESS.note("loans", names=listing(sorted(unexplained))))
    if settings.written_off is None and (
        count := cells["loans"][cells["standing"] == "written_off"].sum()
    ):
        context.note(reasons.WRITTEN_OFF_COUNTED.note("loans", loans=count))
