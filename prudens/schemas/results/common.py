"""Result tables that several models write."""

from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import number, probability, text

PDS = ResultTable(
    "pds",
    "Each entity's one-year probability of default, by source.",
    (
        text("entity", "Bank or counterparty."),
        text("source", "Where the PD comes from.", "cds", "merton", "supplied"),
        probability("pd", "One-year probability of default."),
    ),
    key=("entity", "source"),
)

NOTES = ResultTable(
    "notes",
    "What was assumed, left out, stale or wrong.",
    (
        text("severity", "How much it matters.", "info", "warning", "alert", "error"),
        text("model", "The model that raised it, or `data`."),
        text("subject", "The entity, file or dataset concerned."),
        text("reason", "A code for the kind of note."),
        text("message", "The note in English."),
        text("message_es", "The note in Spanish."),
    ),
    key=("model", "reason", "subject", "message"),
)

BREACHES = ResultTable(
    "breaches",
    "Every limit that is breached.",
    (
        text("model", "The model that found it."),
        text("subject", "Who is in breach."),
        text("rule", "A code for the limit."),
        number("value", "The figure found."),
        number("limit", "The limit that it passes."),
        text("unit", "Unit of both: `amount`, `fraction`, or empty for a plain number."),
        text("message", "The breach in English."),
        text("message_es", "The breach in Spanish."),
    ),
    key=("model", "rule", "subject", "message"),
)

TABLES = (PDS, NOTES, BREACHES)
