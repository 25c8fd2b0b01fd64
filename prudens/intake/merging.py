"""Joining the rows of a table of accounts, each of which gives one figure."""

from collections.abc import Iterator

import pandas as pd
import pyarrow as pa

from prudens.schemas.datasets import Dataset
from prudens.schemas.names import fold


def _keys(rows: pd.DataFrame) -> list[pd.Series]:
    return [rows["date"], rows["entity"].map(fold)]


def clashing_rows(table: pa.Table, dataset: Dataset) -> Iterator[tuple[int, int]]:
    """Yield each row that gives a figure another value than an earlier row, and that row."""
    for name in (column.name for column in dataset.columns if column.kind == "number"):
        rows = table.select([*dataset.key, name]).to_pandas().dropna()
        first = rows.index.to_series().groupby(_keys(rows)).transform("first")
        differing = first[rows[name].to_numpy() != rows[name].loc[first].to_numpy()]
        yield from zip(differing.index.tolist(), differing.tolist(), strict=True)


def merged_rows(table: pa.Table, dataset: Dataset) -> pa.Table:
    """Return one row for each date and entity, published when its last figure was."""
    rows = table.to_pandas(date_as_object=False)
    ways = {name: "max" if name == "available_from" else "first" for name in dataset.names}
    merged = rows.groupby([key.to_numpy() for key in _keys(rows)]).agg(ways)
    return pa.Table.from_pandas(merged, preserve_index=False).cast(dataset.arrow_schema)
