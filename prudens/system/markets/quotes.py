"""One PD for each entity and day, from a lone CDS quote or from a curve of them."""

from collections import defaultdict

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models.spreads import MAX_PD, pd_from_spread
from prudens.schemas.notes import listing
from prudens.schemas.tenors import find_tenor
from prudens.system.markets import notes as reasons
from prudens.system.markets.pds import PdSeries, QuotedPds, as_days, as_floats
from prudens.system.markets.settings import QuoteSettings

_KEY = ["date", "entity"]
# Beside other tenors, a quote that states none is taken for the contract that is most traded.
_USUAL_TENOR = 5.0
# A change of rule within so many days bears on the correlations and the alerts of a run.
_RECENT_DAYS = 100


def cds_pds(context: Context) -> pd.DataFrame:
    """Return `date`, `entity` and `pd`, in that order. A spread of zero is no quote."""
    settings = context.section(QuoteSettings)
    quotes = context.data.frame("cds_spreads")
    quotes = quotes[quotes["spread_bp"] > 0]
    _note_tenors_in_names(context, list(quotes["entity"].unique()))
    if not quotes["tenor_years"].notna().any():
        return _by_single_rule(quotes, settings)
    quotes["tenor_years"] = quotes["tenor_years"].fillna(_USUAL_TENOR)
    quotes = quotes.sort_values([*_KEY, "tenor_years", "spread_bp"])
    quotes = quotes.drop_duplicates([*_KEY, "tenor_years"], keep="last")
    curved = quotes.duplicated(_KEY, keep=False)
    single = _by_single_rule(quotes[~curved], settings).assign(curve=False, consistent=True)
    pieces = [single, _by_curve(quotes[curved], settings)] if curved.any() else [single]
    pds = pd.concat(pieces).sort_values(_KEY, ignore_index=True)
    _note_curves(context, pds)
    return pds


def _by_single_rule(quotes: pd.DataFrame, settings: QuoteSettings) -> pd.DataFrame:
    recovery = quotes["recovery"].fillna(settings.recovery)
    return quotes[_KEY].assign(pd=pd_from_spread(quotes["spread_bp"], recovery, settings.pd_form))


def _by_curve(quotes: pd.DataFrame, settings: QuoteSettings) -> pd.DataFrame:
    from prudens.models.cds import bootstrap_hazards

    # The recovery of the shortest tenor that gives one.
    recovery = quotes.groupby(_KEY)["recovery"].first().fillna(settings.recovery).to_numpy(float)
    # No quote beyond the first of a year or more bears on the first year.
    needed = ~(quotes.groupby(_KEY)["tenor_years"].shift() >= 1)
    curves = (
        quotes[needed].pivot(index=_KEY, columns="tenor_years", values="spread_bp").sort_index()
    )
    tenors, spreads = curves.columns.to_numpy(float), curves.to_numpy(float, na_value=np.nan)
    pds, consistent = np.zeros(len(curves)), np.ones(len(curves), bool)
    shapes = pd.DataFrame(~np.isnan(spreads))
    for rows in shapes.groupby(list(shapes.columns)).indices.values():
        quoted = ~np.isnan(spreads[rows[0]])
        curve = bootstrap_hazards(tenors[quoted], spreads[rows][:, quoted], recovery[rows])
        pds[rows], consistent[rows] = np.minimum(curve.pd(), MAX_PD), curve.consistent
    return curves.index.to_frame(index=False).assign(pd=pds, curve=True, consistent=consistent)


def _note_curves(context: Context, pds: pd.DataFrame) -> None:
    recent = pds[pds["date"] >= pd.Timestamp(context.as_of) - pd.Timedelta(days=_RECENT_DAYS)]
    curves = recent.groupby("entity")["curve"]
    for reason, flags in (
        (reasons.CDS_CURVES, curves.last()),
        (reasons.CDS_RULE_CHANGES, curves.any() & ~curves.all()),
        (reasons.CDS_CURVE_INCONSISTENT, ~recent.groupby("entity")["consistent"].last()),
    ):
        if names := list(flags.index[flags]):
            context.note(reason.note("cds_spreads", names=listing(names), days=_RECENT_DAYS))


def _note_tenors_in_names(context: Context, names: list[str]) -> None:
    contracts = defaultdict(list)
    for name in sorted(names):
        if tenor := find_tenor(name):
            contracts[tenor.rest].append(name)
    if alike := [name for same in contracts.values() if len(same) > 1 for name in same]:
        context.note(reasons.TENORS_AS_ENTITIES.note("cds_spreads", names=listing(alike, 4)))


def quoted_pds(context: Context) -> QuotedPds:
    supplied = context.data.frame("entity_pds")
    return QuotedPds(_by_entity("cds", cds_pds(context)), _by_entity("supplied", supplied))


def _by_entity(source: str, rows: pd.DataFrame) -> dict[str, PdSeries]:
    days, pds = as_days(rows["date"]), as_floats(rows["pd"])
    return {
        str(entity): PdSeries(source, days[places], pds[places], pds[places])
        for entity, places in rows.groupby("entity").indices.items()
    }
