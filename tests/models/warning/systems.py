"""A synthetic banking system whose failures follow a known law."""

import numpy as np
import pandas as pd
from scipy.special import expit


def true_probability(sheets):
    capital, earned = (sheets[name] / sheets["total_assets"] for name in ("capital", "net_income"))
    return expit(1 - 60 * capital - 30 * earned)


def synthetic_system(banks, days, seed=0):
    """Sheets and failures. Each sheet's ratios are drawn afresh, and decide the next period."""
    rng, days = np.random.default_rng(seed), pd.to_datetime(days)
    alive, sheets, events = np.array([f"B{n:04}" for n in range(banks)]), [], []
    length = days[1] - days[0] if len(days) > 1 else pd.Timedelta(days=365)
    for day in days:
        draws = {
            "capital": rng.normal(100, 25, len(alive)).clip(1),
            "net_income": rng.normal(5, 12, len(alive)),
            "npl": rng.gamma(2, 8, len(alive)),
            "deposits": rng.uniform(550, 800, len(alive)),
            "liquid_assets": rng.uniform(50, 350, len(alive)),
        }
        now = pd.DataFrame({"date": day, "entity": alive, "total_assets": 1000.0, **draws})
        fails = rng.random(len(now)) < true_probability(now).to_numpy() * (length.days / 365)
        when = day + pd.to_timedelta(rng.integers(1, length.days - 3, fails.sum()), "D")
        sheets.append(now.round(dict.fromkeys(draws, 3)))
        events.append(pd.DataFrame({"date": when, "entity": alive[fails], "event": "failure"}))
        alive = alive[~fails]
    return pd.concat(sheets, ignore_index=True), pd.concat(events, ignore_index=True)
