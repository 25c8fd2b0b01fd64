"""How the roster and the banks with no capital are shown."""

from prudens.report.results import Results
from prudens.report.view import View
from prudens.schemas.results import DATA
from prudens.schemas.translations import translatable


def _without_capital(results: Results) -> list[str]:
    return [row.subject for row in results.rows("breaches", model=DATA)]


VIEW = View(
    banks=_without_capital,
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
