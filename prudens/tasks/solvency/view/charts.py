"""The fan of a capital ratio, and the bridge to its lowest point."""

from collections.abc import Iterator

from prudens.report.blocks import Figure
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import (
    ALARM,
    BLUE,
    GREEN,
    GREY,
    HALF,
    INK,
    LIGHT,
    ORANGE,
    PURPLE,
    Key,
)
from prudens.report.charts.plot import Band, Reference, Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.tasks.solvency.headlines import tested_scenario
from prudens.tasks.solvency.settings import BUILT_IN, SolvencySettings
from prudens.tasks.solvency.view.words import CAUSES, ratio_name, scenario_name

_FAINT = "#dcebf5"
_COLOURS = (INK, ORANGE, PURPLE, GREEN)
# A bridge leaves out, as no line of its own, a cause that moves the ratio by less.
_LEAST_CHANGE = 5e-5


def fan(report: ReportContext, bank: str | None, basis: str) -> Figure:
    """Draw a bank's ratio, or the system's, in the main scenarios and over the random paths."""
    t, results = report.t, report.results
    settings, series = results.section(SolvencySettings), []
    for name, colour in zip(
        dict.fromkeys([*BUILT_IN, tested_scenario(results)]), _COLOURS, strict=False
    ):
        if bank is None:
            rows = results.arrays("solvency_system", scenario=name)
        else:
            rows = results.arrays("capital_paths", scenario=name, bank=bank)
        if len(rows["quarter"]):
            ratio = rows["ratio" if bank is None else basis]
            series.append(Series(scenario_name(t, name), rows["quarter"], ratio, colour))
    spread, bands = results.arrays("capital_fan", bank=bank), []
    if len(quarters := spread["quarter"]):
        bands = [
            Band(t("90% of paths"), quarters, spread["p05"], spread["p95"], _FAINT),
            Band(t("Half of paths"), quarters, spread["p25"], spread["p75"], LIGHT),
        ]
    least = settings.minimum_ratio if basis == "capital_ratio" else settings.minimum_leverage
    limits = [Reference(t("Minimum"), least, ALARM)]
    if settings.buffer:
        limits.append(Reference(t("Buffer"), least + settings.buffer, GREY, "dotted"))
    axes = Axis("fraction", from_zero=False), Axis("count", t("Quarters ahead"))
    return Figure(
        t("{ratio} by quarter", ratio=ratio_name(t, basis)),
        t("Lines are scenarios. The shades are random paths of loan losses and income.")
        if bands
        else "",
        plot(t, series, *axes, limits, height=230, bands=bands),
    )


def bridge(
    report: ReportContext, scenario: str, bank: str | None, start: float
) -> Iterator[Figure]:
    """Draw the way from the first ratio to the lowest, unless the first is the lowest."""
    t = report.t
    rows = report.results.rows("capital_bridge", scenario=scenario, bank=bank)
    if not (changes := {row.cause: row.change for row in rows}):
        return
    ratio, adds, takes = Key("", GREY), Key(t("Adds"), BLUE), Key(t("Takes"), ORANGE)
    drawn, reached = [Bar(t("Start"), {ratio: start}, t.percent(start))], start
    for cause in (cause for cause in CAUSES if cause in changes):
        if abs(change := changes[cause]) >= _LEAST_CHANGE:
            shown = ("+" if change > 0 else "") + t.show(100 * change, "number", decimals=2)
            parts = {adds if change > 0 else takes: change}
            drawn.append(Bar(t(CAUSES[cause]), parts, shown, start=reached))
        reached += change
    drawn.append(Bar(t("Lowest"), {ratio: reached}, t.percent(reached)))
    yield Figure(
        t("From the start to the lowest ratio: {scenario}", scenario=scenario_name(t, scenario)),
        t("In percentage points, over the quarters up to the lowest."),
        bars(t, drawn, Axis("fraction"), HALF),
    )
