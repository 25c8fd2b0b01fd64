"""One period's moves, counted from the register's snapshots."""

from datetime import date

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.datasets import LOANS
from prudens.schemas.sql import key_sql
from prudens.system.cycle.counting import Pair
from prudens.system.cycle.settings import CycleSettings
from prudens.system.loans.files import status_sql
from prudens.warehouse.layers import Snapshot, snapshots_sql


def count_period(
    context: Context, pairs: list[Pair], snapshots: set[Snapshot], ratings: list[str], sample: int
) -> pd.DataFrame:
    """Count each bank's performing borrowers by their places in `ratings`, `since` and `until`.

    The two places after the ratings are default and repayment. One borrower in `sample` is
    followed. `with_status` says whether the bank gives statuses at both ends.
    """
    settings, fallen = context.section(CycleSettings), len(ratings)
    days: dict[str, tuple[date, date]] = {bank: (start, end) for bank, start, end in pairs}
    read = {(b, day) for b, day in snapshots if b in days and days[b][0] <= day <= days[b][1]}
    starts, ends = ({(bank, span[side]) for bank, span in days.items()} for side in (0, 1))
    places = {name: place for place, name in enumerate(ratings)}
    merged = {g: to for g, to in settings.ratings.items() if g not in settings.left_out}
    places |= {given: places[to] for given, to in merged.items() if to in places}
    sql = f"""
        WITH marked AS (
            SELECT bank, {key_sql("borrower")} AS key, coalesce(balance, 1) > 0 AS owes,
                (bank, date) IN (SELECT (bank, date) FROM {snapshots_sql(LOANS, starts)}) AS opens,
                (bank, date) IN (SELECT (bank, date) FROM {snapshots_sql(LOANS, ends)}) AS closes,
                {status_sql(settings.past_due_days)} AS standing,
                standing = 'written_off' OR owes AND list_contains($lost::VARCHAR[], rating)
                    AS lost,
                lost OR owes AND (standing = 'overdue' OR list_contains($bad::VARCHAR[], rating))
                    AS troubled,
                ($places::INTEGER[])[list_position($names::VARCHAR[], rating)] AS place,
                len($sectors::VARCHAR[]) = 0 OR list_contains($sectors::VARCHAR[], sector) AS counts
            FROM {context.data.view("loans")} SEMI JOIN {snapshots_sql(LOANS, read)}
                USING (bank, date)
            WHERE date BETWEEN DATE '{min(d for _, d in read)}' AND DATE '{max(d for _, d in read)}'
                AND hash(borrower) % {sample} = 0
        ), borrowers AS (
            SELECT bank, max(place) FILTER (opens AND owes AND counts) AS since,
                CASE WHEN bool_or(troubled AND closes) THEN {fallen}
                    WHEN bool_or(owes AND closes) THEN coalesce(
                        max(place) FILTER (closes AND owes AND counts),
                        max(place) FILTER (closes AND owes))
                    WHEN bool_or(lost) THEN {fallen} ELSE {fallen + 1} END AS until,
                bool_or(troubled AND opens) AS was_troubled,
                bool_or(standing IS NOT NULL AND opens) AS told_first,
                bool_or(standing IS NOT NULL AND closes) AS told_last
            FROM marked GROUP BY bank, key
        ), banks AS (
            SELECT bank, bool_or(told_first) AND bool_or(told_last) AS with_status
            FROM borrowers GROUP BY bank
        )
        SELECT bank, with_status, since, until, count(*) AS borrowers
        FROM borrowers JOIN banks USING (bank)
        WHERE since IS NOT NULL AND until IS NOT NULL AND was_troubled IS NOT true
        GROUP BY ALL ORDER BY ALL
    """
    parameters = {
        "names": list(places),
        "places": list(places.values()),
        "lost": settings.lost,
        "bad": settings.non_performing,
        "sectors": settings.sectors,
    }
    counted: pd.DataFrame = context.data.query_once(sql, parameters, LOANS.name, read).to_pandas()
    return counted
