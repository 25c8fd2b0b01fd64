"""The summaries of the inputs that the checks of plausibility look at."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from prudens.schemas.datasets import DATASETS
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import rows_of


class SpreadRange(NamedTuple):
    entity: str
    lowest: float
    median: float
    highest: float
    highest_on: date


class Change(NamedTuple):
    reporter: str
    earlier: date
    before: float
    day: date
    after: float


def spread_ranges(data: Inputs) -> list[SpreadRange]:
    rows = data.query(
        "SELECT entity, min(spread_bp), quantile_disc(spread_bp, 0.5), "
        f"max((spread_bp, date)) FROM {data.view('cds_spreads')} "
        "WHERE spread_bp > 0 GROUP BY entity ORDER BY entity"
    )
    return [SpreadRange(name, low, median, *peak) for name, low, median, peak in rows.fetchall()]


def latest_rate_beyond(data: Inputs, bound: float) -> tuple[date, float] | None:
    query = f"SELECT date, rate FROM {data.view('rates')} WHERE abs(rate) > {bound} ORDER BY 1 DESC"
    return data.query(f"{query} LIMIT 1").fetchone()


def market_value_to_assets(data: Inputs) -> float | None:
    """The median entity's highest market value over its highest total assets."""
    values = "max(coalesce(market_cap, price * shares)) AS value"
    found = data.query(
        "SELECT quantile_disc(value / assets, 0.5) "
        f"FROM (SELECT entity, {values} FROM {data.view('equity_prices')} GROUP BY entity) "
        f"JOIN (SELECT entity, max(total_assets) AS assets FROM {data.view('balance_sheets')} "
        "GROUP BY entity) USING (entity) WHERE value > 0 AND assets > 0"
    )
    ratio: float | None = found.fetchall()[0][0]
    return ratio


def reporting_days(data: Inputs, dataset: str) -> dict[str, list[date]]:
    """For a dataset of contracts, each reporter's dates in order."""
    days = defaultdict(list)
    for reporter, day in sorted(set().union(*(layer.snapshots for layer in data.layers[dataset]))):
        days[reporter].append(day)
    return days


def latest_changes(data: Inputs, dataset: str, column: str) -> list[Change]:
    """Each reporter's total of `column` in its last two snapshots."""
    table, rows = DATASETS[dataset], data.view(dataset)
    if table.additive:
        histories = reporting_days(data, dataset).items()
        wanted = {(name, day) for name, days in histories if len(days) > 1 for day in days[-2:]}
        if not wanted:
            return []
        rows = f"({rows_of(table, rows, wanted)})"
    # Whole hundredths add up the same in any order.
    cents = f"try_cast({column} * 100 AS BIGINT)"
    found = data.query(
        "SELECT reporter, lag(date) OVER past, lag(total) OVER past AS before, date, total "
        f"FROM (SELECT {table.reporter} AS reporter, date, sum({cents}) / 100 AS total FROM {rows} "
        "GROUP BY ALL HAVING total IS NOT NULL) "
        "WINDOW past AS (PARTITION BY reporter ORDER BY date) "
        "QUALIFY lead(date) OVER past IS NULL AND before IS NOT NULL ORDER BY reporter"
    )
    return [Change(*row) for row in found.fetchall()]


def entities_in(data: Inputs, dataset: str) -> set[str]:
    """Everyone whom the dataset names, from the batches' own index."""
    return {
        data.spellings.entity(spelling)
        for layer in data.layers[dataset]
        for spelling, day in layer.file.batch.first_seen.items()
        if day <= data.as_of
    }


def institutions(data: Inputs) -> set[str]:
    """Return the entities of all datasets but `entities`, which may list borrowers too."""
    return set().union(*(entities_in(data, name) for name in DATASETS if name != "entities"))


def counterparties(data: Inputs) -> set[str]:
    rows = data.query(f"SELECT DISTINCT entity FROM {data.view('placements')}")
    return {entity for (entity,) in rows.fetchall()}
