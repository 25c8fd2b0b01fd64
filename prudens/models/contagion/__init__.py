"""Interbank contagion: failure cascades, Bellingeri's instability index, clearing and DebtRank.

In every matrix, row i and column j hold bank i's claim on bank j.
"""

from prudens.models.contagion.estimation import ExposureEstimate, estimate_exposures
from prudens.models.contagion.index import Instability, instability
from prudens.models.contagion.network import Network, build_network
from prudens.models.contagion.posterior import sample_networks
from prudens.models.contagion.propagation import (
    Cascade,
    SingleFailures,
    cascade,
    cascades,
    single_failures,
)
from prudens.models.contagion.ranges import InstabilityRange, instability_range
from prudens.models.contagion.shocks import Shocks
from prudens.models.contagion.valuation import Clearing, DebtRank, clearing, debtrank

__all__ = [
    "Cascade",
    "Clearing",
    "DebtRank",
    "ExposureEstimate",
    "Instability",
    "InstabilityRange",
    "Network",
    "Shocks",
    "SingleFailures",
    "build_network",
    "cascade",
    "cascades",
    "clearing",
    "debtrank",
    "estimate_exposures",
    "instability",
    "instability_range",
    "sample_networks",
    "single_failures",
]
