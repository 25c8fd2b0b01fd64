"""What became of the loans that were performing in a snapshot of the register."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from prudens.engine.context import Context
from prudens.schemas.datasets import LOANS
from prudens.schemas.periods import months_before
from prudens.tasks.credit.calibration import Calibration
from prudens.tasks.credit.counting import status_snapshots
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.shared.register import status_sql
from prudens.warehouse.layers import Snapshot, snapshots_sql

_SUM = "sum(({})::DECIMAL(38, 6))::DOUBLE"


@dataclass(frozen=True)
class Fate:
    """A bank's performing borrowers and balance, and those of them that defaulted in a horizon."""

    start: date
    borrowers: float
    balance: float
    defaults: float
    defaulted: float
    # The defaulted balance net of collateral, times LGD.
    exposure: float
    # Whether some are overdue in the last snapshot, and count at the rate at which such stay so.
    provisional: bool


def _months(start: date, end: date) -> int:
    return 12 * (end.year - start.year) + end.month - start.month


class Register:
    """Follows borrowers through the snapshots. A default is what it is in the cohorts.

    Each query is kept with the warehouse, so a run reads only the snapshots that are new to it.
    """

    def __init__(self, context: Context, calibration: Calibration) -> None:
        self._data, self._settings = context.data, context.section(CreditSettings)
        self._oldest = context.settings.max_snapshot_age_months
        self._step = max(1, round(calibration.calendar.months))
        self._not_cured = calibration.not_cured
        self._fates: dict[tuple[date, int], dict[str, Fate]] = {}

    @cached_property
    def _days(self) -> dict[str, list[date]]:
        found: dict[str, list[date]] = {}
        for bank, day in sorted(status_snapshots(self._data)):
            found.setdefault(bank, []).append(day)
        return found

    def fates(self, day: date, months: int) -> dict[str, Fate]:
        """Follow each bank from its last snapshot by `day`, if it has another `months` after that."""
        if (day, months) not in self._fates:
            marks = [mark for bank in self._days for mark in self._marks(bank, day, months)]
            self._fates[day, months] = self._follow(marks) if marks else {}
        return self._fates[day, months]

    def _marks(self, bank: str, day: date, months: int) -> list[tuple[str, date, int, int]]:
        """Return the bank's snapshots, each with the period that it is in and its part in it.

        The opening one is in period 0. The part is 0 within a period, 1 at its end, and 2 at the
        end of the period after the horizon, which only shows who has cured.
        """
        days = self._days[bank]
        if (start := max((d for d in days if d <= day), default=date.min)) < months_before(
            day, self._oldest
        ):
            return []
        by_age = {_months(start, d): d for d in days if d > start}
        if months not in by_age:
            return []
        ends = [d for age, d in by_age.items() if 0 < age < months and age % self._step == 0]
        later = [d for age, d in by_age.items() if age >= months + self._step][:1]
        ends += [by_age[months], *later]
        return [(bank, start, 0, 1)] + [
            (bank, d, 1 + sum(end < d for end in ends), (d in ends) + (d in later))
            for d in days
            if start < d <= ends[-1]
        ]

    def _follow(self, marks: list[tuple[str, date, int, int]]) -> dict[str, Fate]:
        starts = {bank: day for bank, day, period, _ in marks if period == 0}
        opening, read = set(starts.items()), {(bank, day) for bank, day, *_ in marks}
        scope = {"excluded": self._settings.left_out, "sectors": self._settings.sectors}
        counted = f"""
            SELECT * FROM {self._rows(opening)}
            WHERE coalesce(status, 'current') = 'current' AND balance > 0
                AND NOT list_contains($excluded::VARCHAR[], rating)
                AND (len($sectors::VARCHAR[]) = 0
                    OR coalesce(list_contains($sectors::VARCHAR[], sector), false))
        """
        totals = f"""
            SELECT bank, count(DISTINCT borrower) AS borrowers, {_SUM.format("balance")} AS balance
            FROM ({counted}) GROUP BY bank
        """
        exposure = (
            "greatest(0, balance - $share * coalesce(mortgage_collateral, 0) "
            "- coalesce(other_collateral, 0)) * coalesce(lgd, 1)"
        )
        defaults = f"""
            WITH marks AS (
                SELECT unnest($banks) AS bank, unnest($days)::DATE AS date,
                    unnest($periods) AS period, unnest($parts) AS part
            ), limits AS (
                SELECT bank, max(period) FILTER (part = 1) AS horizon, max(period) AS seen
                FROM marks GROUP BY bank
            ), troubled AS MATERIALIZED (
                SELECT bank, borrower, period, bool_or(status = 'written_off') AS lost
                FROM {self._rows(read)} JOIN marks USING (bank, date)
                WHERE status = 'written_off' OR status = 'overdue' AND balance > 0 AND part > 0
                GROUP BY ALL
            ), fallen AS (
                SELECT now.bank, now.borrower, bool_or(now.lost OR next.lost IS NOT NULL) AS sure
                FROM troubled AS now JOIN limits USING (bank)
                LEFT JOIN troubled AS next ON now.bank = next.bank
                    AND now.borrower = next.borrower AND now.period + 1 = next.period
                WHERE now.period <= horizon GROUP BY now.bank, now.borrower
                HAVING min(now.period) > 0 AND (sure OR bool_or(now.period = seen))
            )
            SELECT bank, sure, count(DISTINCT borrower) AS defaults,
                {_SUM.format("balance")} AS defaulted, {_SUM.format(exposure)} AS exposure
            FROM ({counted}) JOIN fallen USING (bank, borrower) GROUP BY bank, sure ORDER BY ALL
        """
        columns = map(list, zip(*((b, str(d), n, p) for b, d, n, p in marks), strict=True))
        given = dict(zip(("banks", "days", "periods", "parts"), columns, strict=True))
        shares = {"share": self._settings.mortgage_share}
        fallen: dict[str, list[dict[str, float]]] = {}
        for row in self._data.query_once(
            defaults, scope | given | shares, LOANS.name, read
        ).to_pylist():
            fallen.setdefault(row["bank"], []).append(row)
        found = {}
        for row in self._data.query_once(totals, scope, LOANS.name, opening).to_pylist():
            bank, rows = row["bank"], fallen.get(row["bank"], [])
            count, balance, lost = (
                sum(each[name] * (1 if each["sure"] else self._not_cured) for each in rows)
                for name in ("defaults", "defaulted", "exposure")
            )
            unsure = not all(each["sure"] for each in rows)
            found[bank] = Fate(
                starts[bank], row["borrowers"], row["balance"], count, balance, lost, unsure
            )
        return found

    def _rows(self, chosen: set[Snapshot]) -> str:
        days, status = [day for _, day in chosen], status_sql(self._settings.past_due_days)
        return (
            f"(SELECT * REPLACE ({status} AS status) FROM {self._data.view('loans')} "
            f"SEMI JOIN {snapshots_sql(LOANS, chosen)} USING (bank, date) "
            f"WHERE date BETWEEN DATE '{min(days)}' AND DATE '{max(days)}')"
        )
