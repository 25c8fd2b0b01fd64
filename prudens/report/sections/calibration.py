"""What the loan model rests on: default rates by rating, and the factors that move them."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Table
from prudens.report.charts.canvas import HALF, INK, LIGHT
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.edition import Edition
from prudens.report.results import Row
from prudens.report.tables import Field, cut, table

_MOST_PANELS = 8


def calibration(edition: Edition) -> Iterator[Block]:
    yield from _default_rates(edition)
    yield from _rating_pds(edition)
    yield from _weights(edition)


def _default_rates(edition: Edition) -> Iterator[Figure]:
    t, results = edition.t, edition.results
    fitted = bool(len(results.table("factor_tracking")))
    source, by = ("factor_tracking", "weight_class") if fitted else ("default_cohorts", "rating")
    by_sector = fitted and results.settings.credit.weights_by == "sector"
    names = results.table(source)[by].unique().to_pylist()
    panels = {}
    for name in names[:_MOST_PANELS]:
        rates = results.arrays(source, **{by: name})
        observed = rates["observed" if fitted else "default_rate"]
        series = [Series(t("Observed", "Observada"), rates["date"], observed, LIGHT, "box")]
        if fitted:
            label = t("Fitted from the factors", "Ajustada con los factores")
            series.append(Series(label, rates["date"], rates["fitted"], INK))
        heading = name if by_sector else t(f"Rating {name}", f"Calificación {name}")
        panels[heading] = plot(t, series, Axis("fraction"), width=HALF, height=150)
    if not panels:
        return
    note = t(
        "Share of each period's borrowers who defaulted in it. Each panel has its own scale.",
        "Parte de los deudores de cada período que incumplió en él. Cada panel tiene su escala.",
    )
    if (fit := results.row("factor_fit")) and fit.tracking_error is not None:
        error = t.number(fit.tracking_error)
        note += t(
            f" The typical gap is {error} times the PD.",
            f" La diferencia típica es {error} veces la PD.",
        )
    title = t("Observed default rates", "Tasas de incumplimiento observadas")
    title += t(" against fitted", " y ajustadas") * fitted
    yield Figure(title, note + cut(t, _MOST_PANELS, len(names)), panels)


def _rating_pds(edition: Edition) -> list[Table]:
    t, rows = edition.t, edition.results.rows("rating_pds")
    if not rows:
        return []
    level = t.level(edition.results.settings.credit.pd_confidence)
    horizon = t.horizon(rows[0].horizon_months)

    def interval(row: Row) -> str:
        return f"{t.percent(row.pd_lower)} – {t.percent(row.pd_upper)}"

    return table(
        t,
        t("PD by rating", "PD por calificación"),
        t(
            f"PD {horizon}, with a {level} interval that allows for correlated defaults.",
            f"PD {horizon}, con un intervalo al {level} que admite incumplimientos "
            "correlacionados.",
        ),
        rows,
        [
            Field(t("Rating", "Calificación"), "rating"),
            Field("PD", "pd", "fraction"),
            Field(t("Interval", "Intervalo"), interval, "fraction"),
            Field(t("Yearly PD", "PD anual"), "yearly_pd", "fraction"),
            Field(t("Periods", "Períodos"), "periods", "count"),
        ],
        half=True,
    )


def _weights(edition: Edition) -> list[Table]:
    t, results = edition.t, edition.results
    by = results.settings.credit.weights_by
    stored = results.rows("factor_weights" if by == "rating" else "sector_weights")
    weights = {(getattr(row, by), row.factor): row.weight for row in stored}
    factors = sorted({factor for (_, factor), weight in weights.items() if weight})

    def of(factor: str) -> Field:
        return Field(
            factor, lambda row: f"{t.fixed(100 * weights.get((row.name, factor), 0))}%", "fraction"
        )

    header = t("Rating", "Calificación") if by == "rating" else "Sector"
    return table(
        t,
        t("Factor weights", "Ponderaciones de los factores"),
        t(
            "Share of the PD that moves with each factor; the rest is the borrower's own.",
            "Parte de la PD que se mueve con cada factor; el resto es propio del deudor.",
        ),
        [Row(name=name) for name in dict.fromkeys(name for name, _ in weights) if factors],
        [Field(header, "name"), *map(of, factors)],
        half=len(factors) <= 4,
    )
