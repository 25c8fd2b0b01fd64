"""What became of the loans that were performing in a snapshot of the register."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from prudens.engine.context import Context
from prudens.schemas.datasets import LOANS
from prudens.schemas.periods import months_before, months_between
from prudens.schemas.sql import exact_sum
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.counting import followed, status_snapshots
from prudens.system.loans.files import status_sql
from prudens.tasks.credit.settings import CreditSettings
from prudens.warehouse.layers import Snapshot, snapshots_sql


@dataclass(frozen=True)
class Fate:
    """A bank's performing borrowers and balance, and those of them that defaulted in a horizon."""

    borrowers: float
    balance: float
    defaults: float
    # With the part of undrawn lines that a default is taken to draw.
    defaulted: float
    # That net of collateral, times LGD.
    exposure: float
    # Whether some are overdue in the last snapshot, and count at the rate at which such stay so.
    provisional: bool


class _Checkpoint(NamedTuple):
    """A snapshot in which a lender's borrowers are looked for."""

    lender: str
    source: str
    day: date
    # The opening snapshot is in period 0.
    period: int
    # 0 within a period, 1 at its end, and 2 at the end of the one after the horizon, which only
    # shows who has cured.
    part: int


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
    def _sources(self) -> dict[str, dict[date, str]]:
        """For each bank and date, whose snapshot has its borrowers: its own, or its successor's."""
        data, found = self._data, dict[str, dict[date, str]]()
        sources = followed(data, status_snapshots(data), self._settings.shared_borrowers)
        for (bank, day), source in sorted(sources.items()):
            found.setdefault(bank, {})[day] = source
        return found

    def fates(self, day: date, months: int) -> dict[str, Fate]:
        """Follow each bank from its last snapshot by `day`, if it has one `months` after that."""
        if (day, months) not in self._fates:
            marks = [
                mark for bank in self._sources for mark in self._checkpoints(bank, day, months)
            ]
            self._fates[day, months] = self._follow(marks) if marks else {}
        return self._fates[day, months]

    def _checkpoints(self, bank: str, day: date, months: int) -> list[_Checkpoint]:
        days = self._sources[bank]
        start = max((d for d in days if d <= day), default=date.min)
        by_age = {months_between(start, d): d for d in days if d > start}
        if start < months_before(day, self._oldest) or days[start] != bank or months not in by_age:
            return []
        ends = [d for age, d in by_age.items() if 0 < age < months and age % self._step == 0]
        later = [d for age, d in by_age.items() if age >= months + self._step][:1]
        ends += [by_age[months], *later]
        return [_Checkpoint(bank, bank, start, 0, 1)] + [
            _Checkpoint(
                bank, source, d, 1 + sum(end < d for end in ends), (d in ends) + (d in later)
            )
            for d, source in days.items()
            if start < d <= ends[-1]
        ]

    def _follow(self, marks: list[_Checkpoint]) -> dict[str, Fate]:
        opening = {(mark.source, mark.day) for mark in marks if mark.period == 0}
        read = {(mark.source, mark.day) for mark in marks}
        settings = self._settings
        scope = {
            "excluded": settings.left_out,
            "sectors": settings.sectors,
            "drawn": settings.undrawn_factor,
        }
        counted = f"""
            SELECT *, balance + $drawn * coalesce(undrawn, 0) AS owed FROM {self._rows(opening)}
            WHERE coalesce(status, 'current') = 'current' AND owed > 0
                AND NOT list_contains($excluded::VARCHAR[], rating)
                AND (len($sectors::VARCHAR[]) = 0
                    OR coalesce(list_contains($sectors::VARCHAR[], sector), false))
        """
        totals = f"""
            SELECT bank, count(DISTINCT borrower) AS borrowers, {exact_sum("balance")} AS balance
            FROM ({counted}) GROUP BY bank
        """
        exposure = (
            "greatest(0, owed - $share * coalesce(mortgage_collateral, 0) "
            "- coalesce(other_collateral, 0)) * coalesce(lgd, 1)"
        )
        defaults = f"""
            WITH marks AS (
                SELECT unnest($lender) AS lender, unnest($source) AS bank,
                    unnest($day)::DATE AS date, unnest($period) AS period, unnest($part) AS part
            ), limits AS (
                SELECT lender AS bank, max(period) FILTER (part = 1) AS horizon, max(period) AS seen
                FROM marks GROUP BY lender
            ), troubled AS MATERIALIZED (
                SELECT lender AS bank, borrower, period, bool_or(status = 'written_off') AS lost
                FROM {self._rows(read)} JOIN marks USING (bank, date)
                -- A balance with no exchange rate is empty, and known only to be positive.
                WHERE status = 'written_off'
                    OR status = 'overdue' AND coalesce(balance, 1) > 0 AND part > 0
                GROUP BY lender, borrower, period
            ), fallen AS (
                SELECT now.bank, now.borrower, bool_or(now.lost OR next.lost IS NOT NULL) AS sure
                FROM troubled AS now JOIN limits USING (bank)
                LEFT JOIN troubled AS next ON now.bank = next.bank
                    AND now.borrower = next.borrower AND now.period + 1 = next.period
                WHERE now.period <= horizon GROUP BY now.bank, now.borrower
                HAVING min(now.period) > 0 AND (sure OR bool_or(now.period = seen))
            )
            SELECT bank, sure, count(DISTINCT borrower) AS defaults,
                {exact_sum("owed")} AS defaulted, {exact_sum(exposure)} AS exposure
            FROM ({counted}) JOIN fallen USING (bank, borrower) GROUP BY bank, sure ORDER BY ALL
        """
        given = {name: [getattr(mark, name) for mark in marks] for name in _Checkpoint._fields}
        given["day"] = list(map(str, given["day"]))
        shares = {"share": settings.mortgage_share}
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
            found[bank] = Fate(row["borrowers"], row["balance"], count, balance, lost, unsure)
        return found

    def _rows(self, chosen: set[Snapshot]) -> str:
        days, status = [day for _, day in chosen], status_sql(self._settings.past_due_days)
        return (
            f"(SELECT * REPLACE ({status} AS status) FROM {self._data.view('loans')} "
            f"SEMI JOIN {snapshots_sql(LOANS, chosen)} USING (bank, date) "
            f"WHERE date BETWEEN DATE '{min(days)}' AND DATE '{max(days)}')"
        )
