"""The merton model: PDs from share prices, early warning, and the credit VaR of placements."""

from prudens.schemas.reasons import merton as reasons
from prudens.tasks.context import Context, Model, Skipped
from prudens.tasks.merton.alerts import write_alerts
from prudens.tasks.merton.book import Book, counterparty_book
from prudens.tasks.merton.estimates import write_estimates
from prudens.tasks.merton.holders import holder_var, write_book
from prudens.tasks.merton.sources import Sources

__all__ = ["MODEL", "Book", "counterparty_book"]


def _start(context: Context) -> list[str]:
    data = context.data
    quoted = data.has("cds_spreads") or data.has("entity_pds")
    if not (quoted and len(data.snapshot("placements"))):
        context.require("equity_prices")
        context.require("balance_sheets")
        if context.settings.merton.rate is None and not data.has("rates"):
            raise Skipped(reasons.NO_RATE.note("rates", day=context.as_of))
    sources = Sources(context)
    book = counterparty_book(context, sources=sources)
    write_estimates(context, sources.listed, sources.quoted["cds"])
    write_alerts(context, sources, book)
    write_book(context, book)
    context.keep("book", book)
    return book.holders


def _part(context: Context, holder: str) -> None:
    holder_var(context, context.kept("book"), holder)


MODEL = Model(_start, _part)
