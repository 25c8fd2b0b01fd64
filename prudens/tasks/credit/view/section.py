"""Loan losses by CreditRisk+ (Fernández, 2010), against provisions and capital."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, BLUE, FULL, HALF, INK, LIGHT, ORANGE, Key
from prudens.report.charts.lines import MOST_BARS
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import MOST_FOR_BOARD, MOST_ROWS, Field, cut, table
from prudens.report.words import bank_name, sentence_case
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable
from prudens.tasks.credit.headlines import adequacy
from prudens.tasks.credit.view.calibration import calibration
from prudens.tasks.credit.view.concentration import concentration
from prudens.tasks.credit.view.ranges import var_ranges

_BINS = 60
# Cover beyond this multiple of VaR is left off the chart, which it would flatten.
_FARTHEST_COVER = 4
_VERSIONS = {
    "factor": translatable("factor model"),
    "simple": translatable("independent defaults"),
}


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
        yield from var_ranges(report)
    yield from concentration(report)
    if banks:
        if pooled := report.results.row("credit_adequacy", bank=None, decisive=True):
            yield from distribution(report, pooled)
        yield from historical_simulation(report, None, banks[0].level)
        yield from _cycle(report, banks[0].level)
        yield from _named_scenarios(report, banks[0].level)
    yield from calibration(report)


def var_name(t: Language, row: Row) -> str:
    return f"VaR {t.level(row.level)} {t.horizon(row.horizon_months)}"


def cover_name(t: Language) -> str:
    return t("Provisions plus required capital")


def _introduction(t: Language, banks: list[Row]) -> str:
    short = [bank_name(t, row.bank) for row in banks if row.surplus < 0]
    covered, total = len(banks) - len(short), t.banks(len(banks))
    var, version = var_name(t, banks[0]), t(_VERSIONS[banks[0].model])
    text = t(
        "Provisions and required capital cover the {var} ({version}) at {covered} of {total}.",
        var=var,
        version=version,
        covered=covered,
        total=total,
    )
    if short:
        who = t.listing(short, 5)
        text += t(" They fall short at {who}.", who=who)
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
        yield Figure(
            t("VaR against provisions plus required capital"),
            note + cut(t, most, len(exposed)),
            bars(t, drawn, Axis("fraction")),
        )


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


def _surplus(t: Language) -> Field:
    return Field(t("Surplus"), "surplus", "amount", lambda row: row.surplus < 0)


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
            _surplus(t),
            Field(t("Actual capital"), "capital", "amount"),
            Field(t("Level covered"), lambda row: _covered(t, row), "fraction"),
        ],
    )


def _covered(t: Language, row: Row) -> str:
    # Rounded down, so that it never claims a level that is not covered.
    hundredths = min(9999, int(10_000 * row.level_covered))
    return ("≥" if hundredths == 9999 else "") + f"{t.fixed(hundredths / 100, 2)}%"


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
        label = sentence_case(t(_VERSIONS[version])) if pooled else ""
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


def historical_simulation(
    report: ReportContext, bank: str | None, level: float
) -> Iterator[Figure]:
    t, level = report.t, report.results.nearest_level("credit_scenarios", level)
    rows = report.results.rows("credit_scenarios", bank=bank, level=level)
    rows = [row for row in rows if row.date and row.var_share is not None]
    if len(rows) < 2:
        return
    series = []
    for short, label, colour in (
        (False, t("VaR, covered"), LIGHT),
        (True, t("VaR, not covered"), ALARM),
    ):
        if some := [row for row in rows if (row.surplus < 0) == short]:
            days, shares = [row.date for row in some], [row.var_share for row in some]
            series.append(Series(label, days, shares, colour, "box"))
    share = rows[0].var_share + rows[0].surplus_share
    cover = Reference(f"{cover_name(t)}: {t.percent(share)}", share, INK, "line")
    var = var_name(t, rows[0])
    note = t(
        "{var} on today's loans if each past period recurred, as a share of exposure.", var=var
    )
    title = t("Historical simulation")
    if bank is None:
        title += t(": all banks")
    width, height = (FULL, 200) if bank is None else (HALF, 170)
    chart = plot(t, series, Axis("fraction"), references=[cover], width=width, height=height)
    yield Figure(title, note, chart)


def _cycle(report: ReportContext, level: float) -> list[Table]:
    t, level = report.t, report.results.nearest_level("credit_cycle", level)
    rows = report.results.rows("credit_cycle", level=level)
    rows.sort(key=lambda row: (row.bank is not None, row.min_surplus))

    def deficits(row: Row) -> Text:
        return Text(f"{row.deficits} / {row.periods}", "bad" if row.deficits else "plain")

    return table(
        t,
        t("Each bank through the past cycle"),
        t("Shares of exposure") + f"; {var_name(t, rows[0])}." if rows else "",
        rows,
        [
            Field(t("Bank"), lambda row: report.link(row.bank or t("System"))),
            Field(t("Periods not covered"), deficits, "count"),
            Field(t("Mean VaR"), "mean_var", "fraction"),
            Field(t("Cover"), "cover", "fraction"),
            Field(t("Mean surplus"), "mean_surplus", "fraction"),
            Field(t("Worst surplus"), "min_surplus", "fraction"),
            Field(t("Worst period"), "worst_period", "date"),
        ],
    )


def _named_scenarios(report: ReportContext, level: float) -> list[Table]:
    t, results = report.t, report.results
    rows = results.rows(
        "credit_scenarios", date=None, level=results.nearest_level("credit_scenarios", level)
    )
    system = [row for row in rows if row.bank is None]

    def short(scenario: Row) -> str:
        names = [
            r.bank for r in rows if r.scenario == scenario.scenario and r.bank and r.surplus < 0
        ]
        return t.listing([bank_name(t, name) for name in names]) or t("none")

    return table(
        t,
        t("Named scenarios"),
        f"{var_name(t, system[0])}. {report.in_unit}" if system else "",
        system,
        [
            Field(t("Scenario"), "scenario"),
            Field(t("Expected loss"), "expected_loss", "amount"),
            Field("VaR", "var", "amount"),
            _surplus(t),
            Field(t("Banks not covered"), short),
        ],
    )
