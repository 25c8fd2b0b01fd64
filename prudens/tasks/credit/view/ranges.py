"""How sure each bank's VaR is."""

from prudens.report.blocks import Table, Text
from prudens.report.context import ReportContext
from prudens.report.ranges import range_field
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.tasks.credit.view.words import cover_name


def var_ranges(report: ReportContext) -> list[Table]:
    t, results = report.t, report.results
    covers = {row.bank: row.cover for row in results.rows("credit_adequacy", decisive=True)}
    capital = {row.bank: row.capital for row in results.rows("asset_quality")}
    rows = results.rows("credit_var_ranges")
    rows.sort(key=lambda row: -row.var_high / max(covers[row.bank], 1e-300))

    def doubt(row: Row) -> Text | None:
        inside = row.var_low <= covers[row.bank] < row.var_high
        return Text(t("could go either way"), "warn") if inside else None

    note = t(
        "The range allows for the error of the PDs and correlations that the cohorts give. A "
        "loan's own PD is taken as known. Breaches follow VaR itself. "
    )
    fields = [
        Field(t("Bank"), lambda row: report.link(row.bank)),
        Field("VaR", "var", "amount"),
        range_field(t, "var", "amount"),
        Field(cover_name(t), lambda row: covers[row.bank], "amount"),
        Field(t("Actual capital"), lambda row: capital.get(row.bank), "amount"),
        Field(t("Exposure at own PDs"), lambda row: row.own_pd_exposure or None, "amount"),
        Field(t("Verdict"), doubt),
    ]
    return table(t, t("How sure the VaR is"), note + report.in_unit, rows, fields)
