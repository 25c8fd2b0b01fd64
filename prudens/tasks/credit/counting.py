"""Default cohorts counted from the credit register's snapshots."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from prudens.schemas.datasets import LOANS
from prudens.tasks.credit.settings import CreditSettings
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import Snapshot, snapshots_sql

# A bank, and its snapshots at a period's start, at its end, and a period later.
Window = tuple[str, date, date, date]


def status_snapshots(data: Inputs) -> set[Snapshot]:
    """Find the snapshots that give a status. In any other, a default cannot be told from a cure."""
    if not any("status" in layer.file.batch.reading.columns for layer in data.layers["loans"]):
        return set()
    found = f"SELECT DISTINCT bank, date FROM {data.view('loans')} WHERE status IS NOT NULL"
    return set(data.query(found).fetchall())


def count_cohort(data: Inputs, windows: Sequence[Window], settings: CreditSettings) -> pd.DataFrame:
    """Count one period's `loans` and `defaults`, by the borrowers' `ratings` and main `sector`.

    A bank's borrower is in the cohort if all its loans are current at the start, and some count.
    It defaults if a loan is overdue or written off at the end, unless a period later it is cured
    or has repaid. One that is written off and then no longer reported has not repaid.
    """

    def snapshot(place: int) -> str:
        chosen = {(window[0], window[1:][place]) for window in windows}
        days = [day for _, day in chosen]
        return (
            f"(SELECT * FROM {data.view('loans')} SEMI JOIN {snapshots_sql(LOANS, chosen)} "
            f"USING (bank, date) WHERE date BETWEEN DATE '{min(days)}' AND DATE '{max(days)}')"
        )

    by_sector = settings.weights_by == "sector"
    sector = "arg_max_null(sector, (balance, sector)) FILTER (counts)" if by_sector else "NULL"
    troubled = "(status = 'written_off' OR status = 'overdue' AND balance > 0)"
    # Few borrowers hold more than two ratings, so only theirs are gathered into lists.
    sql = f"""
        WITH opening AS NOT MATERIALIZED (
            SELECT bank, borrower, status, balance, sector, rating,
                NOT list_contains($excluded::VARCHAR[], rating) AND (len($sectors::VARCHAR[]) = 0
                    OR coalesce(list_contains($sectors::VARCHAR[], sector), false)) AS counts
            FROM {snapshot(0)}
        ), members AS MATERIALIZED (
            SELECT bank, borrower, min(rating) FILTER (counts) AS low,
                max(rating) FILTER (counts) AS high, {sector}::VARCHAR AS sector
            FROM opening GROUP BY bank, borrower
            HAVING bool_and(status = 'current') AND bool_or(counts)
        ), others AS (
            SELECT bank, borrower, list(DISTINCT rating) AS ratings
            FROM opening JOIN (SELECT * FROM members WHERE low < high) USING (bank, borrower)
            WHERE counts AND rating > low AND rating < high GROUP BY bank, borrower
        ), fallen AS (
            SELECT bank, borrower, bool_or(status = 'written_off') AS written_off
            FROM {snapshot(1)} WHERE {troubled} GROUP BY bank, borrower
        ), later AS (
            SELECT bank, borrower, bool_or({troubled}) AS still
            FROM {snapshot(2)} SEMI JOIN fallen USING (bank, borrower) GROUP BY bank, borrower
        ), defaulted AS (
            SELECT bank, borrower, true AS lost FROM fallen LEFT JOIN later USING (bank, borrower)
            WHERE coalesce(still, written_off)
        )
        SELECT [low, high] || coalesce(ratings, []) AS ratings, sector, loans, defaults FROM (
            SELECT low, high, ratings, sector, count(*) AS loans, count(lost) AS defaults
            FROM members LEFT JOIN others USING (bank, borrower)
                LEFT JOIN defaulted USING (bank, borrower)
            GROUP BY ALL
        )
    """
    parameters = {"excluded": settings.left_out, "sectors": settings.sectors}
    read = {(bank, day) for bank, *days in windows for day in days}
    counted: pd.DataFrame = data.query_once(sql, parameters, LOANS.name, read).to_pandas()
    return counted
