"""The words and marks for missing values, spreadsheet errors, flags and choices."""

MISSING = frozenset(
    {
        *("", ".", "..", "...", "…", "-", "--", "–", "—", "nan", "nat", "null", "none", "<na>"),
        *("na", "n/a", "n.a.", "n.a", "#n/a", "#na", "#n/d", "nd", "n/d", "n.d.", "n.d"),
        *("s/d", "s.d.", "s/i", "\\n"),
    }
)
# Bloomberg follows it with a cause, as in `#N/A N/A` and `#N/A Field Not Applicable`.
MISSING_PREFIX = "#n/a "
# As a name or a code these are real: NA is a bank's ticker, and `none` may be a sector.
ALSO_NAMES = frozenset({"na", "nd", "nat", "nan", "none"})
# What a spreadsheet shows for a failed formula or a narrow column, in any language.
SPREADSHEET_ERROR = r"^#(?:[¡¿]?[A-Z/0]{3,}[!?]|#{2,})$"

FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "x", "si", "s", "verdadero"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falso"), False),
}
_STATUSES = {
    **dict.fromkeys(("current", "vigente", "aldia", "performing"), "current"),
    **dict.fromkeys(("overdue", "vencido", "vencida", "enmora", "moroso", "pastdue"), "overdue"),
    **dict.fromkeys(("castigado", "castigada", "writtenoff", "chargedoff"), "written_off"),
}
_EVENTS = {
    **dict.fromkeys(("failure", "failed", "quiebra", "intervencion", "falencia"), "failure"),
    **dict.fromkeys(("intervencao", "liquidacaoextrajudicial", "liquidacionforzosa"), "failure"),
    **dict.fromkeys(("merger", "merged", "absorbed", "acquired", "fusion", "absorcion"), "merger"),
    **dict.fromkeys(("fusao", "incorporacao"), "merger"),
    **dict.fromkeys(("closure", "closed", "cierre", "encerramento", "fechamento"), "closure"),
}
# The words for each choice of a column, by the column's name.
CHOICES = {"status": _STATUSES, "event": _EVENTS}


def is_missing(cell: str) -> bool:
    lower = cell.lower()
    return lower in MISSING or lower.startswith(MISSING_PREFIX)
