"""What lies behind the outlook: the cycle, PDs, recoveries, factors and migration."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Table
from prudens.report.charts.canvas import BLUE, FULL, GREY, ORANGE
from prudens.report.charts.heat import heat_map
from prudens.report.charts.plot import Band, Reference, Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.ranges import range_cell
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.schemas.language import Language
from prudens.tasks.outlook.tables import DEFAULT, REPAID

_MOST_RATINGS = 25


def band_field(t: Language, column: str) -> Field:
    return Field(t("90% band"), lambda row: range_cell(t, row, column, "fraction"), "fraction")


def drivers(report: ReportContext) -> Iterator[Block]:
    yield from _pds(report)
    yield from _lgds(report)
    yield from _migration(report)
    yield from _factors(report)


def cycle(report: ReportContext) -> Iterator[Figure]:
    t, rows = report.t, report.results.arrays("outlook_cycle")
    if not (past := np.isfinite(rows["observed"])).any():
        return
    # The forecast starts from the last estimate, so that the lines join.
    days, ahead = rows["date"], slice(past.sum() - 1, None)
    band = Band(t("90% band"), days[ahead], rows["rate_low"][ahead], rows["rate_high"][ahead])
    series = [
        Series(t("Observed"), days[past], rows["observed"][past], GREY, "dotted"),
        Series(t("Estimate"), days[past], rows["rate"][past], BLUE),
        Series(t("Forecast"), days[ahead], rows["rate"][ahead], ORANGE),
    ]
    yield Figure(
        t("Where the cycle is now"),
        t("Defaults at a yearly rate, for the latest cohorts' mix of ratings, before repayment."),
        plot(t, series, Axis("fraction"), width=FULL, height=240, bands=[band]),
    )


def _pds(report: ReportContext) -> list[Table]:
    t = report.t
    return table(
        t,
        t("Point-in-time PD by rating"),
        t("Over one year, beside the PD at the cohorts' mean default rates."),
        sorted(report.results.rows("outlook_pds"), key=lambda row: row.pd),
        [
            Field(t("Rating"), "rating"),
            Field(t("PD"), "pd", "fraction"),
            band_field(t, "pd"),
            Field(t("Long run"), "long_run_pd", "fraction"),
        ],
        half=True,
    )


def _lgds(report: ReportContext) -> Iterator[Figure]:
    t, rows = report.t, report.results.arrays("outlook_lgd")
    if not (secured := np.isfinite(rows["loan_to_value"])).any():
        return
    ratios = rows["loan_to_value"][secured]
    series = [Series(t("LGD"), ratios, rows["lgd"][secured])]
    band = Band(t("90% band"), ratios, rows["lgd_low"][secured], rows["lgd_high"][secured])
    axes = Axis("fraction"), Axis("fraction", t("Loan to value"))
    unsecured = Reference(t("Unsecured"), rows["lgd"][~secured][0], GREY, "dotted")
    yield Figure(
        t("Loss given default"),
        t("The mean of next year's defaults, as a share of the balance."),
        plot(t, series, *axes, [unsecured], bands=[band]),
    )


def _migration(report: ReportContext) -> Iterator[Figure]:
    t, rows = report.t, report.results.rows("migration")
    exits = {DEFAULT: t("In default"), REPAID: t("Repaid")}
    risk = {row.rating: row.probability for row in rows if row.next_rating == DEFAULT}
    ratings = sorted({row.rating for row in rows}, key=lambda name: (risk.get(name, 0), name))
    if not 0 < len(ratings) <= _MOST_RATINGS:
        return
    cells = {
        (row.rating, exits.get(row.next_rating, row.next_rating)): row.probability
        for row in rows
        if row.probability
    }
    others = sorted({to for _, to in cells} - {*ratings, *exits.values()})
    yield Figure(
        t("Rating migration over one year"),
        t(
            "Percent of each row's borrowers, by the register's latest moves. Here a default is "
            "any fall into arrears or a bad rating, even if it is cured later."
        ),
        heat_map(t, ratings, [*ratings, *others, *exits.values()], cells, 1.0),
    )


def _factors(report: ReportContext) -> list[Table]:
    t = report.t

    def use(row: Row) -> str:
        uses = [t("default rates")] if row.used else []
        return t.listing([*uses, t("collateral")] if row.prices_collateral else uses) or t("none")

    return table(
        t,
        t("Macroeconomic series in the outlook"),
        t(
            "A series moves default rates only if it would have cut the squared error of past "
            "forecasts by a fifth. That test needs seven years of cohorts."
        ),
        sorted(report.results.rows("outlook_factors"), key=lambda r: (not r.used, -(r.gain or 0))),
        [
            Field(t("Series"), "factor"),
            Field(t("Error removed"), "gain", "fraction"),
            Field(t("Use"), use),
        ],
        half=True,
    )
