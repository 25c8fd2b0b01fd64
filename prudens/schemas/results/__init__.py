"""Every result table: one module a model, each listing its own in `TABLES`."""

from typing import Literal, get_args

from prudens.schemas.results import common, contagion, credit, merton, stability, stress
from prudens.schemas.results.table import ResultTable

ModelName = Literal["stability", "credit", "contagion", "merton", "stress"]
MODELS: tuple[str, ...] = get_args(ModelName)
# Runs beside the models in every run, and writes only notes.
DATA = "data"

RESULT_TABLES: dict[str, ResultTable] = {
    table.name: table
    for module in (common, stability, credit, contagion, merton, stress)
    for table in module.TABLES
}
