"""Borrowers' moves between ratings, into default and out of debt, counted from the register."""

from dataclasses import dataclass

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.outlook import cohort_matrix
from prudens.models.outlook.moves import over
from prudens.schemas.notes import listing
from prudens.schemas.periods import months_before
from prudens.system.cycle import notes as reasons
from prudens.system.cycle.calendar import Calendar
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.counting import followed
from prudens.system.cycle.move_counts import count_period
from prudens.system.cycle.settings import HORIZON_MONTHS, CycleSettings
from prudens.system.loans.register import Register
from prudens.warehouse.layers import Snapshot

# Moves are counted over a year, and further back, up to these months, until there are enough.
_MOST_MONTHS, _ENOUGH_MOVES = 60, 100_000
# If more than this share of at least so many borrowers go in one period, they have not repaid.
_MOST_GONE, _LEAST_BORROWERS = 0.8, 10
# Added to each rating's borrowers, so that one or two of them do not set its PD.
_STAYERS = 5


@dataclass(frozen=True)
class Moves:
    """By period, counts of moves among `ratings`, and then default and repayment."""

    calendar: Calendar
    # From the safest: the riskless ones, those with cohorts, and those with none.
    ratings: list[str]
    riskless: int
    counts: dict[int, Floats]

    @property
    def total(self) -> Floats:
        return np.asarray(np.sum(list(self.counts.values()), axis=0))

    def of_survivors(self, names: list[str], months: int) -> Floats:
        """Return the moves among some ratings, in `months`, of borrowers who do not default.

        Repayment follows the cycle, so its rate is the last year's. Whoever moves to a rating with
        no cohorts keeps the risk that it had.
        """
        first = max(self.counts) - HORIZON_MONTHS / self.calendar.months
        recent = np.sum([each for period, each in self.counts.items() if period > first], axis=0)
        stayers = _STAYERS * np.eye(len(recent))
        recent, total = recent + stayers, self.total + stayers
        recent[:, -2] = 0
        repaid = cohort_matrix(recent)[:, -1]
        total[:, -2:] = 0
        matrix = cohort_matrix(total) * (1 - repaid[:, None])
        matrix[:, -1] += repaid
        matrix = over(matrix, months / self.calendar.months)
        held = [self.ratings.index(name) for name in names]
        unrated = matrix[held, self.riskless + len(names) : -2].sum(axis=1)
        return np.asarray(matrix[np.ix_(held, held)] + np.diag(unrated))


def count_moves(context: Context, calibration: Calibration, register: Register) -> Moves | None:
    """Count the latest periods' moves. Return None if no two snapshots are a period apart."""
    data, settings = context.data, context.section(CycleSettings)
    layers = data.layers["loans"]
    snapshots = set[Snapshot]().union(*(layer.snapshots for layer in layers))
    columns = {column for layer in layers for column in layer.file.batch.reading.columns}
    oldest = months_before(context.as_of, _MOST_MONTHS)
    # What a bank still reports after its end is no sign of how its borrowers fare.
    sources = followed(data, snapshots, settings.shared_borrowers)
    snapshots = {(b, day) for (b, day), source in sources.items() if b == source and day >= oldest}
    others = (Calendar(step, -phase) for step in (3, 6, 12, 1) for phase in range(step))
    calendar = next((c for c in (calibration.calendar, *others) if c.pairs(snapshots)), None)
    if calendar is None:
        return None
    riskless = sorted({*settings.left_out} - {*settings.lost, *settings.non_performing})
    pds = calibration.rating_pds(HORIZON_MONTHS)
    unrated = sorted({*register.ratings} - {*pds, *settings.left_out})
    ratings = [*riskless, *sorted(pds, key=lambda name: (pds[name], name)), *unrated]
    counts: dict[int, Floats] = {}
    vanished: dict[str, list[str]] = {}
    for pairs in sorted(calendar.pairs(snapshots), key=lambda pairs: pairs[0][2], reverse=True):
        seen = sum(each.sum() for each in counts.values())
        if len(counts) * calendar.months >= HORIZON_MONTHS and seen >= _ENOUGH_MOVES:
            break
        rows = count_period(context, pairs, snapshots, ratings, register.one_in)
        if columns & {"status", "days_past_due"}:
            # A snapshot that lacks the statuses which others give would show nobody in default.
            rows = rows[rows["with_status"]]
        held = rows.groupby("bank")["borrowers"].sum()
        gone = rows[rows["until"] == len(ratings) + 1].groupby("bank")["borrowers"].sum()
        odd = held.index[
            (gone.reindex(held.index) > _MOST_GONE * held) & (held >= _LEAST_BORROWERS)
        ]
        for bank in odd:
            vanished.setdefault(bank, []).insert(0, str(pairs[0][2]))
        if len(rows := rows[~rows["bank"].isin(odd)]):
            matrix = counts[calendar.period(pairs[0][2])] = np.zeros((len(ratings) + 2,) * 2)
            np.add.at(matrix, (rows["since"], rows["until"]), rows["borrowers"])
    for bank, days in sorted(vanished.items()):
        context.note(reasons.BORROWERS_VANISH.note(bank, days=listing(days)))
    return Moves(calendar, ratings, len(riskless), counts) if counts else None
