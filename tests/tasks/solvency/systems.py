"""Small synthetic systems for the solvency model."""

from tests.support import make_project, run_models
from tests.verdicts.systems import JUNE

# Capital then moves by the shocks alone.
PLAIN = """
[solvency]
paths = 1000
tax_rate = 0
payout = 0
deposit_runs = false
"""


def solve(folder, settings="", day=JUNE, **datasets):
    return run_models(make_project(folder, settings, **datasets), day, "solvency")


def by_quarter(results, scenario, bank, column="capital"):
    rows = results["capital_paths"].query("scenario == @scenario and bank == @bank")
    return rows[column].to_numpy()


def verdicts(results, scenario):
    return results["solvency"].query("scenario == @scenario").set_index("bank")


def assumed(results, bank):
    rows = results["solvency_assumptions"].query("bank == @bank")
    return dict(zip(rows["figure"], rows["assumption"], strict=True))
