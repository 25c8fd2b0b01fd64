"""The headline figures of the backtests."""

from collections.abc import Iterator
from typing import Any

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables

# These share the verdict of their ranking's AUC.
_COMPANIONS = ("average_precision", "hit_rate", "false_alarm_rate")


def is_one_bank(row: Any) -> bool:
    return bool(row.subject) and row.measure in ("var", "expected_loss")


def judges_model(row: Any) -> bool:
    """Tell whether a record counts for its model. A single bank's does not: it may be chance."""
    return not is_one_bank(row) and row.measure not in _COMPANIONS


def counts_as_failing(row: Any) -> bool:
    return row.verdict == "red" and judges_model(row)


def judged_records(results: Tables) -> list[Row]:
    return [
        r for r in results.rows("backtest_record") if judges_model(r) and r.verdict != "too_few"
    ]


def headlines(results: Tables) -> Iterator[Headline]:
    if records := judged_records(results):
        failing = {row.model for row in records if row.verdict == "red"}
        yield Headline("failing_models", "count", len(failing), members={r.model for r in records})
