"""A synthetic register whose borrowers follow a known chain, month by month."""

import numpy as np
import pandas as pd

from tests.support import make_project, run_models

AS_OF = "2019-12-31"
SETTINGS = '[credit]\nscale = "none"\nwritten_off = "memoranda"\n{}\n[outlook]\npaths = 4000\n'
STATES = ["good", "weak", "default", "repaid"]
# Good borrowers default almost only by way of `weak`, and a quarter of all repay in a year.
MONTH = np.array(
    [[0.9595, 0.015, 0.0005, 0.025], [0.05, 0.905, 0.03, 0.015], [0, 0, 1, 0], [0, 0, 0, 1]]
)
YEAR = np.linalg.matrix_power(MONTH, 12)


def panel(years=4, loans=3000):
    """Monthly snapshots. New loans replace those that end; one written off shows for a year."""
    random = np.random.default_rng(0)
    who, state, fallen = np.arange(loans), (random.random(loans) < 0.2).astype(int), []
    snapshots = []
    for month, day in enumerate(pd.date_range(end=AS_OF, periods=12 * years + 1, freq="ME")):
        state = (random.random(loans)[:, None] > MONTH.cumsum(axis=1)[state]).sum(axis=1)
        fallen = [*fallen[-11:], who[state == 2]]
        who = np.where(state < 2, who, np.arange(loans) + loans * (month + 1))
        state[state >= 2] = 0
        living = {"borrower": who, "rating": np.array(STATES)[state], "status": "current"}
        dead = {"borrower": np.concatenate(fallen), "rating": "weak", "status": "written_off"}
        snapshots += [pd.DataFrame(rows).assign(date=day) for rows in (living, dead)]
    rows = pd.concat(snapshots, ignore_index=True)
    return rows.assign(bank=np.where(rows["borrower"] % 3, "North", "South"), balance=100.0)


def cohorts(quarters=12):
    days = pd.date_range(end=AS_OF, periods=quarters, freq="QE")
    rows = [("good", 20_000, 50), ("weak", 4000, 100)]
    return [{"date": d, "rating": r, "loans": n, "defaults": k} for d in days for r, n, k in rows]


def register(loans=200, **columns):
    rows = {"date": AS_OF, "bank": ["North", "South"] * (loans // 2), "borrower": range(loans)}
    return pd.DataFrame(rows | {"rating": "good", "balance": 100.0} | columns)


def run(folder, credit="", outlook="", may_fail=False, **datasets):
    project = make_project(folder, SETTINGS.format(credit) + outlook, **datasets)
    return run_models(project, AS_OF, "outlook", may_fail=may_fail)


def system(results):
    return results["outlook_system"].set_index("level").loc[0.99]
