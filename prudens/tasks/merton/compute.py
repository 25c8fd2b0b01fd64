"""The merton model's steps: estimates and alerts, then each holder's VaR."""

from prudens.engine.context import Context, Skipped, Steps
from prudens.system.banks.inclusion import too_old, write_roster
from prudens.system.claims.counterparties import counterparty_book
from prudens.system.markets.notes import NO_RATE
from prudens.system.markets.products import CURRENT_PDS
from prudens.tasks.merton.alerts import write_alerts
from prudens.tasks.merton.estimates import write_estimates
from prudens.tasks.merton.holders import holder_var, write_book
from prudens.tasks.merton.settings import MertonSettings


def _start(context: Context) -> list[str]:
    data = context.data
    quoted = data.has("cds_spreads") or data.has("entity_pds")
    if not (quoted and len(data.snapshot("placements"))):
        context.require(["equity_prices", "balance_sheets"])
        if context.section(MertonSettings).rate is None and not data.has("rates"):
            raise Skipped(NO_RATE.note("rates", day=context.as_of))
    sources = context.use(CURRENT_PDS)
    book = counterparty_book(context)
    write_estimates(context, sources)
    write_alerts(context, sources, book)
    write_book(context, book)
    write_roster(context, book.holders, too_old(data, "placements"), "no_placements")
    context.keep("book", book)
    return book.holders


def _part(context: Context, holder: str) -> None:
    holder_var(context, context.kept("book"), holder)


STEPS = Steps(_start, _part)
