"""Notes on how files combine into a run's inputs."""

from prudens.schemas.notes import Reason

ROWS_OVERRIDDEN = Reason(
    "rows_overridden",
    "info",
    "{later} replaces {count:,} row(s) of {earlier} that have the same key.",
    "{later} reemplaza {count:,} fila(s) de {earlier} con la misma clave.",
)
SNAPSHOT_CORRECTED = Reason(
    "snapshot_corrected",
    "info",
    "{later} corrects {earlier}: it replaces {count:,} snapshot(s) whole.",
    "{later} corrige {earlier}: reemplaza {count:,} informe(s) por entero.",
)
SPELLINGS_JOINED = Reason(
    "spellings_joined",
    "warning",
    "{spellings} and '{subject}' differ only by case, spaces or accents, and are read as one.",
    "{spellings} y '{subject}' solo difieren en mayúsculas, espacios o tildes, y se leen como una.",
)
SNAPSHOT_AGE = Reason(
    "snapshot_age",
    "info",
    "The latest {subject} are of {day}, {days} days before the reporting date: {names}.",
    "Los últimos datos de {subject} son del {day}, {days} días antes de la fecha de corte: "
    "{names}.",
)
SNAPSHOT_LATE = Reason(
    "snapshot_late",
    "warning",
    "{subject} is late in {dataset}: its snapshot of {day}, {days} days old, is used.",
    "{subject} está atrasado en {dataset}: se usa su informe del {day}, de hace {days} días.",
)
SNAPSHOT_TOO_OLD = Reason(
    "snapshot_too_old",
    "warning",
    "{subject} is left out of {dataset}: its last snapshot, of {day}, is over {months} months old.",
    "{subject} se excluye de {dataset}: su último informe, del {day}, tiene más de {months} meses.",
)
UNDATED_RATINGS = Reason(
    "undated_ratings",
    "warning",
    "The ratings of {names} have no date, so this past period uses today's. "
    "Give them dates in entities.",
    "Las calificaciones de {names} no tienen fecha, por lo que este período pasado usa las de hoy. "
    "Indique sus fechas en entities.",
)
PUBLICATION_UNDATED = Reason(
    "publication_undated",
    "warning",
    "Other balance sheets give available_from, but those of {names} do not, so they count as "
    "known on their own date.",
    "Otros balances indican available_from, pero los de {names} no, por lo que se toman como "
    "conocidos en su propia fecha.",
)
