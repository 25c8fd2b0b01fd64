"""What a file's rows are about, in a few lines that show a misreading at once."""

from pathlib import Path

import duckdb

from prudens.schemas.datasets import Dataset
from prudens.schemas.notes import listing
from prudens.schemas.sql import identifier, parquet

_FEW_NAMES = 6
_FEW_ROWS = 3


def overview(
    database: duckdb.DuckDBPyConnection, path: Path, dataset: Dataset, columns: list[str]
) -> list[str]:
    """Return the names, the range of dates, and the last date's total or first rows."""
    rows, lines = parquet(path), []
    named = dataset.entity_columns or [name for name in dataset.key if name != "date"]
    named = [name for name in named if name in columns]
    for column in named:
        found = database.sql(
            f"SELECT DISTINCT {column} FROM {rows} WHERE {column} NOT NULL ORDER BY 1"
        ).fetchall()
        lines.append(f"{column} ({len(found):,}): {listing([n for (n,) in found], _FEW_NAMES)}")
    days = database.sql(
        f"SELECT DISTINCT date FROM {rows} WHERE date NOT NULL ORDER BY 1"
    ).fetchall()
    if not days:
        return lines
    first, last = days[0][0], days[-1][0]
    lines.append(f"date ({len(days):,}): {first}" + (f" to {last}" if first < last else ""))
    numbers = [name for name in columns if dataset.column(name).kind == "number"]
    latest = f"{rows} WHERE date = DATE '{last}'"
    if dataset.additive:
        [(count, total)] = database.sql(
            f"SELECT count(*), fsum({numbers[0]}) FROM {latest}"
        ).fetchall()
        lines.append(f"on {last}: {count:,} row(s), with a total {numbers[0]} of {total:,.2f}")
    elif numbers:
        shown = [*named, *numbers[:4]]
        query = f"SELECT {', '.join(map(identifier, shown))} FROM {latest} ORDER BY ALL"
        for row in database.sql(query).limit(_FEW_ROWS).fetchall():
            cells = [
                f"{name} {cell:,.12g}" if name in numbers else cell
                for name, cell in zip(shown, row, strict=True)
                if cell is not None
            ]
            lines.append(f"on {last}: {', '.join(cells)}")
    return lines
