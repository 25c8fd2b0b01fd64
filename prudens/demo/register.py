"""A synthetic credit register, whose borrowers default at the rates of Fernández's cohorts."""

import numpy as np
import pandas as pd

from prudens.demo.banks import BANKS, GROWTH, Bank
from prudens.demo.markets import QUARTERS

_BORROWERS = 12_000
_LOANS_TO_ASSETS = 0.5
_SECTORS = np.array(["industry", "trade", "farming", "construction", "services"])
# Each rating's class in the paper's cohorts, and the share of a loan provisioned.
_RATINGS = pd.DataFrame(
    {
        "cohort": ["", "1", "2", "2", "3", "4", ""],
        "provision": [0, 0.005, 0.015, 0.03, 0.08, 0.2, 0.9],
    },
    index=["1A", "1C", "2A", "2B", "3", "4", "5"],
)
_SOUND_MIX = np.array([0.05, 0.80, 0.08, 0.04, 0.025, 0.005, 0])
_RISKY_MIX = np.array([0.01, 0.24, 0.17, 0.18, 0.24, 0.16, 0])
_LOST = len(_RATINGS) - 1


def register(random: np.random.Generator, default_history: pd.DataFrame) -> pd.DataFrame:
    """Quarterly snapshots. A defaulted loan shows overdue, then written off, then is replaced."""
    cohorts = default_history.assign(rate=default_history["defaults"] / default_history["loans"])
    rates = cohorts.pivot(index="date", columns="rating", values="rate")
    rates = rates.reindex(QUARTERS, method="ffill").reindex(columns=_RATINGS["cohort"]).fillna(0)
    books = [_book(random, bank, rates.to_numpy()) for bank in BANKS]
    return pd.concat(books).sort_values("date", kind="stable")


def _book(random: np.random.Generator, bank: Bank, rates: np.ndarray) -> pd.DataFrame:
    count = int(7 * bank.assets**0.6)
    borrower = random.choice(_BORROWERS, count, replace=False)
    serial = np.arange(count)
    size = np.minimum(random.lognormal(0, 1.3 + 0.3 * bank.risk, count), 60)
    mix = _SOUND_MIX + bank.risk * (_RISKY_MIX - _SOUND_MIX)
    rating = random.choice(len(mix), count, p=mix)
    mortgage = (random.random(count) < 0.65 - 0.3 * bank.risk) * random.uniform(0.4, 1.4, count)
    other = (random.random(count) < 0.2) * random.uniform(0.05, 0.4, count)
    lgd = np.full(count, round(0.45 + 0.15 * bank.risk, 2))
    # No borrower but an outsize one owes more than about a fifth of the bank's capital.
    size = np.minimum(size, 0.16 * bank.capital_ratio / _LOANS_TO_ASSETS * size.sum())
    if bank.largest_loan:
        size[0] = size[1:].sum() * bank.largest_loan / (1 - bank.largest_loan)
        rating[0], mortgage[0], other[0], lgd[0] = list(_RATINGS.index).index("2B"), 0, 0, 0.9
    size *= bank.assets * _LOANS_TO_ASSETS / size.sum()
    quarters_in_default = np.zeros(count, int)
    snapshots = []
    for number, (day, growth) in enumerate(GROWTH.items()):
        gone = quarters_in_default == 2
        newcomers = np.flatnonzero(np.bincount(borrower, minlength=_BORROWERS) == 0)
        borrower[gone] = random.choice(newcomers, gone.sum(), replace=False)
        serial[gone] = serial.max() + 1 + np.arange(gone.sum())
        falls = (random.random(count) < rates[number, rating]) & ~gone
        # The outsize loan is kept current, so that it counts at every date.
        falls[0] &= not bank.largest_loan
        quarters_in_default = np.where(
            gone, 0, quarters_in_default + ((quarters_in_default > 0) | falls)
        )
        shown = np.where(quarters_in_default > 0, _LOST, rating)
        balance = size * growth
        provisioned = _RATINGS["provision"].to_numpy()[shown] * (1 - 0.4 * bank.risk)
        snapshot = {
            "date": day,
            "bank": bank.name,
            "borrower": [f"{code:07d}" for code in borrower],
            "loan_id": [f"L{code:06d}" for code in serial],
            "rating": _RATINGS.index[shown],
            "sector": _SECTORS[borrower % len(_SECTORS)],
            "status": np.array(["current", "overdue", "written_off"])[quarters_in_default],
            "lgd": lgd,
            "balance": balance,
            "mortgage_collateral": balance * mortgage,
            "other_collateral": balance * other,
            "provisions": balance * provisioned,
        }
        snapshots.append(pd.DataFrame(snapshot))
    return pd.concat(snapshots).round(dict.fromkeys(list(snapshot)[-4:], 4))
