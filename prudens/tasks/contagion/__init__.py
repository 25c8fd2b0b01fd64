"""The contagion model. The functions listed here write notes but no tables, for others to use."""

from prudens.tasks.contagion.banks import Banks, system_banks
from prudens.tasks.contagion.claims import require_interbank_data
from prudens.tasks.contagion.exposures import interbank_network, network_of
from prudens.tasks.contagion.index import instability_of, shocks_of
from prudens.tasks.contagion.run import run_contagion
from prudens.tasks.context import Model

__all__ = [
    "MODEL",
    "Banks",
    "instability_of",
    "interbank_network",
    "network_of",
    "require_interbank_data",
    "shocks_of",
    "system_banks",
]

MODEL = Model(run_contagion)
