"""What a user waits for: help, the demo, and a backfill of seventeen years."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from benchmarks.harness import Figure, best_time, in_new_process, prudens, usage
from tests.support import PUBLIC, copy_public


def backfill_without_prefect(folder: Path) -> None:
    """The same work on the same number of threads: what is left over is orchestration."""
    from prudens.engine import steps
    from prudens.engine.gather import store_results
    from prudens.engine.ingest import ingest
    from prudens.engine.project import Project
    from prudens.engine.reporting import write_series_report
    from prudens.engine.stage import staged
    from prudens.schemas.periods import period_ends
    from prudens.warehouse.catalogue import refresh_catalogue

    project = Project.load(folder)
    found, days = ingest(project), period_ends(date(2003, 1, 1), date(2019, 12, 31), "quarter")

    def run_period(day: date) -> None:
        with staged(project.warehouse, found.plan(day, project.settings)) as stage:
            steps.compute_in_order(stage)
            assert store_results(stage).status == "complete"

    with ThreadPoolExecutor(project.settings.compute.worker_count) as threads:
        list(threads.map(run_period, days))
    refresh_catalogue(project.warehouse, project.settings)
    write_series_report(project, days[0], days[-1])


def run() -> Iterator[Figure]:
    help_command = [sys.executable, "-m", "prudens", "--help"]
    seconds, _ = best_time(lambda: subprocess.run(help_command, capture_output=True, check=True), 5)
    yield Figure("`prudens --help`", f"{seconds:.2f} s", "under 0.5 s", seconds < 0.5)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        prudens(scratch, "demo", "warm-up")
        for case in ("in a new folder", "again in that folder"):
            seconds = prudens(scratch, "demo").seconds
            yield Figure(
                f"warm `prudens demo`, {case}", f"{seconds:.1f} s", "under 30 s", seconds < 30
            )
        yield from _backfill(scratch)


def _backfill(scratch: Path) -> Iterator[Figure]:
    case = "backfill of 68 quarters of 20 US firms"
    if not (PUBLIC / "us_financials").exists():
        yield Figure(case, "not measured: the dataset is absent")
        return
    folder = copy_public("us_financials", scratch / "us")
    backfill = ("backfill", "--from", "2003Q1", "--to", "2019Q4")
    whole = prudens(folder, *backfill)
    reached = f"{whole.seconds:.0f} s, {whole.peak_gb:.1f} GB"
    yield Figure(case, reached, "under 120 s", whole.seconds < 120)
    yield Figure(
        "the same again, with nothing to do", f"{prudens(folder, *backfill).seconds:.0f} s"
    )
    shutil.rmtree(folder / "warehouse")
    with usage() as bare:
        in_new_process(backfill_without_prefect, folder)
    share = 1 - bare.seconds / whole.seconds
    reached = f"{share:.0%} ({bare.seconds:.0f} s without Prefect)"
    yield Figure("its share of orchestration", reached, "under 25%", share < 0.25)
