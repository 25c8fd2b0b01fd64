"""The result tables that belong to no one model."""

from prudens.schemas.results.fields import field
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import Column, count, flag, number, text


def wording(what: str) -> tuple[Column, ...]:
    """Return the columns that hold a sentence, and what writes it again in any locale."""
    return (
        text("message", f"The {what} in English."),
        text("message_es", f"The {what} in Spanish."),
        text(
            "message_template", "The English sentence before its values are put in.", optional=True
        ),
        text("message_values", "Those values, as a JSON object.", optional=True),
    )


WORDING = [column.name for column in wording("")]

NOTES = ResultTable(
    "notes",
    "What was assumed, left out, stale or wrong.",
    (
        text("severity", "How much it matters.", "info", "warning", "alert", "error"),
        text("model", "The model that raised it, or `data`."),
        text("subject", "The entity, file or dataset concerned."),
        text("reason", "A code for the kind of note."),
        *wording("note"),
    ),
    key=("model", "reason", "subject", "message"),
    owner_column="model",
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
        *wording("breach"),
    ),
    key=("model", "rule", "subject", "message"),
    owner_column="model",
)

HEADLINES = ResultTable(
    "headlines",
    "The figures that head the report, and that are followed from one date to the next.",
    (
        text("model", "The model that gives it."),
        text("measure", "A code for the figure. Higher is worse, except of a capital ratio."),
        text("subject", "Whose figure it is; empty for the system as a whole.", optional=True),
        text(
            "kind",
            "What `value` is. An `exponent` is the decimal logarithm of a probability.",
            *("amount", "fraction", "exponent", "number", "count"),
        ),
        number("value", "The figure."),
        number("value_se", "Its standard error; empty if it is not simulated.", optional=True),
        text(
            "basis",
            "Its level, horizon or method, which must match for a comparison.",
            optional=True,
        ),
        text("members", "The entities that a joint measure covers, as a JSON list.", optional=True),
        count("place", "The measure's place among the model's; the first leads."),
        number("value_low", "Lower end of its 90% estimation range, if it has one.", optional=True),
        number("value_high", "Upper end of that range.", optional=True),
    ),
    key=("model", "measure", "subject"),
    owner_column="model",
    since="0.2.0",
)

# What `lacks` may list, besides the names of datasets.
LAPSED_REGISTER, BLANK_FIGURES = "lapsed_register", "blank_figures"
ROSTER_TABLE = ResultTable(
    "roster",
    "Who is in each model that is done, who is out, and why.",
    (
        field("bank", "An entity with a balance sheet, loans, placements or interbank claims."),
        text("model", "The model, or `data` for the banking system itself."),
        flag("included", "Whether the model gives figures for it."),
        text(
            "reason", "A code for why it is out, or for why it is taken as a bank.", optional=True
        ),
        text(
            "lacks",
            "What the model had to do without, parted by spaces: each dataset of which the bank "
            "has no current snapshot, `lapsed_register` if it has only an unusable one of its "
            "loans, and `blank_figures` if it leaves blank what others report.",
            optional=True,
        ),
    ),
    key=("model", "bank"),
    owner_column="model",
    since="0.2.0",
)

# Every run has these.
COMMON_TABLES = (HEADLINES, ROSTER_TABLE, NOTES, BREACHES)

PDS = ResultTable(
    "pds",
    "Each entity's one-year probability of default, by source.",
    (
        field("entity"),
        text("source", "Where the PD comes from.", "cds", "merton", "supplied"),
        field("pd"),
    ),
    key=("entity", "source"),
    owner_column="source",
    owners=(("cds", "stability"), ("supplied", "stability"), ("merton", "merton")),
)
