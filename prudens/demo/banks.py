"""Twelve synthetic domestic banks: their balance sheets, deposits abroad and interbank loans."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.demo.markets import COUNTERPARTIES, FAILED, QUARTERS

RESERVES = "Central Bank"
_USUAL_RISK = 0.35


@dataclass(frozen=True)
class Bank:
    name: str
    # In USD million, at the last quarter.
    assets: float
    capital_ratio: float
    # From 0 to 1: how poorly its loans are rated, secured and provisioned.
    risk: float
    # Shares of assets.
    abroad: float
    interbank: float
    depositaries: int
    # Share of its loans that is one unsecured loan, if it has such an outsize one.
    largest_loan: float = 0.0


BANKS = (
    Bank("Banco Arrayán", 9200, 0.115, 0.15, 0.20, 0.020, 10),
    Bank("Banco Butiá", 4600, 0.110, 0.25, 0.22, 0.025, 8),
    Bank("Banco Ceibo", 3300, 0.105, 0.35, 0.18, 0.030, 7),
    Bank("Banco Coronilla", 2500, 0.115, 0.20, 0.40, 0.020, 8),
    Bank("Banco Espinillo", 1900, 0.090, 0.90, 0.12, 0.020, 4, largest_loan=0.14),
    Bank("Banco Guayabo", 1500, 0.105, 0.30, 0.20, 0.065, 6),
    Bank("Banco Lapacho", 1200, 0.130, 0.10, 0.26, 0.030, 6),
    Bank("Banco Molle", 900, 0.085, 0.50, 0.27, 0.075, 2),
    Bank("Banco Ombú", 700, 0.115, 0.30, 0.15, 0.040, 4),
    Bank("Banco Sarandí", 520, 0.085, 1.00, 0.10, 0.050, 3, largest_loan=0.16),
    Bank("Banco Tala", 380, 0.130, 0.40, 0.20, 0.120, 4),
    Bank("Banco Timbó", 240, 0.125, 0.50, 0.16, 0.040, 4),
)
# Each quarter's size against the last one's.
GROWTH = pd.Series(np.linspace(0.72, 1, len(QUARTERS)), QUARTERS)


def bank_datasets(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    interbank = _interbank(random)
    sheets = pd.DataFrame(
        {
            "date": day,
            "entity": bank.name,
            "total_assets": round(bank.assets * size, 1),
            "capital": round(bank.assets * size * bank.capital_ratio * random.normal(1, 0.015), 1),
        }
        for day, size in GROWTH.items()
        for bank in BANKS
    )
    for side, column in (("lender", "interbank_assets"), ("borrower", "interbank_liabilities")):
        totals = interbank.groupby(["date", side])["amount"].sum().round(2).rename(column)
        sheets = sheets.join(totals, on=["date", "entity"]).fillna({column: 0})
    entities = [
        {"entity": bank.name, "name": f"{bank.name} (synthetic)", "supervised": True}
        for bank in BANKS
    ]
    entities.append({"entity": RESERVES, "name": "Reserves (synthetic)", "supervised": False})
    reserves = pd.DataFrame({"entity": RESERVES, "total_assets": (8000 * GROWTH).round(1)})
    return {
        "balance_sheets": pd.concat([sheets, reserves.rename_axis("date").reset_index()]),
        "interbank_exposures": interbank,
        "placements": _placements(random),
        "entities": pd.DataFrame(entities),
    }


def _interbank(random: np.random.Generator) -> pd.DataFrame:
    """Draw the interbank loans. Each bank lends to three, more likely the large and risky."""
    rows = []
    for lender in BANKS:
        others = [bank for bank in BANKS if bank is not lender]
        appeal = np.array([bank.assets**0.7 * (0.3 + bank.risk) for bank in others])
        chosen = random.choice(len(others), 3, replace=False, p=appeal / appeal.sum())
        # No bank borrows more than a twentieth of its assets from one lender.
        for place, share in zip(chosen, (0.55, 0.3, 0.15), strict=True):
            borrower = others[place]
            amount = min(lender.assets * lender.interbank * share, borrower.assets / 20)
            rows.append(_quarterly(random, amount, lender=lender.name, borrower=borrower.name))
    return pd.concat(rows).sort_values(["date", "lender", "borrower"])


def _placements(random: np.random.Generator) -> pd.DataFrame:
    survivors = [party for party in COUNTERPARTIES if party is not FAILED]
    # Holders favour the sounder counterparties.
    appeal = np.array([1.1 - party.fragility for party in survivors])
    holders = [(bank.name, bank.assets * bank.abroad, bank.depositaries) for bank in BANKS]
    rows = []
    for holder, total, count in [*holders, (RESERVES, 2600, 16)]:
        shares = random.dirichlet(np.full(count, 5.0))
        chosen = random.choice(len(survivors), count, replace=False, p=appeal / appeal.sum())
        for place, share in zip(chosen, shares, strict=True):
            name, rank = survivors[place].name, "subordinated" if share < 0.6 / count else "senior"
            rows.append(
                _quarterly(random, total * share, holder=holder, entity=name, seniority=rank)
            )
    # Two holders are caught by the failure, and write their claims off at the end of 2008.
    for holder, amount in ((BANKS[2].name, 90), (RESERVES, 120)):
        caught = _quarterly(random, amount, holder=holder, entity=FAILED.name, seniority="senior")
        rows.append(caught[caught["date"] < "2008-12-31"])
    columns = ["date", "holder", "entity", "amount", "seniority"]
    return pd.concat(rows).sort_values(columns)[columns]


def _quarterly(random: np.random.Generator, amount: float, **parties: str) -> pd.DataFrame:
    amounts = amount * GROWTH.to_numpy() * random.normal(1, 0.04, len(QUARTERS))
    return pd.DataFrame({"date": QUARTERS, **parties, "amount": amounts.round(2)})


def with_capital_figures(datasets: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Add risk-weighted assets, income, funding and market positions to the balance sheets.

    The riskier a bank's loans, the less it earns and the less cash it holds.
    """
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
