"""Result tables of the merton model."""

from prudens.schemas.results.table import ResultTable

TABLES: tuple[ResultTable, ...] = ()
