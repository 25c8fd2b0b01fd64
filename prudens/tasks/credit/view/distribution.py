"""The chart of a distribution of loan losses."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Figure
from prudens.report.charts.canvas import ALARM, BLUE, FULL, HALF, INK, LIGHT, ORANGE
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.words import sentence_case
from prudens.tasks.credit.view.words import VERSIONS, cover_name

_BINS = 60
# Cover beyond this multiple of VaR is left off the chart, which it would flatten.
_FARTHEST_COVER = 4


def distribution(report: ReportContext, verdict: Row) -> Iterator[Figure]:
    """Chart a bank's losses, or the pooled loans', also shown with independent defaults."""
    t, results, pooled = report.t, report.results, verdict.bank is None
    if verdict.var <= 0:
        return
    shows_cover = verdict.cover <= _FARTHEST_COVER * verdict.var
    edges = np.linspace(0, max(1.35 * verdict.var, 1.04 * verdict.cover * shows_cover), _BINS + 1)
    series = []
    for version in dict.fromkeys([verdict.model, "simple" if pooled else verdict.model]):
        stored = results.arrays("credit_distribution", bank=verdict.bank, model=version)
        if not len(stored["loss"]):
            return
        below = np.interp(edges[1:], stored["loss"], stored["cumulative"], left=0)
        label = sentence_case(t(VERSIONS[version])) if pooled else ""
        middles, shares = (edges[1:] + edges[:-1]) / 2, np.diff(below, prepend=0)
        decides = version == verdict.model
        series.append(
            Series(label, middles, shares, *((LIGHT, "box") if decides else (ORANGE, "line")))
        )
    var = f"VaR {t.level(verdict.level)}: {t.number(verdict.var)}"
    marks = [Reference(var, verdict.var, ALARM if verdict.surplus < 0 else BLUE, upright=True)]
    cover = f"{cover_name(t)}: {t.number(verdict.cover)}"
    step, horizon = t.number(float(edges[1])), t.horizon(verdict.horizon_months)
    note = t("Probability of a loss {horizon}, in steps of {step}.", horizon=horizon, step=step)
    if shows_cover:
        marks.append(Reference(cover, verdict.cover, INK, "line", upright=True))
    else:
        note += f" {cover} ({t('off the chart')})."
    title = t("Loss distribution")
    if pooled:
        title += t(": all banks' loans pooled")
    axis = Axis("amount", t("Loss, in {unit}", unit=report.unit))
    width, height = (FULL, 220) if pooled else (HALF, 170)
    chart = plot(t, series, Axis("fraction"), axis, marks, width=width, height=height)
    yield Figure(title, note, chart)
