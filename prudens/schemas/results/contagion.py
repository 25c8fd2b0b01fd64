"""Result tables of the contagion model."""

from prudens.schemas.results.table import ResultTable

TABLES: tuple[ResultTable, ...] = ()
