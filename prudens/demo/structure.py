"""What gives the synthetic system two currencies, a group, a merger, defaults and downgrades."""

import numpy as np
import pandas as pd

from prudens.demo.markets import QUARTERS
from prudens.schemas.datasets import LOANS

_LOCAL = "UYU"
_RATES = pd.Series(np.linspace(0.042, 0.048, len(QUARTERS)).round(4), QUARTERS)
_LOCAL_SECTORS = ["trade", "services"]
_ABSORBED, _SUCCESSOR, _MERGED_ON = "Banco Pitanga", "Banco Ceibo", pd.Timestamp("2009-10-01")
# Its largest borrowers are each within the limit, and are one group.
_LENDS_TO_GROUP, _MEMBERS = "Banco Guayabo", 3
# In the last quarter a drought strikes its farmers, and the traders who buy from them.
_DOWNGRADES, _STRICKEN = "Banco Lapacho", ["farming", "trade"]
_LOWER_RATINGS = {"1C": "3", "2A": "4", "2B": "4", "3": "4"}


def with_structure(datasets: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    loans, sheets = _before_merger(_grouped(datasets["loans"]), datasets["balance_sheets"])
    absorbed = {"entity": _ABSORBED, "name": f"{_ABSORBED} (synthetic)", "supervised": True}
    merger = {"date": _MERGED_ON, "entity": _ABSORBED, "event": "merger", "successor": _SUCCESSOR}
    return datasets | {
        "loans": _in_two_currencies(_downgraded(loans)),
        "balance_sheets": sheets,
        "entities": pd.concat([datasets["entities"], pd.DataFrame([absorbed])]),
        "loan_losses": _losses(loans),
        "events": pd.DataFrame([merger]),
        "exchange_rates": pd.DataFrame(
            {"date": QUARTERS, "currency": _LOCAL, "rate": _RATES.array}
        ),
    }


def _losses(loans: pd.DataFrame) -> pd.DataFrame:
    """Resolve each written-off loan: it loses as the register expects, and costs 5% to collect."""
    ended = loans[loans["status"] == "written_off"]
    mortgages, other = ended["mortgage_collateral"], ended["other_collateral"]
    loss = (ended["balance"] - 0.8 * mortgages - other).clip(lower=0) * ended["lgd"]
    return ended[["date", "bank", "sector"]].assign(
        defaulted=ended["balance"],
        loss=(loss + 0.05 * ended["balance"]).round(4),
        collateral=(mortgages + other).round(4),
    )


def _downgraded(loans: pd.DataFrame) -> pd.DataFrame:
    last = (loans["date"] == QUARTERS[-1]) & (loans["bank"] == _DOWNGRADES)
    stricken = last & loans["sector"].isin(_STRICKEN)
    return loans.assign(
        rating=loans["rating"].mask(stricken, loans["rating"].replace(_LOWER_RATINGS))
    )


def _grouped(loans: pd.DataFrame) -> pd.DataFrame:
    last = loans[(loans["date"] == QUARTERS[-1]) & (loans["bank"] == _LENDS_TO_GROUP)]
    members = last[last["status"] == "current"].nlargest(_MEMBERS, "balance")["borrower"]
    inside = loans["borrower"].isin(members)
    return loans.assign(
        group=inside.map({True: "G0001"}),
        undrawn=(0.2 * loans["balance"]).where(inside).round(4),
    )


def _before_merger(loans: pd.DataFrame, sheets: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give a quarter of the successor's earlier loans and balance sheets to the absorbed bank."""
    quarter = loans["loan_id"].str[1:].astype(int) % 4 == 0
    moved = quarter & (loans["bank"] == _SUCCESSOR) & (loans["date"] < _MERGED_ON)
    earlier = (sheets["entity"] == _SUCCESSOR) & (sheets["date"] < _MERGED_ON)
    amounts, shared = ["total_assets", "capital"], sheets[earlier]
    part = shared.assign(entity=_ABSORBED, interbank_assets=0, interbank_liabilities=0)
    part[amounts] = (shared[amounts] / 4).round(1)
    rest = shared.copy()
    rest[amounts] = (shared[amounts] - part[amounts]).round(1)
    return (
        loans.assign(bank=loans["bank"].mask(moved, _ABSORBED)),
        pd.concat([sheets[~earlier], rest, part]).sort_values("date", kind="stable"),
    )


def _in_two_currencies(loans: pd.DataFrame) -> pd.DataFrame:
    local = loans["sector"].isin(_LOCAL_SECTORS).to_numpy()
    rate = np.where(local, loans["date"].map(_RATES), 1.0)
    stated = {name: (loans[name] / rate).round(4) for name in LOANS.amounts}
    return loans.assign(currency=np.where(local, _LOCAL, "USD"), **stated)
