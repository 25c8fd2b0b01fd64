"""Next month's run, with two years of monthly snapshots stored. It needs 25 GB of disk."""

import shutil
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from benchmarks.country import AS_OF, write_country
from benchmarks.harness import Figure, in_new_process, prudens
from prudens.schemas.periods import period_ends
from prudens.schemas.sql import literal

# Fernández's (2010), by the rating's first character.
_QUARTERLY_PD = "[0.007, 0.02, 0.033, 0.091, 0.091][rating[1]::INTEGER]"


def write_snapshots(register: Path, paths: dict[date, Path]) -> None:
    """Write the same loans under each date, in the format of each path's suffix.

    Each quarter some borrowers fall overdue for two quarters, at about the history's rates. With
    no defaults the PDs would collapse, and the models would have other work than on one snapshot.
    """
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        database.execute(f"CREATE TABLE loans AS FROM {literal(register)}")
        for day, path in paths.items():
            quarter = 4 * day.year + (day.month - 1) // 3
            fell = " OR ".join(
                f"hash(hash(borrower) + {each}::HUGEINT) / 2 ** 64 < {_QUARTERLY_PD}"
                for each in (quarter - 1, quarter)
            )
            status = f"if({fell}, 'overdue', 'current') AS status"
            rows = f"SELECT * REPLACE (DATE '{day}' AS date, {status}) FROM loans"
            database.execute(f"COPY ({rows}) TO {literal(path)}")


def _report_in_march_too(data: Path) -> None:
    """Give the banks earlier sheets and claims, without which May's run would have less to do."""
    for dataset in ("balance_sheets", "placements", "interbank_exposures"):
        rows = pd.read_csv(data / f"{dataset}.csv")
        of_banks = rows.dropna(subset=rows.columns.intersection(["rwa"]))
        both = pd.concat([rows, of_banks.assign(date="2010-03-31")])
        both.to_csv(data / f"{dataset}.csv", index=False)


def run(loans: int = 10_000_000, months: int = 24) -> Iterator[Figure]:
    *stored, may, june = period_ends(date(2000, 1, 1), date.fromisoformat(AS_OF), "month")
    with tempfile.TemporaryDirectory() as name:
        # Compiles the kernels, which is not what is measured.
        in_new_process(write_country, Path(name, "warm-up"), 20_000, 30, 15)
        prudens(Path(name, "warm-up"), "run", "--as-of", AS_OF)
        in_new_process(write_country, folder := Path(name, "country"), loans, 80, 60, False)
        alone = prudens(folder, "run", "--as-of", AS_OF)
        shutil.rmtree(folder / "warehouse")

        (snapshots := folder / "data" / "loans").mkdir()
        paths = {day: snapshots / f"{day}.parquet" for day in stored[-months:]}
        paths |= {day: Path(name, f"{day}.csv") for day in (may, june)}
        in_new_process(write_snapshots, folder / "data" / "loans.csv", paths)
        (folder / "data" / "loans.csv").unlink()
        _report_in_march_too(folder / "data")
        prudens(folder, "run", "--as-of", str(stored[-1]), "--only=outlook")
        for day, case in ((may, "the next month"), (june, "the month after, a quarter's end")):
            paths[day].rename(snapshots / paths[day].name)
            used = prudens(folder, "run", "--as-of", str(day))
            times = used.seconds / alone.seconds
            reached = f"{used}; {times:.2f} times a run on one snapshot ({alone})"
            yield Figure(f"{months} snapshots stored: {case}", reached, "1.3 times", times <= 1.3)
