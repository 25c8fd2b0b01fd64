"""What is known of the interbank claims: the observed ones, and the totals that they leave."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from prudens.engine.context import Context, Skipped
from prudens.models._arrays import Floats
from prudens.schemas.notes import listing
from prudens.system.banks.roster import Roster
from prudens.system.claims import notes as reasons
from prudens.system.claims.placements import claims_in
from prudens.system.claims.settings import NetworkSettings
from prudens.warehouse.inputs import Inputs


@dataclass(frozen=True)
class KnownClaims:
    # A `scipy.sparse.coo_array`, lenders by borrowers. A pair reported as 0 is stored.
    observed: Any
    # Each bank's interbank assets and liabilities still to be spread, if there are any.
    remainder: tuple[Floats, Floats] | None


def has_interbank_data(data: Inputs) -> bool:
    totals = data.snapshot("balance_sheets")[["interbank_assets", "interbank_liabilities"]]
    return bool(len(data.snapshot("interbank_exposures")) or totals.notna().to_numpy().any())


def observed_claims(data: Inputs, banks: Roster) -> pd.DataFrame:
    """Return the `amount` that each `lender` has lent to each `borrower`, before any netting.

    A placement of one of the system's banks with another is an interbank claim like any other.
    """
    placed = claims_in(data, "placements").rename(
        columns={"holder": "lender", "debtor": "borrower"}
    )
    domestic = placed[placed[["lender", "borrower"]].isin(banks.names).all(axis=1)]
    rows = pd.concat([data.snapshot("interbank_exposures")[list(domestic)], domestic])
    return rows.groupby(["lender", "borrower"])["amount"].sum().reset_index()


def known_claims(context: Context, banks: Roster) -> KnownClaims:
    pairs = observed_claims(context.data, banks)
    if pairs.empty and not has_interbank_data(context.data):
        raise Skipped(reasons.NO_INTERBANK_DATA.note("contagion", day=context.as_of))
    if len(banks.names) < 2:
        raise Skipped(reasons.TOO_FEW_BANKS.note("contagion", banks=len(banks.names)))
    own = pairs["lender"] == pairs["borrower"]
    if names := pairs["lender"][own & (pairs["amount"] > 0)].tolist():
        context.note(reasons.SELF_EXPOSURE.note("interbank_exposures", names=listing(names)))
    pairs = pairs[~own]
    return KnownClaims(_among_banks(context, banks, pairs), _remainder(context, banks, pairs))


def _among_banks(context: Context, banks: Roster, pairs: pd.DataFrame) -> Any:
    names = pd.Index(banks.names)
    lenders, borrowers = (names.get_indexer(pd.Index(pairs[end])) for end in ("lender", "borrower"))
    amounts, inside = pairs["amount"].to_numpy(float), (lenders >= 0) & (borrowers >= 0)
    if amounts[~inside].any():
        kept, links = amounts[inside].sum() / amounts.sum(), np.count_nonzero(amounts[inside])
        context.note(
            reasons.EXPOSURES_OUTSIDE.note(
                "interbank_exposures", share=1 - kept, kept=kept, links=links
            )
        )
    ends = (lenders[inside], borrowers[inside])
    return sparse.coo_array((amounts[inside], ends), shape=(len(names), len(names)))


def _remainder(
    context: Context, banks: Roster, pairs: pd.DataFrame
) -> tuple[Floats, Floats] | None:
    if context.section(NetworkSettings).estimate == "none":
        if pairs.empty:
            raise Skipped(reasons.ESTIMATE_OFF.note("contagion"))
        return None
    totals = {
        "interbank_assets": (banks.interbank_assets, "lender"),
        "interbank_liabilities": (_liabilities(context, banks), "borrower"),
    }
    # Observed claims on outsiders count too: they are part of the totals.
    assets, liabilities = (
        _unexplained(context, banks, column, total, pairs.groupby(end)["amount"].sum())
        for column, (total, end) in totals.items()
    )
    absent = [column for column, (total, _) in totals.items() if np.isnan(total).all()]
    if absent and pairs.empty:
        raise Skipped(reasons.ONE_SIDED_TOTALS.note(absent[0]))
    if absent and (assets.any() or liabilities.any()):
        context.note(reasons.ONE_SIDED_TOTALS.note(absent[0]))
    return (assets, liabilities) if not absent and (assets.any() or liabilities.any()) else None


def _liabilities(context: Context, banks: Roster) -> Floats:
    rule, assets = context.section(NetworkSettings).missing_liabilities, banks.interbank_assets
    if rule == "zero" or np.isnan(assets).all():
        return banks.interbank_liabilities
    by_size = np.nansum(assets) * banks.total_assets / banks.total_assets.sum()
    assumed = assets if rule == "equal_to_assets" else by_size
    filled = np.isnan(banks.interbank_liabilities) & ~np.isnan(assumed)
    if names := banks.named(filled):
        context.note(
            reasons.LIABILITIES_ASSUMED.note("balance_sheets", names=listing(names), rule=rule)
        )
    return np.where(filled, assumed, banks.interbank_liabilities)


def _unexplained(
    context: Context, banks: Roster, column: str, totals: Floats, observed: "pd.Series[float]"
) -> Floats:
    missing = np.isnan(totals)
    if missing.any() and not missing.all():
        context.note(reasons.TOTALS_MISSING.note(column, names=listing(banks.named(missing))))
    left = totals - observed.reindex(banks.names, fill_value=0).to_numpy(float)
    rounding = context.section(NetworkSettings).totals_tolerance * totals
    if names := banks.named(left < -rounding):
        context.note(reasons.OBSERVED_ABOVE_TOTAL.note(column, names=listing(names)))
    return np.where(left > rounding, left, 0)
