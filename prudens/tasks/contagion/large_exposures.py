"""Each bank's claims on other banks, against the limit on large exposures."""

from prudens.engine.context import Context
from prudens.system.banks.products import SHEETS
from prudens.system.banks.roster import Roster
from prudens.system.claims.interbank import observed_claims
from prudens.tasks.contagion import notes as reasons
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.contagion.tables import LARGE_BANK_EXPOSURES
from prudens.tasks.credit.settings import CreditSettings

# An exposure that is exactly at a threshold must not cross it by the rounding of its sum.
_ROUNDING = 1e-9


def write_large_exposures(context: Context, banks: Roster) -> None:
    """Test the observed claims, gross and by economic group. An estimated claim is not tested."""
    claims = observed_claims(context.data, banks)
    claims = claims[claims["lender"].isin(banks.names) & (claims["lender"] != claims["borrower"])]
    if claims.empty:
        return
    limit = context.section(ContagionSettings).large_exposure_limit
    groups = context.data.entities()["group"].dropna()
    debtors = claims["borrower"].map(lambda name: groups.get(name, name)).rename("debtor")
    owed = claims.groupby([claims["lender"].rename("bank"), debtors])["amount"].sum()
    rows = owed[owed > 0].reset_index(name="exposure")
    eligible = context.use(SHEETS).eligible_capital(banks.names)
    capital = rows["bank"].map(lambda bank: eligible[bank][1]).astype(float)
    rows["share_of_capital"] = rows["exposure"] / capital.where(capital > 0)
    rows["over_limit"] = rows["exposure"] > limit * capital * (1 + _ROUNDING)
    least = min(limit, context.section(CreditSettings).large_exposure)
    context.write(LARGE_BANK_EXPOSURES, rows[rows["exposure"] >= least * capital * (1 - _ROUNDING)])
    for bank, over in rows[rows["over_limit"]].groupby("bank"):
        largest = {str(name): cell for name, cell in over.nlargest(1, "exposure").iloc[0].items()}
        share, terms = largest["share_of_capital"], {**largest, "count": len(over)}
        rule = reasons.OVER_TIER1 if eligible[str(bank)][0] == "tier1" else reasons.OVER_LIMIT
        context.breach(
            rule.breach(str(bank), share, limit, **terms)
            if share > 0
            else reasons.OVER_NO_CAPITAL.breach(str(bank), largest["exposure"], 0, **terms)
        )
