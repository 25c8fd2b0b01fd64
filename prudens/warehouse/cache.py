"""Small answers to costly queries on immutable batches, kept from one run to the next."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock

from prudens import __version__
from prudens.warehouse.files import file_mode, replacing, sha256


def cached_table(folder: Path, identity: object, compute: Callable[[], pa.Table]) -> pa.Table:
    """Return a cached table, or compute it. `identity` must hold all that it depends on."""
    described = json.dumps([__version__, identity], sort_keys=True)
    name = hashlib.sha256(described.encode()).hexdigest()[:24]
    with FileLock(folder / f"{name}.lock", mode=file_mode(folder)):
        for entry in folder.glob(f"{name}-*.parquet"):
            if entry.stem == f"{name}-{sha256(entry)[:16]}":
                with pq.ParquetFile(entry) as file:
                    return file.read()
            entry.unlink()
        rows, content = compute(), pa.BufferOutputStream()
        pq.write_table(rows, content)
        written = content.getvalue()
        seal = hashlib.sha256(written).hexdigest()[:16]
        with replacing(folder / f"{name}-{seal}.parquet") as draft:
            draft.touch(mode=file_mode(folder))
            draft.write_bytes(written)
        return rows
