"""The merton model's steps: estimates and alerts, then each holder's VaR."""

import pandas as pd

from prudens.engine.context import Context, Skipped, Steps
from prudens.system.banks.inclusion import too_old, write_roster
from prudens.system.claims.counterparties import counterparty_book
from prudens.system.claims.placements import Lgd, placements_with_lgd
from prudens.system.claims.settings import PAPER_LGD_MEAN
from prudens.system.markets.notes import NO_RATE
from prudens.system.markets.products import CURRENT_PDS
from prudens.system.markets.settings import QuoteSettings
from prudens.tasks.merton import notes as reasons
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
    book = counterparty_book(context, _placements(context))
    write_estimates(context, sources)
    write_alerts(context, sources, book)
    write_book(context, book)
    write_roster(context, book.holders, too_old(data, "placements"), "no_placements")
    context.keep("book", book)
    return book.holders


def _placements(context: Context) -> pd.DataFrame:
    """Return the placements at the paper's LGD, unless the settings give another."""
    settings = context.section(MertonSettings)
    placed = placements_with_lgd(context, Lgd(settings.lgd_mean, settings.lgd_sd))
    if (placed["lgd_mean"] == PAPER_LGD_MEAN).any():
        quoted = 1 - context.section(QuoteSettings).recovery
        context.note(reasons.PAPER_LGD.note("placements", mean=PAPER_LGD_MEAN, quoted=quoted))
    return placed


STEPS = Steps(_start, holder_var)
