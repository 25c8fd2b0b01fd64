"""How the roster, the currencies and the banks with no capital are shown."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from prudens.report.blocks import Block
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.view import View
from prudens.schemas.results import DATA
from prudens.schemas.translations import translatable

_MOST_CURRENCIES = 6


def _currencies(report: ReportContext) -> Iterator[Block]:
    t = report.t
    titles = {
        "loans": t("Loans by currency"),
        "placements": t("Placements by currency"),
        "interbank_exposures": t("Interbank claims by currency"),
    }
    every = report.results.rows("currency_exposures")
    rates = sorted({(row.currency, row.rate) for row in every if row.rate})
    for dataset, title in titles.items():
        system, banks = Counter[str](), defaultdict[str, Counter[str]](Counter)
        for row in every:
            if row.dataset == dataset and row.amount:
                system[row.currency] += row.amount
                banks[row.bank][row.currency] = row.amount
        if len(system) < 2 and not any(row.rate for row in every if row.dataset == dataset):
            continue
        shown = [code for code, _ in system.most_common(_MOST_CURRENCIES)]
        by_size = sorted(banks, key=lambda bank: -banks[bank].total())
        rows = [Row(who=report.link(t("System")), held=system)]
        rows += [Row(who=report.link(bank), held=banks[bank]) for bank in by_size]
        fields = [
            Field(t("Bank"), lambda row: row.who),
            Field(t("Total"), lambda row: float(row.held.total()), "amount"),
            *(_share(code, [code]) for code in shown),
            _share(t("Others"), [code for code in system if code not in shown]),
        ]
        applied = t.listing([f"{c} {t.number(rate)}" for c, rate in rates if c in shown])
        note = t("Exchange rates: {rates}. ", rates=applied) if applied else ""
        yield from table(t, title, note + report.in_unit, rows, fields)


def _share(header: str, codes: list[str]) -> Field:
    return Field(
        header, lambda r: sum(r.held[c] for c in codes) / r.held.total() or None, "fraction"
    )


VIEW = View(
    section=_currencies,
    # The banks with no capital, which is the only breach that this step finds.
    banks=lambda results: [row.subject for row in results.rows("breaches", model=DATA)],
    roster_reasons={
        "supervised": translatable("Marked as supervised"),
        "assumed": translatable("Taken as a bank, since no entity is marked"),
        "not_supervised": translatable("Marked as not supervised"),
        "not_marked": translatable("Not marked as supervised, while others are"),
        "counterparty": translatable("A counterparty of placements"),
        "central_bank": translatable("Taken to be the central bank"),
        "no_balance_sheet": translatable("No recent balance sheet"),
        "no_capital_figure": translatable("No figure for capital"),
        "no_total_assets": translatable("No positive total assets"),
        "snapshot_too_old": translatable("Its last snapshot is too old"),
        "no_exchange_rate": translatable("Some of its amounts have no exchange rate"),
        "failure": translatable("It has failed"),
        "merger": translatable("It has merged into another"),
        "closure": translatable("It has closed"),
        "no_placements": translatable("No placements"),
        "no_loans": translatable("No loans that count"),
        "loans_without_pd": translatable("Some of its loans have no PD"),
    },
)
