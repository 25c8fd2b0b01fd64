"""Result tables of the stress model."""

from prudens.schemas.results.table import ResultTable

TABLES: tuple[ResultTable, ...] = ()
