"""Large exposures, each bank's concentration, and the failure of the largest groups."""

from collections import defaultdict

from prudens.report.blocks import Table, Text
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import MOST_ON_A_PAGE, Field, table
from prudens.report.words import bank_name
from prudens.tasks.credit.settings import CreditSettings


def large_exposures(report: ReportContext, bank: str) -> list[Table]:
    t = report.t
    return table(
        t,
        t("Large exposures"),
        t("Before collateral and provisions. ") + report.in_unit,
        report.results.rows("large_exposures", bank=bank),
        [
            Field(t("Group"), lambda row: who(report, row.group, row.rank)),
            Field(t("Borrowers"), "borrowers", "count"),
            Field(t("Exposure"), "exposure", "amount"),
            Field(t("Exempt"), lambda row: row.exempt or None, "amount"),
            Field(t("Of capital"), "share_of_capital", "fraction", lambda row: row.over_limit),
        ],
        most=MOST_ON_A_PAGE,
        half=True,
    )


def who(report: ReportContext, name: str, rank: int) -> Text:
    """Name a borrower or a group, or give its rank where borrowers are not to be named."""
    return Text(name if report.borrowers else report.t("No. {rank}", rank=rank))


def concentration(report: ReportContext) -> list[Table]:
    t, settings = report.t, report.results.section(CreditSettings)

    def of_capital(row: Row, amount: float | None) -> float | None:
        return amount / row.capital if amount and (row.capital or 0) > 0 else None

    def largest(row: Row) -> float | None:
        return of_capital(row, row.largest_share * row.exposure)

    note = t(
        "An exposure to one group is large from {large} of Tier 1 capital, or else of capital, and "
        "a breach above {limit}, unless it is exempt.",
        large=t.level(settings.large_exposure),
        limit=t.level(settings.large_exposure_limit),
    )
    rows = report.results.rows("loan_concentration")
    return table(
        t,
        t("Concentration of each bank's loans"),
        note,
        sorted(rows, key=lambda row: (not row.over_limit, -(largest(row) or 0))),
        [
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("Largest, of capital"), largest, "fraction", lambda row: row.over_limit),
            Field(t("Over the limit"), "over_limit", "count"),
            Field(t("Large"), "large", "count"),
            Field(
                t("All large, of capital"), lambda r: of_capital(r, r.large_exposure), "fraction"
            ),
            Field(t("Ten largest, of loans"), "top_ten_share", "fraction"),
            Field(t("Like this many equal loans"), lambda row: round(1 / row.herfindahl), "count"),
        ],
    )


def group_failures(report: ReportContext) -> list[Table]:
    t, by_rank = report.t, defaultdict(list)
    for row in report.results.rows("group_failures"):
        by_rank[row.rank].append(row)
    rows, fallen = [], dict[str, None]()
    for rank, banks in sorted(by_rank.items()):
        solvent = [row for row in banks if (row.capital or 0) > 0]
        alone = [bank_name(t, row.bank) for row in solvent if row.capital_left <= 0]
        fallen |= {bank_name(t, r.bank): None for r in solvent if r.cumulative_loss >= r.capital}
        hit = [row for row in solvent if row.loss]
        worst = max(hit, key=lambda row: row.loss / row.capital, default=None)
        rows.append(
            Row(
                rank=rank,
                group=banks[0].group,
                banks=len(banks),
                exposure=sum(row.exposure for row in banks),
                loss=sum(row.loss for row in banks),
                worst=worst and report.link(worst.bank),
                share=worst and worst.loss / worst.capital,
                alone=t.listing(alone, 3) or (t("none") if solvent else None),
                together=t.listing(list(fallen), 3) or (t("none") if solvent else None),
            )
        )
    return table(
        t,
        t("If one of the largest groups failed"),
        t("Its loss at all its banks, beyond collateral and provisions, with no contagion. ")
        + report.in_unit,
        rows,
        [
            Field(t("Group"), lambda row: who(report, row.group, row.rank)),
            Field(t("Banks"), "banks", "count"),
            Field(t("Exposure"), "exposure", "amount"),
            Field(t("Loss"), "loss", "amount"),
            Field(t("Hit hardest"), lambda row: row.worst),
            Field(t("Of its capital"), "share", "fraction", lambda row: row.share >= 1),
            Field(t("Left with no capital"), "alone"),
            Field(t("With the larger groups too"), "together"),
        ],
    )
