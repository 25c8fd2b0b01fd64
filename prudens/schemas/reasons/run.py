"""Notes on the run itself."""

from prudens.schemas.notes import Reason

NO_DATA = Reason(
    "no_data",
    "info",
    "{subject} was skipped: it needs {datasets}, with rows on or before {day}.",
    "Se omitió {subject}: necesita {datasets}, con filas hasta el {day}.",
)
MODEL_FAILED = Reason(
    "model_failed",
    "error",
    "{subject} failed: {cause}",
    "{subject} falló: {cause}",
)
UNDATED_RATINGS = Reason(
    "undated_ratings",
    "warning",
    "The ratings of {names} have no date, so this past period uses today's. "
    "Give them dates in entities.",
    "Las calificaciones de {names} no tienen fecha, por lo que este período pasado usa las de hoy. "
    "Indique sus fechas en entities.",
)
