"""Notes on how files were found and read. Their subject is the file."""

from prudens.schemas.notes import Reason

UNKNOWN_FILE = Reason(
    "unknown_file",
    "warning",
    "{subject} belongs to no dataset and was not read. Name it after a dataset, move it into a "
    "dataset's folder, or map it in [[sources]].",
    "{subject} no pertenece a ningún conjunto de datos y no se leyó. Póngale el nombre de uno, "
    "muévalo a su carpeta o declárelo en [[sources]].",
)
UNREAD_PARTS = Reason(
    "unread_parts",
    "info",
    "These sheets or members were not read: {names}. To read one, map it in [[sources]].",
    "No se leyeron estas hojas o archivos internos: {names}. Para leerlos, declárelos en "
    "[[sources]].",
)
UNMATCHED_SOURCE = Reason(
    "unmatched_source",
    "warning",
    "No file matches the path {subject} in [[sources]].",
    "Ningún archivo coincide con la ruta {subject} de [[sources]].",
)
NO_TABLE = Reason(
    "no_table",
    "warning",
    "The sheet holds no table of {dataset} and was passed over.",
    "La hoja no contiene una tabla de {dataset} y se omitió.",
)
IGNORED_COLUMNS = Reason(
    "ignored_columns",
    "info",
    "These columns were ignored: {names}.",
    "Se ignoraron estas columnas: {names}.",
)
MISSPELT_COLUMN = Reason(
    "misspelt_column",
    "warning",
    "The column '{header}' was ignored. If it is {column}, rename it or map it with `columns` in "
    "[[sources]].",
    "Se ignoró la columna '{header}'. Si es {column}, cámbiele el nombre o declárela con `columns` "
    "en [[sources]].",
)
ASSUMED_ENCODING = Reason(
    "assumed_encoding",
    "info",
    "The text is not UTF-8 and was read as cp1252. If accents look wrong, set `encoding`.",
    "El texto no es UTF-8 y se leyó como cp1252. Si los acentos se ven mal, indique `encoding`.",
)
STATED_UNIT = Reason(
    "stated_unit",
    "warning",
    "The title or header says '{word}', and the figures were taken as written. If that is not "
    "the project's unit, set `scale` or `unit` in [[sources]]; `scale = 1` confirms it.",
    "El título o el encabezado dice '{word}' y las cifras se tomaron tal cual. Si esa no es la "
    "unidad del proyecto, indique `scale` o `unit` en [[sources]]; `scale = 1` la confirma.",
)
ASSUMED_VALUE = Reason(
    "assumed_value",
    "info",
    "The cells were read as {column}. If they are something else, set `value` in [[sources]].",
    "Las celdas se leyeron como {column}. Si son otra cosa, indique `value` en [[sources]].",
)
ASSUMED_LENDERS = Reason(
    "assumed_lenders",
    "info",
    "Each row of the matrix was read as a lender. If rows are borrowers, write `borrower` in its "
    "corner.",
    "Cada fila de la matriz se leyó como un acreedor. Si las filas son deudores, escriba `deudor` "
    "en su esquina.",
)
LABELS_ALIKE = Reason(
    "labels_alike",
    "warning",
    "In {column}, these differ only by case, spaces or accents, and count as different: {names}. "
    "To join them, set `codes` in [[sources]].",
    "En {column}, estos valores difieren solo en mayúsculas, espacios o acentos, y cuentan como "
    "distintos: {names}. Para unirlos, indique `codes` en [[sources]].",
)
SKIPPED_REMARKS = Reason(
    "skipped_remarks",
    "info",
    "Lines taken for totals, remarks or repeated headers, and skipped: {lines}.",
    "Líneas tomadas por totales, notas o encabezados repetidos, y omitidas: {lines}.",
)
TOTAL_DIFFERS = Reason(
    "total_differs",
    "warning",
    "Line {line} gives a total {column} of {stated:,.2f}, but the rows add up to {found:,.2f}. "
    "Check that the file is complete.",
    "La línea {line} da un total de {column} de {stated:,.2f}, pero las filas suman {found:,.2f}. "
    "Compruebe que el archivo esté completo.",
)
EQUAL_DUPLICATES = Reason(
    "equal_duplicates",
    "info",
    "Rows that repeat an earlier one, and were stored once: {count:,}.",
    "Filas que repiten otra anterior y se guardaron una sola vez: {count:,}.",
)
REJECTED_ROWS = Reason(
    "rejected_rows",
    "warning",
    "Bad rows left out: {count:,} of {rows:,} ({share:.2%}). See the rejects table.",
    "Filas erróneas excluidas: {count:,} de {rows:,} ({share:.2%}). Vea la tabla rejects.",
)
REJECTED_AMOUNT = Reason(
    REJECTED_ROWS.code,
    "warning",
    "Bad rows left out: {count:,} of {rows:,} ({share:.2%}), with a total {column} of "
    "{amount:,.2f}, besides {unknown:,} whose {column} cannot be read. See the rejects table.",
    "Filas erróneas excluidas: {count:,} de {rows:,} ({share:.2%}), con un total de {column} de "
    "{amount:,.2f}, además de {unknown:,} cuyo importe es ilegible. Vea la tabla rejects.",
)
