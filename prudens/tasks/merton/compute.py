"""The merton model's steps: estimates and alerts, then each holder's VaR."""

from prudens.engine.context import Context, Skipped, Steps
from prudens.tasks.merton import notes as reasons
from prudens.tasks.merton.alerts import write_alerts
from prudens.tasks.merton.book import counterparty_book
from prudens.tasks.merton.estimates import write_estimates
from prudens.tasks.merton.holders import holder_var, write_book
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.merton.spec import CURRENT_PDS
from prudens.tasks.shared.roster import too_old, write_roster


def _start(context: Context) -> list[str]:
    data = context.data
    quoted = data.has("cds_spreads") or data.has("entity_pds")
    if not (quoted and len(data.snapshot("placements"))):
        context.require(["equity_prices", "balance_sheets"])
        if context.section(MertonSettings).rate is None and not data.has("rates"):
            raise Skipped(reasons.NO_RATE.note("rates", day=context.as_of))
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
