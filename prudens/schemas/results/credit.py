"""Result tables of the credit model."""

from prudens.schemas.results.table import ResultTable

TABLES: tuple[ResultTable, ...] = ()
