"""Loan losses by CreditRisk+ (Fernández, 2010), against provisions and capital."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import ALARM, BLUE, INK, Key
from prudens.report.charts.lines import MOST_BARS
from prudens.report.context import ReportContext
from prudens.report.ranges import range_field
from prudens.report.rows import Row
from prudens.report.tables import MOST_FOR_BOARD, MOST_ROWS, Field, bar_chart, table
from prudens.report.words import bank_name
from prudens.schemas.language import Language
from prudens.tasks.credit.headlines import adequacy
from prudens.tasks.credit.view.calibration import calibration
from prudens.tasks.credit.view.concentration import concentration, group_failures
from prudens.tasks.credit.view.distribution import distribution
from prudens.tasks.credit.view.scenarios import cycle, historical_simulation, overlaid
from prudens.tasks.credit.view.words import VERSIONS, cover_name, surplus_field, var_name


def board(report: ReportContext) -> Iterator[Block]:
    t, banks = report.t, adequacy(report.results)
    quality = _asset_quality(report, MOST_FOR_BOARD)
    if banks:
        yield Prose(_introduction(t, banks))
    elif quality:
        text = t("No bank has performing loans that all have a PD, so no VaR is computed.")
        yield Prose(text, "warn")
    else:
        text = t("There are no loans to assess, so no bank's losses are computed or tested.")
        yield Prose(text, "warn")
    yield from report.tiles("credit")
    yield from quality
    yield from _against_cover(report, banks, MOST_FOR_BOARD)


def section(report: ReportContext) -> Iterator[Block]:
    yield from _asset_quality(report, MOST_ROWS)
    if banks := adequacy(report.results):
        yield from _against_cover(report, banks, MOST_BARS)
        yield from _verdicts(report, banks)
        yield from _var_ranges(report)
    yield from concentration(report)
    yield from group_failures(report)
    if banks:
        if pooled := report.results.row("credit_adequacy", bank=None, decisive=True):
            yield from distribution(report, pooled)
        yield from historical_simulation(report, None, banks[0].level)
        yield from cycle(report, banks[0].level)
        yield from overlaid(report, banks[0].level)
    yield from calibration(report)


def _introduction(t: Language, banks: list[Row]) -> str:
    short = [bank_name(t, row.bank) for row in banks if row.surplus < 0]
    text = t(
        "Provisions and required capital cover the {var} ({version}) at {covered} of {total}.",
        var=var_name(t, banks[0]),
        version=t(VERSIONS[banks[0].model]),
        covered=len(banks) - len(short),
        total=t.banks(len(banks)),
    )
    if short:
        text += t(" They fall short at {who}.", who=t.listing(short, 5))
    if any(row.provision_gap for row in banks):
        text += t(" Here and below, the cover is net of each bank's provisioning gap.")
    text += t(" Required capital is what the rule asks for; a bank's actual capital may be less.")
    return text


def _against_cover(report: ReportContext, banks: list[Row], most: int) -> Iterator[Figure]:
    t = report.t
    within = Key(t("VaR, covered"), BLUE)
    beyond = Key(t("VaR, not covered"), ALARM)
    cover = Key(cover_name(t), INK, "tick")
    exposed = [row for row in banks if row.exposure > 0]
    drawn = [
        Bar(
            bank_name(t, row.bank),
            {beyond if row.surplus < 0 else within: row.var / row.exposure},
            f"{t.percent(row.var / row.exposure)} / {t.percent(row.cover / row.exposure)}",
            {cover: row.cover / row.exposure},
            alarm=row.surplus < 0,
        )
        for row in exposed[:most]
    ]
    if drawn:
        note = t(
            "{var} and its cover, as shares of each bank's exposure.", var=var_name(t, banks[0])
        )
        title = t("VaR against provisions plus required capital")
        yield from bar_chart(t, title, note, drawn, "fraction", len(exposed))


def _asset_quality(report: ReportContext, most: int) -> list[Table]:
    t, rows = report.t, report.results.rows("asset_quality")
    rows = sorted(
        (r for r in rows if r.non_performing), key=lambda r: (-r.provision_gap, -r.npl_ratio)
    )
    return table(
        t,
        t("Non-performing loans"),
        t("The gap is the loss on them that their own provisions do not cover. ") + report.in_unit,
        rows,
        [
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("Balance"), "non_performing", "amount"),
            Field(t("Share"), "npl_ratio", "fraction"),
            Field(t("Expected loss"), "loss", "amount"),
            Field(t("Provisions"), "provisions", "amount"),
            Field(
                t("Provisioning gap"), "provision_gap", "amount", lambda row: row.provision_gap > 0
            ),
            Field(t("Actual capital"), "capital", "amount"),
            Field(
                t("After the gap"),
                "capital_after_gap",
                "amount",
                lambda r: r.capital_after_gap <= 0,
            ),
        ],
        most=most,
    )


def _verdicts(report: ReportContext, banks: list[Row]) -> list[Table]:
    t, first = report.t, banks[0]
    losses = report.results.rows("credit_loss", model=first.model, level=first.level)
    by_bank = {row.bank: row for row in losses}

    def loss(header: str, column: str) -> Field:
        return Field(header, lambda row: getattr(by_bank.get(row.bank), column, None), "amount")

    return table(
        t,
        t("Each bank's loan losses"),
        f"{var_name(t, first)}. "
        + t("ES is the mean loss beyond it. Computed, not simulated. ")
        + report.in_unit,
        banks,
        [
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("Exposure"), "exposure", "amount"),
            loss(t("Expected loss"), "expected_loss"),
            Field("VaR", "var", "amount"),
            loss("ES", "es"),
            loss(t("Provisions"), "provisions"),
            loss(t("Required capital"), "required_capital"),
            Field(t("Provisioning gap"), lambda row: row.provision_gap or None, "amount"),
            surplus_field(t),
            Field(t("Actual capital"), "capital", "amount"),
            Field(t("Level covered"), lambda row: _covered(t, row), "fraction"),
        ],
    )


def _covered(t: Language, row: Row) -> str:
    # Rounded down, so that it never claims a level that is not covered.
    hundredths = min(9999, int(10_000 * row.level_covered))
    return ("≥" if hundredths == 9999 else "") + f"{t.fixed(hundredths / 100, 2)}%"


def _var_ranges(report: ReportContext) -> list[Table]:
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
