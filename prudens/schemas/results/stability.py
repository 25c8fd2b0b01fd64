"""Result tables of the stability model."""

from prudens.schemas.results.table import ResultTable

TABLES: tuple[ResultTable, ...] = ()
