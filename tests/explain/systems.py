"""A seeded synthetic system, changes to one of its inputs, and reading what `explain` says."""

import json
import math

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tests.commands import prudens
from tests.support import make_project, run_models

DAY = "2010-06-30"
BANKS = ["North", "South", "East", "West"]
ABROAD = ["Alfa", "Beta", "Gama", "Delta"]
SETTINGS = """
base_currency = "USD"
[credit]
scenario_periods = 0
levels = [0.99]
[stability]
history_weeks = 0
relative_error = 0.005
[merton]
paths = 20000
lgd_mean = 0.6
lgd_sd = 0.2
[contagion]
sensitivity = []
"""


def rates(peso):
    return pd.DataFrame([{"date": DAY, "currency": "UYU", "rate": peso}])


def loan_data(random, count=120):
    balance = random.lognormal(2, 0.8, count)
    loans = pd.DataFrame(
        {
            "date": DAY,
            "bank": np.repeat(BANKS[:2], count // 2),
            "borrower": [f"B{number}" for number in range(count)],
            "rating": random.choice(["1C", "2A", "3", "1A"], count, p=[0.4, 0.3, 0.25, 0.05]),
            "status": np.where(np.arange(count) % 10, "current", "overdue"),
            "currency": random.choice(["USD", "UYU"], count),
            "balance": balance,
            "mortgage_collateral": balance * random.uniform(0, 0.9, count),
            "provisions": balance * random.uniform(0, 0.05, count),
        }
    )
    history = [
        {"date": day, "rating": rating, "loans": 1000, "defaults": defaults + place}
        for place, day in enumerate(["2009-12-31", "2010-03-31"])
        for rating, defaults in {"1": 10, "2": 40, "3": 90}.items()
    ]
    return {"loans": loans, "default_history": pd.DataFrame(history), "exchange_rates": rates(0.8)}


def market_data(random):
    weeks = pd.date_range(end=DAY, periods=110, freq="7D")
    steps = random.normal(0, 0.02, (len(weeks), len(ABROAD) + 1))
    pds = pd.DataFrame(ndtr(-1.8 + np.cumsum(steps[:, 1:] + steps[:, :1], axis=0)), columns=ABROAD)
    placements = {"date": DAY, "holder": "North", "entity": ABROAD[:3]}
    placements |= {"amount": random.uniform(20, 60, 3), "currency": ["USD", "UYU", "UYU"]}
    return {
        "entity_pds": pds.assign(date=weeks).melt("date", var_name="entity", value_name="pd"),
        "placements": pd.DataFrame(placements),
        "exchange_rates": rates(0.8),
    }


def network_data(random):
    """Each claim is near the 40% of its lender's capital that is fatal."""
    capital = random.uniform(40, 60, len(BANKS))
    sheets = {"date": DAY, "entity": BANKS, "capital": capital}
    claims = {"date": DAY, "lender": BANKS, "borrower": np.roll(BANKS, 1), "currency": "UYU"}
    return {
        "balance_sheets": pd.DataFrame(sheets).assign(total_assets=random.uniform(400, 900, 4)),
        "interbank_exposures": pd.DataFrame(claims).assign(
            amount=capital * [0.45, 0.45, 0.35, 0.35] / 0.8
        ),
        "exchange_rates": rates(0.8),
    }


def scaled(dataset, column, low, high):
    """Multiply each cell of one column by a number of its own."""

    def change(data, random):
        rows = data[dataset]
        return {
            dataset: rows.assign(**{column: rows[column] * random.uniform(low, high, len(rows))})
        }

    return change


def some_set(dataset, column, value, among):
    def change(data, random):
        rows = data[dataset]
        chosen = rows.eval(among) & (random.random(len(rows)) < 0.3)
        return {dataset: rows.assign(**{column: rows[column].mask(chosen, value)})}

    return change


def only(dataset, condition):
    return lambda data, _: {dataset: data[dataset].query(condition)}


def new_rate(_, random):
    return {"exchange_rates": rates(random.uniform(1, 1.2))}


def more_defaults(data, random):
    rows = data["default_history"]
    return {
        "default_history": rows.assign(defaults=rows.defaults + random.integers(5, 30, len(rows)))
    }


def higher_pds(data, random):
    """Move each entity's thresholds by a constant, which leaves their correlations as they were."""
    rows = data["entity_pds"]
    shifts = rows["entity"].map(dict(zip(ABROAD, random.uniform(0.1, 0.3, 4), strict=True)))
    return {"entity_pds": rows.assign(pd=ndtr(ndtri(rows["pd"]) + shifts))}


def other_past(data, random):
    """Disturb every PD but the latest, which changes the correlations alone."""
    rows = data["entity_pds"]
    noise = np.where(rows["date"] < DAY, random.normal(0, 0.1, len(rows)), 0)
    return {"entity_pds": rows.assign(pd=rows["pd"] * np.exp(noise))}


def stored(folder, data, *models, settings=SETTINGS, day=DAY):
    return run_models(make_project(folder, settings, **data), day, *models).run.run_id


def explained(folder, before, after):
    """Return the parts of each figure that moved, by measure and subject. They must add up."""
    rows = json.loads(prudens(folder, "explain", before, after, "--format", "json").ok().out)
    found, changes = {}, {}
    for row in rows:
        if row["cause"] and abs(row["change"]) > 1e-12:
            figure = row["measure"], row["subject"] or ""
            found.setdefault(figure, {})[row["cause"]] = row["part"]
            changes[figure] = row["after"] - row["before"]
    for figure, parts in found.items():
        # To the last bit or two of the largest part.
        bits = 4 * math.ulp(max(map(abs, parts.values())))
        assert abs(math.fsum(parts.values()) - changes[figure]) <= bits, figure
    assert not [row["note"] for row in rows if "failed" in (row["note"] or "")]
    return found
