"""The credit register's current snapshots, split once so that each bank reads only its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from prudens.engine.context import Context
from prudens.models._arrays import Ints
from prudens.models.creditrisk.borrowers import Keys, owners
from prudens.schemas.sql import key_sql, literal, parquet
from prudens.system.loans.groups import find_members, scoped
from prudens.system.loans.settings import LoanSettings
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
        "count(*) FILTER (pd IS NULL AND (balance > 0 OR undrawn > 0)) AS owing_without_pd, "
        "count(*) FILTER (pd < 1) AS with_pd_below_one, "
        "count(*) - count(provisions) AS without_provisions "
        f"FROM {data.snapshot_view('loans')} GROUP BY ALL ORDER BY ALL"
    ).df()


def _in_order(key: Keys, content: Keys) -> Ints:
    """Order loans by two hashes, more quickly than DuckDB or NumPy sorts pairs."""
    bits = np.uint64(max(1, len(key).bit_length()))
    # Values sort faster than places, so each loan's place rides in the low bits of its key. That
    # leaves them nearly in order, which a stable sort finishes in about one pass.
    packed = np.sort(key >> bits << bits | np.arange(len(key), dtype=np.uint64))
    order = (packed ^ packed >> bits << bits).view(np.int64)
    order = order[np.argsort(key[order], kind="stable")]
    borrower = owners(key[order]).view(np.uint64) << (np.uint64(64) - bits)
    return order[np.argsort(borrower | content[order] >> bits, kind="stable")]


@dataclass(frozen=True)
class SplitRegister:
    """The loans of each of `banks`, in files of its own.

    A loan's `key` is a 64-bit hash of its borrower's group, or else of its borrower. `undrawn` is
    the part that would be drawn by a default, `mortgages` the part of their value that is
    recovered, and `other` the other collateral. `pd` is -1 where the loan has none.
    """

    folder: Path
    banks: list[str]
    # A row for each bank, rating, sector and `standing` (its status), with counts of its loans.
    # A loan's `cell` is its row here.
    cells: pd.DataFrame
    # A loan's `currency` is its place here. The project's is first, and may have no name.
    currencies: list[str]

    def read(
        self, data: Inputs, banks: Sequence[str], columns: Mapping[str, str], where: str = "true"
    ) -> Columns:
        """Read `key` and some expressions, by key, in an order that the files' does not change."""
        cells = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
        found = data.query(
            f"SELECT *, hash({', '.join(columns)}) AS content "
            f"FROM (SELECT key, {cells} FROM {self.files(banks)} WHERE {where})"
        ).fetchnumpy()
        order = _in_order(np.asarray(found["key"]), np.asarray(found.pop("content")))
        return {name: np.asarray(cells).take(order) for name, cells in found.items()}

    def identifiers(
        self, data: Inputs, banks: Sequence[str], keys: Sequence[int]
    ) -> dict[int, tuple[str, int]]:
        """Return each key's group or borrower, and how many borrowers it has at these banks."""
        cursor = data.cursor()
        cursor.register("wanted", pa.table({"key": pa.array(keys, pa.uint64())}))
        found = cursor.execute(
            "SELECT key, min(coalesce(label, borrower)), count(DISTINCT borrower) "
            f"FROM {self.files(banks)} SEMI JOIN wanted USING (key) GROUP BY key"
        )
        return {key: (name, members) for key, name, members in found.fetchall()}

    def files(self, banks: Sequence[str]) -> str:
        """Return a table expression over these banks' loans."""
        folders = [self.folder / f"part={self.banks.index(bank)}" for bank in banks]
        return parquet(*(file for folder in folders for file in sorted(folder.iterdir())))


def split_register(context: Context) -> SplitRegister | None:
    """Write each bank's loans apart, in one pass over the register. Return None if it has none."""
    data, settings = context.data, context.section(LoanSettings)
    status = status_sql(settings.past_due_days)
    if (cells := _count_cells(data, status)).empty:
        return None
    folder = context.scratch / "register"
    part, banks = pd.factorize(cells["bank"])
    cursor = data.cursor()
    # By default DuckDB buffers until it reaches its memory limit.
    cursor.execute("SET SESSION partitioned_write_flush_threshold = 65536")
    exempt = cells["sector"].isin(settings.exempt_sectors) | cells["rating"].isin(
        settings.exempt_ratings
    )
    cursor.register("cells", cells.assign(part=part, cell=range(len(cells)), spared=exempt))
    key = key_sql(scoped("borrower", settings.shared_borrowers))
    key, label, groups = (
        (f"coalesce(unit, {key})", "label", f"LEFT JOIN members ON member = {key}")
        if find_members(context, cursor, settings.shared_borrowers)
        else (key, "NULL::VARCHAR", "")
    )
    names = ", ".join(map(literal, settings.exempt_borrowers))
    named = f" OR borrower IN ({names}) OR coalesce({label} IN ({names}), false)" if names else ""
    base = data.currencies.base
    stated = {code for layer in data.layers["loans"] for code in layer.file.batch.currencies}
    others = sorted(stated - {"", base})
    currency = f"list_position([{', '.join(map(literal, others))}]::VARCHAR[], currency)"
    cursor.execute(
        f"""
        COPY (
            SELECT part, cell::INTEGER AS cell, {key} AS key, borrower, {label} AS label, balance,
                $drawn * coalesce(undrawn, 0) AS undrawn,
                $share * coalesce(mortgage_collateral, 0) AS mortgages,
                coalesce(other_collateral, 0) AS other, coalesce(lgd, 1) AS lgd,
                coalesce(provisions, 0) AS provisions, coalesce(pd, -1) AS pd,
                spared{named} AS exempt, coalesce({currency}, 0)::SMALLINT AS currency
            FROM {data.snapshot_view("loans")} AS loans JOIN cells
                ON loans.bank = cells.bank AND loans.rating = cells.rating
                AND loans.sector IS NOT DISTINCT FROM cells.sector::VARCHAR
                AND ({status}) IS NOT DISTINCT FROM cells.standing::VARCHAR
            {groups}
        ) TO {literal(folder)}
        (FORMAT parquet, PARTITION_BY (part), OVERWRITE, ROW_GROUP_SIZE 16384,
            COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0)
        """,
        {"share": settings.mortgage_share, "drawn": settings.undrawn_factor},
    )
    cursor.close()
    return SplitRegister(folder, list(banks), cells, [base, *others])
