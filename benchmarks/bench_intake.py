"""Ingesting a synthetic national register, beside DuckDB's bare copy of it to Parquet.

Each case runs in a process of its own, so that its peak memory is its own.
"""

import math
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks.country import write_loans
from benchmarks.harness import Figure, Usage, in_new_process, usage
from prudens.schemas.sql import literal, parquet

LOANS = 10_000_000
MEMORY_GB = 1.5
# The ways in which one row in ten is spoiled, as SQL on the register's text.
SPOILED = {
    "text for a balance": "balance = 'x' || balance",
    "a negative balance": "balance = '-1' || balance",
    "a cell too many": "provisions = provisions || ',0'",
    "a repeated loan_id": "loan_id = 'L' || loan_id[2:-2] || '1', bank = 'Bank 00'",
}


def bare_copy(folder: Path) -> tuple[Usage, Path]:
    copy = folder / "bare.parquet"
    with usage() as used, duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        database.execute(f"COPY (FROM {literal(folder / 'data' / 'loans.csv')}) TO {literal(copy)}")
    return used, copy


def ingested(folder: Path):
    """The usage, and either the result with the progress reported, or the count of faults."""
    from prudens.engine.ingest import FilesRefused, ingest
    from prudens.engine.project import Project

    project, steps = Project.load(folder), []
    with usage() as used:
        try:
            outcome = ingest(project, lambda _, fraction: steps.append(fraction)), steps
        except FilesRefused as refused:
            outcome = refused.total
    return used, outcome


def register(folder: Path, loans: int) -> Path:
    (folder / "data").mkdir(parents=True)
    (folder / "prudens.toml").touch()
    write_loans(folder / "data" / "loans.csv", loans)
    return folder


def three_months(folder: Path) -> Path:
    """The register again under two earlier dates, which is far quicker than drawing more loans."""
    shutil.rmtree(folder / "warehouse")
    path = folder / "data" / "loans.csv"
    june = path.replace(folder / "june.csv")
    shutil.copyfile(june, path)
    with path.open("ab") as target:
        for day in (b"2010-05-31", b"2010-04-30"):
            with june.open("rb") as source:
                source.readline()
                while chunk := source.read(1 << 24) + source.readline():
                    target.write(chunk.replace(b"2010-06-30", day))
    june.unlink()
    return folder


def spoil(clean: Path, folder: Path, how: str) -> Path:
    (folder / "data").mkdir(parents=True, exist_ok=True)
    (folder / "prudens.toml").touch()
    changes = (change.split(" = ") for change in SPOILED[how].split(", "))
    # Both rows of a pair must be with one bank for their loan_id to clash.
    replaced = ", ".join(
        f"CASE WHEN loan_id[-1] IN {('0', '1') if name == 'bank' else ('0', '0')} "
        f"THEN {value} ELSE {name} END AS {name}"
        for name, value in changes
    )
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        database.execute(
            f"COPY (SELECT * REPLACE ({replaced}) "
            f"FROM read_csv({literal(clean / 'data' / 'loans.csv')}, all_varchar = true)) "
            f"TO {literal(folder / 'data' / 'loans.csv')} (QUOTE '')"
        )
    return folder


def digest(path: Path) -> tuple:
    """Changes with any cell of any row."""
    cells = "date, bank, borrower, rating, balance, loan_id, sector, status, provisions"
    query = f"SELECT count(*), bit_xor(hash({cells}, mortgage_collateral)) FROM {parquet(path)}"
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        return database.execute(query).fetchone()


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = register(Path(scratch) / "clean", LOANS)
        bare, copy = in_new_process(bare_copy, folder)
        first, (result, steps) = in_new_process(ingested, folder)
        assert digest(result.files[0].rows) == digest(copy)
        assert steps == sorted(steps)
        ratio = first.seconds / bare.seconds
        yield Figure(
            "Ingest and validate 10 million loans",
            f"{first.seconds:.1f} s, {ratio:.2f} times DuckDB's bare copy ({bare.seconds:.1f} s); "
            f"{first.peak_gb:.2f} GB; {len(steps)} steps of progress",
            f"at most 2 times, under {MEMORY_GB} GB",
            ratio <= 2 and first.peak_gb < MEMORY_GB,
        )

        again, (result, _) = in_new_process(ingested, folder)
        yield Figure(
            "The same register again",
            f"{again.seconds:.1f} s, {len(result.parsed)} files parsed",
            "not parsed",
            not result.parsed,
        )

        for how in SPOILED:
            bad, faults = in_new_process(ingested, spoil(folder, Path(scratch) / "bad", how))
            assert faults == LOANS // 10
            yield Figure(
                f"Refuse it when a million rows have {how}",
                f"{bad.seconds:.1f} s; {bad.peak_gb:.2f} GB",
                f"no slower than {first.seconds:.1f} s",
                bad.seconds <= first.seconds,
            )
        shutil.rmtree(Path(scratch) / "bad")

        large, (result, _) = in_new_process(ingested, three_months(folder))
        assert result.files[0].batch.reading.rows_stored == 3 * LOANS
        times = large.seconds / first.seconds
        yield Figure(
            "Ingest and validate 30 million loans",
            f"{large.seconds:.1f} s, {times:.1f} times as long; {large.peak_gb:.2f} GB",
            "about 3 times as long, and the same memory (each within 15%)",
            times <= 3.45 and math.isclose(large.peak_gb, first.peak_gb, rel_tol=0.15),
        )
