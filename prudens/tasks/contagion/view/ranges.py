"""The index and each bank's chance of falling, over the networks that meet the totals."""

from collections.abc import Iterator

from prudens.report.blocks import Prose, Table
from prudens.report.context import ReportContext
from prudens.report.ranges import range_field, with_range
from prudens.report.tables import Field, table
from prudens.tasks.contagion.settings import ContagionSettings

_MOST_BANKS = 20


def range_sentence(report: ReportContext) -> Iterator[Prose]:
    t = report.t
    low, high = sorted(report.results.section(ContagionSettings).range_links_per_bank)
    for row in report.results.rows("contagion_range"):
        yield Prose(
            t(
                "Many networks meet the same totals. Over {networks} of them, with {low:g} to "
                "{high:g} claims supposed for each bank, the median index is {index}. Other "
                "figures rest on the one estimated network, unless they say so.",
                low=low,
                high=high,
                networks=t.plain(row.networks),
                index=with_range(t, row, "instability", "fraction"),
            )
        )
    for note in report.results.rows("notes", reason="contagion_range_not_mixed"):
        yield Prose(t.message(note), "warn")


def bank_ranges(report: ReportContext) -> list[Table]:
    t, results = report.t, report.results
    rows = [row for row in results.rows("contagion_bank_ranges") if row.fall_probability_high]
    rows.sort(key=lambda row: -row.mean_fall_probability)
    estimated = {row.bank: row.fall_probability for row in results.rows("contagion_banks")}
    return table(
        t,
        t("Chance of falling by contagion, over possible networks"),
        t("Over all shocks, in the networks that meet the totals and the observed claims."),
        rows,
        [
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("In the estimated network"), lambda row: estimated[row.bank], "fraction"),
            Field(t("Mean"), "mean_fall_probability", "fraction"),
            Field(t("Median"), "fall_probability", "fraction"),
            range_field(t, "fall_probability", "fraction"),
        ],
        most=_MOST_BANKS,
    )
