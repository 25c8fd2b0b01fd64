"""A generated country, from raw files to report: as one command, and stage by stage."""

import shutil
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from benchmarks.country import AS_OF, write_country
from benchmarks.harness import Figure, Usage, in_new_process, prudens, usage


def by_stage(folder: Path) -> dict[str, Usage]:
    """One stage at a time and one step at a time, with no Prefect, so that each is seen alone."""
    from prudens.engine import steps
    from prudens.engine.gather import store_results
    from prudens.engine.ingest import ingest
    from prudens.engine.project import Project
    from prudens.engine.reporting import write_report
    from prudens.engine.stage import staged

    project, used = Project.load(folder), {}
    with usage() as used["ingest"]:
        plan = ingest(project).plan(date.fromisoformat(AS_OF), project.settings)
    with staged(project.warehouse, plan) as stage:
        for first in stage.first_steps():
            with usage() as used[first.owner]:
                steps.compute_model(stage, first)
        with usage() as used["store"]:
            run = store_results(stage)
    assert set(run.statuses.values()) == {"done"}, run.statuses
    with usage() as used["report"]:
        write_report(project, run)
    return used


def run() -> Iterator[Figure]:
    whole = {}
    with tempfile.TemporaryDirectory() as scratch:
        # Compiles the kernels, which is not what is measured.
        in_new_process(write_country, Path(scratch, "warm-up"), 20_000, 30, 15)
        in_new_process(by_stage, Path(scratch, "warm-up"))
        for millions in (1, 10):
            folder = Path(scratch, str(millions))
            in_new_process(write_country, folder, millions * 1_000_000)
            whole[millions] = used = prudens(folder, "run", "--as-of", AS_OF)
            aim = ("under 180 s and 2.5 GB", used.seconds < 180 and used.peak_gb < 2.5)
            yield Figure(f"`prudens run`, {millions} million loans", _shown(used), *aim)
            shutil.rmtree(folder / "warehouse")
            for stage, used in in_new_process(by_stage, folder).items():
                yield Figure(f"{millions} million: {stage} alone", _shown(used))
    growth = whole[10].seconds / whole[1].seconds
    yield Figure("time for 10 times the loans", f"{growth:.1f} times", "10 or less", growth <= 10)


def _shown(used: Usage) -> str:
    return f"{used.seconds:.1f} s, {used.peak_gb:.2f} GB"
