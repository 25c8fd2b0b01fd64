"""The result table that several models write."""

from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import probability, text

PDS = ResultTable(
    "pds",
    "Each entity's one-year probability of default, by source.",
    (
        text("entity", "Bank or counterparty."),
        text("source", "Where the PD comes from.", "cds", "merton", "supplied"),
        probability("pd", "One-year probability of default."),
    ),
    key=("entity", "source"),
    owner_column="source",
    owners=(("cds", "stability"), ("supplied", "stability"), ("merton", "merton")),
)
