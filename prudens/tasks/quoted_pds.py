"""The daily PDs that come from outside the models: CDS quotes and supplied figures."""

import pandas as pd

from prudens.models.spreads import pd_from_spread
from prudens.tasks.context import Context


def cds_pds(context: Context) -> pd.DataFrame:
    """CDS-implied PDs as dates by entities; NaN where there is no quote or the spread is zero."""
    settings = context.settings.stability
    quotes = context.data.frame("cds_spreads")
    quotes = quotes[quotes["spread_bp"] > 0]
    recovery = quotes["recovery"].fillna(settings.recovery)
    quotes["pd"] = pd_from_spread(quotes["spread_bp"], recovery, settings.pd_form)
    return quotes.pivot(index="date", columns="entity", values="pd")


def supplied_pds(context: Context) -> pd.DataFrame:
    """`entity_pds` as dates by entities; NaN where there is none."""
    return context.data.wide("entity_pds", "pd")
