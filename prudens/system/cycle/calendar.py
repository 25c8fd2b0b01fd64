"""The regular periods by which cohorts and factors go."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import month_end, month_number
from prudens.system.cycle.counting import Pair, Window
from prudens.warehouse.layers import Snapshot


@dataclass(frozen=True)
class Calendar:
    """Numbered periods of `step` months, or days. Period 0 ends at the month or day `phase`."""

    step: int = 3
    phase: int = 0
    in_days: bool = False

    @property
    def months(self) -> float:
        return self.step * 12 / 365.25 if self.in_days else float(self.step)

    def period(self, day: date) -> int:
        return -((self.phase - self._count(day)) // self.step)

    def end(self, period: int) -> date:
        count = self.phase + period * self.step
        return date.fromordinal(count) if self.in_days else month_end(0, count)

    def closes_period(self, day: date) -> bool:
        return (self._count(day) - self.phase) % self.step == 0

    def windows(self, snapshots: Iterable[Snapshot]) -> dict[int, list[Window]]:
        """Find, by period, the banks that report at its start, at its end and a period later."""
        closing = self._closing(snapshots)
        found: dict[int, list[Window]] = {}
        for (bank, period), end in closing.items():
            start, later = closing.get((bank, period - 1)), closing.get((bank, period + 1))
            if start and later:
                found.setdefault(period, []).append((bank, start, end, later))
        return dict(sorted(found.items()))

    def pairs(self, snapshots: Iterable[Snapshot]) -> list[list[Pair]]:
        """Find, period by period, the banks that report at its start and at its end."""
        closing = self._closing(snapshots)
        found: dict[int, list[Pair]] = {}
        for (bank, period), end in closing.items():
            if start := closing.get((bank, period - 1)):
                found.setdefault(period, []).append((bank, start, end))
        return list(found.values())

    def gaps(self, snapshots: Iterable[Snapshot]) -> dict[int, dict[str, list[int]]]:
        """Find, by period, the banks that skip its end, each with the cohorts that it loses."""
        reported: dict[str, set[int]] = {}
        for bank, period in self._closing(snapshots):
            reported.setdefault(bank, set()).add(period)
        found: dict[int, dict[str, list[int]]] = {}
        for bank, periods in reported.items():
            resolved = range(min(periods) + 1, max(periods))
            for gap in set(resolved) - periods:
                found.setdefault(gap, {})[bank] = [
                    p for p in (gap - 1, gap, gap + 1) if p in resolved
                ]
        return dict(sorted(found.items()))

    def _closing(self, snapshots: Iterable[Snapshot]) -> dict[tuple[str, int], date]:
        return {
            (b, self.period(day)): day for b, day in sorted(snapshots) if self.closes_period(day)
        }

    def _count(self, day: date) -> int:
        return day.toordinal() if self.in_days else month_number(day)


def history_calendar(days: Collection[date], months: int | None) -> Calendar:
    """The calendar of `default_history`, whose dates may skip periods but not stray from them."""
    ordered = sorted(days)
    pairs = list(pairwise(ordered))
    options = [Calendar(months or 3, month_number(ordered[0]))]
    if pairs and not months:
        in_days = min((later - day).days for day, later in pairs)
        in_months = min(month_number(later) - month_number(day) for day, later in pairs)
        options = [Calendar(max(1, in_months), month_number(ordered[0]))]
        # Weeks, or multiples of them. Two dates a few days apart are more likely a slip.
        if in_days % 7 == 0 or len(pairs) > 2:
            options.append(Calendar(in_days, ordered[0].toordinal(), in_days=True))
    for calendar in options:
        periods = {calendar.period(day) for day in ordered if calendar.closes_period(day)}
        steps = [later - period for period, later in pairwise(sorted(periods))]
        # One stray date among quarters must not turn them all into months.
        usual = bool(months) or 2 * steps.count(1) >= len(steps)
        if len(periods) == len(ordered) and usual:
            return calendar
    day, later = min(pairs, key=lambda pair: pair[1] - pair[0])
    raise PrudensError(
        f"The dates of default_history are not {f'{months} months' if months else 'evenly'} apart; "
        f"the closest are {day} and {later}. Date each cohort by the last day of its period, and "
        "if many periods are missing, give their length in credit.cohort_months."
    )


def register_calendar(snapshots: Collection[Snapshot], months: int | None) -> Calendar:
    """Choose quarters, or else the first other spacing at which the register has a cohort."""
    options = (
        Calendar(step, phase)
        for step in ([months] if months else [3, 6, 12])
        for phase in range(step)
    )
    return next((found for found in options if found.windows(snapshots)), Calendar(months or 3))
