"""A small synthetic project that gives most models something to do."""

from datetime import date

import numpy as np
import pandas as pd

from tests.support import make_project

QUARTERS = ["2009-12-31", "2010-03-31", "2010-06-30"]
CAPITAL = {"North": 100, "South": 50, "East": 30, "West": 30}
# Appears in no bank's or file's name, so finding it anywhere means a borrower's data got there.
MARKER = "ZQX7MARKER"


def interbank(days=QUARTERS):
    """East's failure takes South (25 > 20), whose failure takes West (15 > 12)."""
    claims = [("South", "East", 25), ("West", "South", 15), ("North", "West", 10)]
    return {
        "balance_sheets": [
            {"date": day, "entity": bank, "total_assets": 10 * capital, "capital": capital}
            for day in days
            for bank, capital in CAPITAL.items()
        ],
        "interbank_exposures": [
            {"date": day, "lender": lender, "borrower": borrower, "amount": amount}
            for day in days
            for lender, borrower, amount in claims
        ],
    }


def interbank_totals(days=QUARTERS):
    """The same banks with only their totals, which can be held against no limit."""
    totals = {"interbank_assets": 10, "interbank_liabilities": 10}
    return {"balance_sheets": [row | totals for row in interbank(days)["balance_sheets"]]}


def spreads(last=date(2010, 6, 30)):
    days = pd.bdate_range("2009-06-01", last)
    steps = np.random.default_rng(1).normal(0, 0.02, (len(days), 4))
    levels = 120 * np.exp(np.cumsum(steps[:, :3] + steps[:, 3:], axis=0))
    return pd.DataFrame(levels.round(2), columns=["Alfa", "Beta", "Gama"]).assign(date=days)[
        ["date", "Alfa", "Beta", "Gama"]
    ]


def loans(days=QUARTERS):
    """North's book is granular. South's is three large, weak loans, which breach its capital."""
    books = {"North": (40, 10, 0.01), "South": (3, 60, 0.2)}
    return [
        {"date": day, "bank": bank, "borrower": f"{MARKER}{bank[0]}{n}", "rating": "3"}
        | {"balance": size + n, "pd": pd}
        for day in days
        for bank, (count, size, pd) in books.items()
        for n in range(count)
    ]


def placements(days=QUARTERS):
    return [
        {"date": day, "holder": "North", "entity": entity, "amount": amount}
        for day in days
        for entity, amount in {"Alfa": 50, "Beta": 30, "Gama": 20}.items()
    ]


def small_project(folder, settings=""):
    return make_project(
        folder,
        settings,
        **interbank(),
        cds_spreads=spreads(),
        loans=loans(),
        placements=placements(),
    )


def listed_counterparties():
    days = pd.bdate_range("2009-06-01", "2010-06-30")
    steps = np.random.default_rng(2).normal(0, 0.04, (len(days), 2))
    prices = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), columns=["Alfa", "Beta"])
    prices = prices.assign(date=days).melt("date", var_name="entity", value_name="market_cap")
    sheets = [
        {"date": day, "entity": name, "total_assets": 1000, "capital": 100}
        for day in ["2009-03-31", *QUARTERS]
        for name in ("Alfa", "Beta")
    ]
    return prices, sheets
