"""An export as a folder, with a CSV or Parquet file for each table."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from prudens.report.contents import Contents
from prudens.report.csv_text import write_csv
from prudens.schemas.language import Language

# Says what the folder holds, and marks it as an export that a later one may replace.
README = "contents.txt"


def write_csv_files(t: Language, contents: Contents, folder: Path) -> None:
    for table in contents.tables:
        # Without the byte-order mark, Excel on Windows misreads accents.
        with (folder / f"{table.name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            write_csv(table.rows.to_reader(10_000), file, decimal_comma=t.decimal == ",")
    _describe(t, contents, folder)


def write_parquet_files(t: Language, contents: Contents, folder: Path) -> None:
    for table in contents.tables:
        fields = zip(table.rows.schema, table.columns, strict=True)
        schema = pa.schema([f.with_metadata({"description": c.doc}) for f, c in fields])
        with (folder / f"{table.name}.parquet").open("wb") as file:
            pq.write_table(table.rows.cast(schema), file, compression="zstd")
    _describe(t, contents, folder)


def _describe(t: Language, contents: Contents, folder: Path) -> None:
    lines = [
        f"Prudens: {contents.title}",
        "",
        *(f"{name}: {value}" for name, value in contents.facts),
        "",
        *(f"{x.name} ({t.plain(len(x.rows))}): {x.description}" for x in contents.tables),
    ]
    (folder / README).write_text("\n".join(lines) + "\n", encoding="utf-8")
