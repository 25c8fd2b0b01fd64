"""What the loan model rests on: default rates by rating, and the factors that move them."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Table
from prudens.report.charts.canvas import HALF, INK, LIGHT
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, cut, table
from prudens.tasks.credit.settings import CreditSettings

_MOST_PANELS = 8


def calibration(report: ReportContext) -> Iterator[Block]:
    yield from _default_rates(report)
    yield from _rating_pds(report)
    yield from _weights(report)


def _default_rates(report: ReportContext) -> Iterator[Figure]:
    t, results = report.t, report.results
    fitted = bool(len(results.table("factor_tracking")))
    source, by = ("factor_tracking", "weight_class") if fitted else ("default_cohorts", "rating")
    by_sector = fitted and results.section(CreditSettings).weights_by == "sector"
    names = results.table(source)[by].unique().to_pylist()
    panels = {}
    for name in names[:_MOST_PANELS]:
        rates = results.arrays(source, **{by: name})
        observed = rates["observed" if fitted else "default_rate"]
        series = [Series(t("Observed"), rates["date"], observed, LIGHT, "box")]
        if fitted:
            label = t("Fitted from the factors")
            series.append(Series(label, rates["date"], rates["fitted"], INK))
        heading = name if by_sector else t("Rating {name}", name=name)
        panels[heading] = plot(t, series, Axis("fraction"), width=HALF, height=150)
    if not panels:
        return
    note = t("Share of each period's borrowers who defaulted in it. Each panel has its own scale.")
    if (fit := results.row("factor_fit")) and fit.tracking_error is not None:
        note += t(" The typical gap is {error} times the PD.", error=t.number(fit.tracking_error))
    title = t("Observed default rates")
    if fitted:
        title += t(" against fitted")
    yield Figure(title, note + cut(t, _MOST_PANELS, len(names)), panels)


def _rating_pds(report: ReportContext) -> list[Table]:
    t, rows = report.t, report.results.rows("rating_pds")
    if not rows:
        return []
    level = t.level(report.results.section(CreditSettings).pd_confidence)
    horizon = t.horizon(rows[0].horizon_months)

    def interval(row: Row) -> str:
        return f"{t.percent(row.pd_lower)} – {t.percent(row.pd_upper)}"

    return table(
        t,
        t("PD by rating"),
        t(
            "PD {horizon}, with a {level} interval that allows for correlated defaults.",
            horizon=horizon,
            level=level,
        ),
        rows,
        [
            Field(t("Rating"), "rating"),
            Field("PD", "pd", "fraction"),
            Field(t("Interval"), interval, "fraction"),
            Field(t("Yearly PD"), "yearly_pd", "fraction"),
            Field(t("Periods"), "periods", "count"),
        ],
        half=True,
    )


def _weights(report: ReportContext) -> list[Table]:
    t, results = report.t, report.results
    by = results.section(CreditSettings).weights_by
    stored = results.rows("factor_weights" if by == "rating" else "sector_weights")
    weights = {(getattr(row, by), row.factor): row.weight for row in stored}
    factors = sorted({factor for (_, factor), weight in weights.items() if weight})

    def of(factor: str) -> Field:
        return Field(
            factor, lambda row: f"{t.fixed(100 * weights.get((row.name, factor), 0))}%", "fraction"
        )

    header = t("Rating") if by == "rating" else "Sector"
    return table(
        t,
        t("Factor weights"),
        t("Share of the PD that moves with each factor; the rest is the borrower's own."),
        [Row(name=name) for name in dict.fromkeys(name for name, _ in weights) if factors],
        [Field(header, "name"), *map(of, factors)],
        half=len(factors) <= 4,
    )
