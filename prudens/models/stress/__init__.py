"""One stress test over loans, placements and interbank claims.

It joins CreditRisk+, counterparty VaR and the interbank cascade under one rule: a bank fails when
its loss over all channels is greater than a share of its starting capital. The join is Prudens's
own, and is in none of the papers.
"""

from prudens.models._estimate import Estimate
from prudens.models.stress._tallies import LossFigures
from prudens.models.stress.loans import Loans, pool_loans
from prudens.models.stress.placements import Placements, build_placements
from prudens.models.stress.reverse import ReverseStress, reverse_stress
from prudens.models.stress.scenarios import Scenario, Waterfall, run_scenario
from prudens.models.stress.simulation import JointLosses, simulate
from prudens.models.stress.system import CHANNELS, System

__all__ = [
    "CHANNELS",
    "Estimate",
    "JointLosses",
    "Loans",
    "LossFigures",
    "Placements",
    "ReverseStress",
    "Scenario",
    "System",
    "Waterfall",
    "build_placements",
    "pool_loans",
    "reverse_stress",
    "run_scenario",
    "simulate",
]
