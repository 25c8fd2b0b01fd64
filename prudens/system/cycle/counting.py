"""Default cohorts and cures, counted from the credit register's snapshots."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import TypeVar

import pandas as pd

from prudens.schemas.datasets import LOANS
from prudens.schemas.sql import literal
from prudens.system.cycle.settings import CycleSettings
from prudens.system.loans.files import status_sql
from prudens.warehouse.endings import UNSUPERVISED, successions
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import Snapshot, rows_of

# A bank, and its snapshots at a period's start, at its end, and a period later.
Window = tuple[str, date, date, date]
# A bank, and its snapshots at the ends of two periods in a row.
Pair = tuple[str, date, date]
_P = TypeVar("_P", Window, Pair)
# For a bank and a date, the bank in whose snapshot of that date its borrowers are.
Sources = dict[Snapshot, str]
_TROUBLED = "(status = 'written_off' OR status = 'overdue' AND balance > 0)"


def followed(data: Inputs, snapshots: set[Snapshot], shared_borrowers: bool) -> Sources:
    """Return where each bank's borrowers are found on each date: after its end, at its successor.

    Where each bank numbers its own borrowers, they cannot be followed.
    """
    ended = {name: each for name, each in data.ended.items() if each.event != UNSUPERVISED}
    found = {(b, d): b for b, d in snapshots if b not in ended or d < ended[b].day}
    for bank in ended.keys() & {bank for bank, _ in found} if shared_borrowers else []:
        for ending in successions(ended, bank):
            heir = ending.successor
            if ending.event != "merger" or heir is None:
                break
            found |= {(bank, d): heir for b, d in snapshots if b == heir and d >= ending.day}
    return found


def opened(periods: Sequence[_P], sources: Sources) -> list[_P]:
    """Keep the periods that start while their bank exists. Later ones are its successor's."""
    return [period for period in periods if sources[period[0], period[1]] == period[0]]


def status_snapshots(data: Inputs) -> set[Snapshot]:
    """Find the snapshots that give a status. In any other, a default cannot be told from a cure."""
    # Files of the same dates are asked together, so that next month only the new ones are read.
    by_dates: dict[frozenset[date], set[Snapshot]] = defaultdict(set)
    for layer in data.layers["loans"]:
        if layer.snapshots and {"status", "days_past_due"} & {*layer.file.batch.reading.columns}:
            by_dates[frozenset(day for _, day in layer.snapshots)] |= layer.snapshots
    found = set()
    for snapshots in by_dates.values():
        sql = (
            f"SELECT DISTINCT bank, date FROM ({rows_of(LOANS, data.view('loans'), snapshots)}) "
            "WHERE status IS NOT NULL OR days_past_due IS NOT NULL"
        )
        rows = data.query_once(sql, {}, LOANS.name, snapshots).to_pylist()
        found |= {(row["bank"], row["date"]) for row in rows}
    return found


class _Period:
    """The SQL of some banks' snapshots: those that end periods, and all that lie between."""

    def __init__(
        self,
        data: Inputs,
        windows: Sequence[Window | Pair],
        sources: Sources,
        settings: CycleSettings,
    ) -> None:
        self._data, self._status = data, status_sql(settings.past_due_days)
        self._days = {bank: days for bank, *days in windows}
        self._sources = {
            (b, d): source
            for (b, d), source in sources.items()
            if b in self._days and self._days[b][0] <= d <= self._days[b][-1]
        }
        self.read = {(source, day) for (_, day), source in self._sources.items()}

    def at(self, place: int) -> str:
        return self._rows({(bank, days[place]) for bank, days in self._days.items()})

    def written_off(self, after: int, until: int) -> str:
        """Return the borrowers who show a written-off loan in any snapshot between two ends."""
        chosen = {
            (b, d) for b, d in self._sources if self._days[b][after] < d <= self._days[b][until]
        }
        rows = self._rows(chosen)
        return f"(SELECT DISTINCT bank, borrower FROM {rows} WHERE status = 'written_off')"

    def _rows(self, chosen: set[Snapshot]) -> str:
        days = [day for _, day in chosen]
        listed = ", ".join(
            f"({literal(self._sources[bank, day])}, DATE '{day}', {literal(bank)})"
            for bank, day in sorted(chosen)
        )
        # A balance with no exchange rate is empty, and known only to be positive.
        return (
            f"(SELECT lender AS bank, borrower, rating, sector, {self._status} AS status, "
            f"coalesce(balance, 1) AS balance FROM {self._data.view('loans')} "
            f"JOIN (VALUES {listed}) AS chosen(bank, date, lender) USING (bank, date) "
            f"WHERE date BETWEEN DATE '{min(days)}' AND DATE '{max(days)}')"
        )


def _not_cured_sql(period: _Period, fallen: str, since: int, later: int) -> str:
    """Return the fallen borrowers still in trouble at `later`, or written off and gone."""
    return f"""
        SELECT bank, borrower FROM {fallen} LEFT JOIN (
            SELECT bank, borrower, bool_or({_TROUBLED}) AS still, bool_or(balance > 0) AS owes
            FROM {period.at(later)} SEMI JOIN {fallen} USING (bank, borrower)
            GROUP BY bank, borrower
        ) USING (bank, borrower)
        LEFT JOIN (SELECT *, true AS written_off FROM {period.written_off(since, later)})
            USING (bank, borrower)
        WHERE coalesce(still, false) OR written_off AND NOT coalesce(owes, false)
    """


def count_cures(
    data: Inputs, pairs: Sequence[Pair], sources: Sources, settings: CycleSettings
) -> tuple[int, int]:
    """Count the borrowers overdue at one period's end, and those not cured by the next's."""
    period = _Period(data, pairs, sources, settings)
    sql = f"""
        WITH overdue AS MATERIALIZED (
            SELECT bank, borrower FROM {period.at(0)} WHERE {_TROUBLED} GROUP BY bank, borrower
            HAVING bool_and(status = 'overdue')
        )
        SELECT (SELECT count(*) FROM overdue) AS overdue, count(*) AS not_cured
        FROM ({_not_cured_sql(period, "overdue", 0, 1)})
    """
    [counts] = data.query_once(sql, {}, LOANS.name, period.read).to_pylist()
    return counts["overdue"], counts["not_cured"]


def count_cohort(
    data: Inputs, windows: Sequence[Window], sources: Sources, settings: CycleSettings
) -> pd.DataFrame:
    """Count one period's `loans` and `defaults`, by the borrowers' `ratings` and main `sector`.

    A bank's borrower is in the cohort if all its loans are current at the start, and it owes on
    some that count. It defaults if a loan is overdue or written off at the end, unless a period
    later it is cured or has repaid. One that any snapshot shows as written off has not repaid.
    """

    period = _Period(data, windows, sources, settings)
    by_sector = settings.weights_by == "sector"
    sector = "arg_max_null(sector, (balance, sector)) FILTER (counts)" if by_sector else "NULL"
    # Few borrowers hold more than two ratings, so only theirs are gathered into lists.
    sql = f"""
        WITH opening AS NOT MATERIALIZED (
            SELECT bank, borrower, status, balance, sector, rating,
                balance > 0 AND NOT list_contains($excluded::VARCHAR[], rating)
                AND (len($sectors::VARCHAR[]) = 0
                    OR coalesce(list_contains($sectors::VARCHAR[], sector), false)) AS counts
            FROM {period.at(0)}
        ), members AS MATERIALIZED (
            SELECT bank, borrower, min(rating) FILTER (counts) AS low,
                max(rating) FILTER (counts) AS high, {sector}::VARCHAR AS sector
            FROM opening GROUP BY bank, borrower
            HAVING bool_and(status = 'current') AND bool_or(counts)
        ), others AS (
            SELECT bank, borrower, list(DISTINCT rating) AS ratings
            FROM opening JOIN (SELECT * FROM members WHERE low < high) USING (bank, borrower)
            WHERE counts AND rating > low AND rating < high GROUP BY bank, borrower
        ), gone AS (
            -- Written off within the period, and owing nothing at its end.
            FROM {period.written_off(0, 1)}
            ANTI JOIN (FROM {period.at(1)} WHERE balance > 0) USING (bank, borrower)
        ), fallen AS MATERIALIZED (
            SELECT bank, borrower FROM {period.at(1)} WHERE {_TROUBLED} UNION FROM gone
        ), defaulted AS (
            SELECT *, true AS lost FROM ({_not_cured_sql(period, "fallen", 0, 2)})
        )
        SELECT [low, high] || coalesce(ratings, []) AS ratings, sector, loans, defaults FROM (
            SELECT low, high, ratings, sector, count(*) AS loans, count(lost) AS defaults
            FROM members LEFT JOIN others USING (bank, borrower)
                LEFT JOIN defaulted USING (bank, borrower)
            GROUP BY ALL
        )
    """
    parameters = {"excluded": settings.left_out, "sectors": settings.sectors}
    counted: pd.DataFrame = data.query_once(sql, parameters, LOANS.name, period.read).to_pandas()
    return counted
