"""What a result table is, and the tables that every run has. Each model defines its own."""

from prudens.schemas.results.common import COMMON_TABLES
from prudens.schemas.results.table import ResultTable

__all__ = ["COMMON_TABLES", "DATA", "LINEAGE_TABLES", "ResultTable"]

# The step of every run, whatever its models. It has a status only if it fails.
DATA = "data"
# What SQL offers beside datasets and results.
LINEAGE_TABLES = ("runs", "run_inputs", "batches", "approvals")
