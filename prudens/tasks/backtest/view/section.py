"""The section "How the forecasts have done"."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Prose, Table
from prudens.report.charts.canvas import BLUE, GREY, INK, ORANGE
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import bank_name, model_title
from prudens.schemas.language import Kind
from prudens.tasks.backtest.headlines import is_one_bank, judged_records
from prudens.tasks.backtest.tables import VERDICTS
from prudens.tasks.backtest.view.words import title, verdict

_KINDS: dict[str, Kind] = {
    "default_rate": "fraction",
    "expected_loss": "amount",
    "failures": "number",
    "capital_ratio": "fraction",
}
_MOST_NAMED = 20


def board(report: ReportContext) -> Iterator[Block]:
    t, results = report.t, report.results
    if not judged_records(results):
        yield Prose(t("There are too few outcomes yet to judge any forecast."), "warn")
    if records := results.rows("backtest_record"):
        yield Prose(
            t(
                "Only forecasts whose horizons do not overlap count. Yellow is a miss that chance "
                "seldom gives, or a record worse than the naive rule's; red is beyond chance."
            )
        )
    yield from _means(report, [r for r in records if r.measure in _KINDS and not r.subject])
    yield from _rankings(report)


def section(report: ReportContext) -> Iterator[Block]:
    records = report.results.rows("backtest_record")
    whole = [row for row in records if not is_one_bank(row)]
    yield from _means(report, [row for row in whole if row.measure in _KINDS])
    exceeded = [row for row in records if is_one_bank(row) and row.misses]
    exceeded.sort(key=lambda row: (-VERDICTS.index(row.verdict), -row.misses))
    yield from _vars(report, [*(row for row in whole if row.measure == "var"), *exceeded])
    for model in ("solvency", "credit", "outlook", "warning"):
        yield from _charts(report, model)
    yield from _failures(report)


def _means(report: ReportContext, rows: list[Row]) -> list[Table]:
    t = report.t

    def figure(header: str, column: str) -> Field:
        def cell(row: Row) -> str | None:
            value = getattr(row, column)
            return None if value is None else t.show(value, _KINDS[row.measure])

        return Field(header, cell, "number")

    rows = sorted(rows, key=lambda row: (row.model, bool(row.subject), row.measure))
    fields = [
        Field(t("Forecast"), lambda row: title(t, report.results, row)),
        Field(t("Times"), "forecasts", "count"),
        figure(t("Mean forecast"), "forecast"),
        figure(t("Mean outcome"), "outcome"),
        figure(t("Mean error"), "error"),
        figure(t("Naive rule's error"), "naive_error"),
        Field(t("Traffic light"), lambda row: verdict(t, row)),
    ]
    note = t("The naive rule repeats the last outcome. The tests allow for correlated defaults. ")
    return table(t, t("Forecasts against outcomes"), note + report.in_unit, rows, fields)


def _vars(report: ReportContext, rows: list[Row]) -> list[Table]:
    t = report.t
    fields = [
        Field(t("Forecast"), lambda row: title(t, report.results, row)),
        Field(t("Of"), lambda row: report.link(row.subject) if row.subject else t("System")),
        Field(t("Times"), "forecasts", "count"),
        Field(t("Exceeded"), "misses", "count"),
        Field(t("Naive rule exceeded"), "naive_misses", "count"),
        Field(t("Traffic light"), lambda row: verdict(t, row)),
    ]
    note = t(
        "The system, and each bank whose loss exceeded its VaR. The naive rule is the worst rate "
        "of loss until then. A short record can refute a VaR, but cannot confirm it."
    )
    return table(t, t("Losses against VaR"), note, rows, fields, most=_MOST_NAMED)


def _charts(report: ReportContext, model: str) -> Iterator[Figure]:
    t, results = report.t, report.results
    for measure, kind in _KINDS.items():
        rows = results.rows("backtests", model=model, measure=measure, subject=None)
        rows = [row for row in rows if row.horizon_months == rows[-1].horizon_months]
        if len(rows) < 2:
            continue
        days = [row.forecast_date for row in rows]
        series = [
            Series(t("Outcome"), days, [row.outcome for row in rows], INK),
            Series(t("Forecast"), days, [row.forecast for row in rows], BLUE),
        ]
        if any(row.naive is not None for row in rows):
            series.append(Series(t("Naive rule"), days, [r.naive for r in rows], GREY, "dotted"))
        note = t("By date of forecast, {horizon}.", horizon=t.horizon(rows[-1].horizon_months))
        if measure == "expected_loss":
            tails = results.rows("backtests", model=model, measure="var", subject=None)
            shown = [row.forecast for row in tails if row.forecast_date in days]
            series.append(Series("VaR", days, shown, ORANGE, "dashed"))
            note += f" {report.in_unit}"
        yield Figure(title(t, results, rows[-1]), note, plot(t, series, Axis(kind)))


def _rankings(report: ReportContext) -> list[Table]:
    t, results = report.t, report.results

    def beside(header: str, measure: str) -> Field:
        def cell(row: Row) -> str | None:
            own = results.row(
                "backtest_record", model=row.model, measure=measure, subject=row.subject
            )
            if own is None:
                return None
            return t.fixed(own.outcome, 2) + (
                "" if own.naive is None else f" ({t.fixed(own.naive, 2)})"
            )

        return Field(header, cell, "number")

    def interval(row: Row) -> str | None:
        return None if row.low is None else f"{t.fixed(row.low, 2)}–{t.fixed(row.high, 2)}"

    fields = [
        Field(t("Ranking"), lambda row: title(t, results, row)),
        Field(t("Times"), "forecasts", "count"),
        Field(t("Failures"), "events", "count"),
        beside("AUC", "auc"),
        Field(t("95% interval"), interval, "number"),
        beside(t("Average precision"), "average_precision"),
        beside(t("Hits"), "hit_rate"),
        beside(t("False alarms"), "false_alarm_rate"),
        Field(t("Traffic light"), lambda row: verdict(t, row)),
    ]
    note = t(
        "In brackets, the naive rule: capital over assets. AUC is the chance that one that failed "
        "within a year ranked above one that did not; 0.5 is a guess."
    )
    rows = results.rows("backtest_record", measure="auc")
    if any(row.subject is None for row in rows):
        note += t(" For ratings, a failure is a borrower's default, and the naive rule a guess.")
    return table(t, t("Rankings and alerts against failures"), note, rows, fields)


def _failures(report: ReportContext) -> list[Table]:
    t, results = report.t, report.results

    def place(model: str, subject: str, column: str = "rank") -> Field:
        def cell(row: Row) -> str | None:
            own = results.row("backtest_failures", entity=row.entity, model=model, subject=subject)
            if own is None or (rank := getattr(own, column)) is None:
                return None
            if subject == "alerts":
                return t("yes") if own.alerted else t("no")
            return t("{rank} of {ranked}", rank=t.plain(rank), ranked=t.plain(own.ranked))

        headers = {
            "score": model_title(t, results, model) if column == "rank" else t("By capital"),
            "pd": t("Merton PD"),
            "alerts": t("Under alert"),
            "srisk": "SRISK",
        }
        return Field(headers[subject], cell, "number")

    fields = [
        Field(t("Who"), lambda row: bank_name(t, row.entity)),
        Field(t("Failed on"), "date", "date"),
        place("warning", "score"),
        place("warning", "score", "naive_rank"),
        place("merton", "pd"),
        place("merton", "alerts"),
        place("market", "srisk"),
    ]
    rows = list({row.entity: row for row in results.rows("backtest_failures")[::-1]}.values())
    note = t("In the last run before each failure; 1 is the riskiest. The latest first.")
    return table(t, t("Where those that failed stood"), note, rows, fields, most=_MOST_NAMED)
