"""Default cohorts and cures, counted from the credit register's snapshots."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from prudens.schemas.datasets import LOANS
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.shared.register import status_sql
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import Snapshot, snapshots_sql

# A bank, and its snapshots at a period's start, at its end, and a period later.
Window = tuple[str, date, date, date]
# A bank, and its snapshots at the ends of two periods in a row.
Pair = tuple[str, date, date]
_TROUBLED = "(status = 'written_off' OR status = 'overdue' AND balance > 0)"


def status_snapshots(data: Inputs) -> set[Snapshot]:
    """Find the snapshots that give a status. In any other, a default cannot be told from a cure."""
    given = {
        column for layer in data.layers["loans"] for column in layer.file.batch.reading.columns
    }
    if given.isdisjoint({"status", "days_past_due"}):
        return set()
    found = data.query(
        f"SELECT DISTINCT bank, date FROM {data.view('loans')} "
        "WHERE status IS NOT NULL OR days_past_due IS NOT NULL"
    )
    return set(found.fetchall())


class _Period:
    """The SQL of some banks' snapshots: those that end periods, and all that lie between."""

    def __init__(
        self,
        data: Inputs,
        windows: Sequence[Window | Pair],
        snapshots: set[Snapshot],
        settings: CreditSettings,
    ) -> None:
        self._data, self._status = data, status_sql(settings.past_due_days)
        self._days = {bank: days for bank, *days in windows}
        self.read = {
            (b, d)
            for b, d in snapshots
            if b in self._days and self._days[b][0] <= d <= self._days[b][-1]
        }

    def at(self, place: int) -> str:
        return self._rows({(bank, days[place]) for bank, days in self._days.items()})

    def written_off(self, after: int, until: int) -> str:
        """Return the borrowers who show a written-off loan in any snapshot between two ends."""
        chosen = {(b, d) for b, d in self.read if self._days[b][after] < d <= self._days[b][until]}
        rows = self._rows(chosen)
        return f"(SELECT DISTINCT bank, borrower FROM {rows} WHERE status = 'written_off')"

    def _rows(self, chosen: set[Snapshot]) -> str:
        days = [day for _, day in chosen]
        return (
            f"(SELECT * REPLACE ({self._status} AS status) FROM {self._data.view('loans')} "
            f"SEMI JOIN {snapshots_sql(LOANS, chosen)} USING (bank, date) "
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
    data: Inputs, pairs: Sequence[Pair], snapshots: set[Snapshot], settings: CreditSettings
) -> tuple[int, int]:
    """Count the borrowers overdue at one period's end, and those not cured by the next's."""
    period = _Period(data, pairs, snapshots, settings)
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
    data: Inputs, windows: Sequence[Window], snapshots: set[Snapshot], settings: CreditSettings
) -> pd.DataFrame:
    """Count one period's `loans` and `defaults`, by the borrowers' `ratings` and main `sector`.

    A bank's borrower is in the cohort if all its loans are current at the start, and it owes on
    some that count. It defaults if a loan is overdue or written off at the end, unless a period
    later it is cured or has repaid. One that any snapshot shows as written off has not repaid.
    """

    period = _Period(data, windows, snapshots, settings)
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
