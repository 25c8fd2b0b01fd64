"""The credit register's current snapshots, split once so that each bank reads only its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from prudens.engine.context import Context
from prudens.schemas.sql import key_sql, literal, parquet
from prudens.tasks.credit.settings import CreditSettings
from prudens.warehouse.inputs import Inputs

Columns = dict[str, NDArray[Any]]


def status_sql(past_due_days: int) -> str:
    """Return SQL for a loan's status: the worse of what its two columns say, or null."""
    return (
        f"CASE WHEN status = 'written_off' THEN status WHEN days_past_due >= {past_due_days} "
        "THEN 'overdue' WHEN status IS NULL AND days_past_due IS NOT NULL THEN 'current' "
        "ELSE status END"
    )


def _count_cells(data: Inputs, status: str) -> pd.DataFrame:
    """Count the loans of each bank, rating, sector and status, and what they lack."""
    return data.query(
        f"SELECT bank, rating, sector, {status} AS standing, count(*) AS loans, "
        "count(*) - count(pd) AS without_pd, "
        "count(*) FILTER (pd IS NULL AND balance > 0) AS owing_without_pd, "
        "count(*) FILTER (pd < 1) AS with_pd_below_one, "
        "count(*) - count(provisions) AS without_provisions "
        f"FROM {data.snapshot_view('loans')} GROUP BY ALL ORDER BY ALL"
    ).df()


@dataclass(frozen=True)
class SplitRegister:
    """The loans of each of `banks`, in files of its own. A borrower's `key` is a 64-bit hash."""

    folder: Path
    banks: list[str]
    # A row for each bank, rating, sector and `standing` (its status), with counts of its loans.
    cells: pd.DataFrame

    def loans(self, data: Inputs, bank: str) -> Columns:
        """Read a bank's loans by key, in an order that does not depend on its files'.

        `cell` is a row of `cells`, and `pd` is -1 where the loan has none.
        """
        columns = data.query(
            f"SELECT key, balance, cell, exposure, provisions, pd FROM {self._files([bank])} "
            "ORDER BY key, hash(balance, cell, exposure, provisions, pd)"
        ).fetchnumpy()
        return {name: np.asarray(cells) for name, cells in columns.items()}

    def identifiers(
        self, data: Inputs, banks: Sequence[str], keys: Sequence[int]
    ) -> dict[int, str]:
        cursor = data.cursor()
        cursor.register("wanted", pa.table({"key": pa.array(keys, pa.uint64())}))
        found = cursor.execute(
            f"SELECT key, min(borrower) FROM {self._files(banks)} SEMI JOIN wanted USING (key) "
            "GROUP BY key"
        )
        return dict(found.fetchall())

    def _files(self, banks: Sequence[str]) -> str:
        folders = [self.folder / f"part={self.banks.index(bank)}" for bank in banks]
        return parquet(*(file for folder in folders for file in sorted(folder.iterdir())))


def split_register(context: Context) -> SplitRegister | None:
    """Write each bank's loans apart, in one pass over the register. Return None if it has none."""
    data, settings = context.data, context.section(CreditSettings)
    status = status_sql(settings.past_due_days)
    if (cells := _count_cells(data, status)).empty:
        return None
    folder = context.scratch / "register"
    part, banks = pd.factorize(cells["bank"])
    cursor = data.cursor()
    # By default DuckDB buffers until it reaches its memory limit.
    cursor.execute("SET SESSION partitioned_write_flush_threshold = 65536")
    cursor.register("cells", cells.assign(part=part, cell=range(len(cells))))
    who = "borrower" if settings.shared_borrowers else "loans.bank || chr(31) || borrower"
    cursor.execute(
        f"""
        COPY (
            SELECT part, cell::INTEGER AS cell, {key_sql(who)} AS key, borrower, balance,
                greatest(0, balance - $share * coalesce(mortgage_collateral, 0)
                    - coalesce(other_collateral, 0)) * coalesce(lgd, 1) AS exposure,
                coalesce(provisions, 0) AS provisions, coalesce(pd, -1) AS pd
            FROM {data.snapshot_view("loans")} AS loans JOIN cells
                ON loans.bank = cells.bank AND loans.rating = cells.rating
                AND loans.sector IS NOT DISTINCT FROM cells.sector::VARCHAR
                AND ({status}) IS NOT DISTINCT FROM cells.standing::VARCHAR
        ) TO {literal(folder)}
        (FORMAT parquet, PARTITION_BY (part), OVERWRITE, ROW_GROUP_SIZE 16384,
            COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0)
        """,
        {"share": settings.mortgage_share},
    )
    return SplitRegister(folder, list(banks), cells)
