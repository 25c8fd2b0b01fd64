"""What a result table is, and the tables that every run has. Each model defines its own."""

from prudens.schemas.results.common import COMMON_TABLES
from prudens.schemas.results.table import ResultTable

__all__ = ["COMMON_TABLES", "DATA", "LINEAGE_TABLES", "ResultTable"]

# Runs beside the models in every run, and writes only notes.
DATA = "data"
# What SQL offers beside datasets and results.
LINEAGE_TABLES = ("runs", "run_inputs", "batches", "approvals")
