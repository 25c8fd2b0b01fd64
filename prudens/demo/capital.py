"""The synthetic banks' risk-weighted assets, income, funding and market positions."""

import pandas as pd

from prudens.demo.banks import BANKS

_USUAL_RISK = 0.35


def with_capital_figures(datasets: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The riskier a bank's loans, the less it earns and the less cash it holds."""
    sheets = datasets["balance_sheets"].reset_index(drop=True)
    is_bank = sheets["entity"].str.startswith("Banco")
    risk = sheets["entity"].map({bank.name: bank.risk for bank in BANKS}).fillna(_USUAL_RISK)
    shares: dict[str, pd.Series[float] | float] = {
        "rwa": 0.66 + 0.06 * risk,
        "pre_provision_income": 0.028 - 0.008 * risk,
        "deposits": 0.72,
        "liquid_assets": 0.16 - 0.11 * risk,
        "securities": 0.12,
        "rate_gap": 0.04 - 0.16 * risk,
        "fx_position": 0.03 - 0.05 * risk,
    }
    figures = {name: (share * sheets["total_assets"]).round(1) for name, share in shares.items()}
    figures["securities_duration"] = 2 + 2 * risk
    added = {name: values.where(is_bank) for name, values in figures.items()}
    return datasets | {"balance_sheets": sheets.assign(**added)}
