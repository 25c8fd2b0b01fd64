"""What the example's report adds to a run, its size, and the time of each export."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Figure, best_time
from prudens.demo.example import AS_OF, write_example
from prudens.engine.exporting import export_run
from prudens.engine.project import Project
from tests.support import run_models

# In a new process that has what a run has already loaded, so that the report pays for its own
# imports and its template, as it does in a run.
_ONE_REPORT = """
import sys, time
import pandas, pyarrow.parquet
from prudens.engine.project import Project
from prudens.warehouse.versions import Versions
project = Project.load(sys.argv[1])
run = Versions(project.warehouse).find(None)
start = time.perf_counter()
from prudens.engine.reporting import write_report
path = write_report(project, run)
print(time.perf_counter() - start, path.stat().st_size)
"""


def one_report(folder):
    printed = subprocess.check_output([sys.executable, "-c", _ONE_REPORT, folder], encoding="utf-8")
    return tuple(map(float, printed.split()))


def run():
    with tempfile.TemporaryDirectory() as folder:
        write_example(Path(folder))
        run_models(Path(folder), "2010Q1")
        stored = run_models(Path(folder), str(AS_OF)).run
        seconds, size = min(one_report(folder) for _ in range(3))
        case = "the example's report, compared with the quarter before"
        yield Figure(case, f"{seconds:.2f} s", "adds under 5 s to a run", seconds < 5)
        yield Figure("its size", f"{size / 1e6:.2f} MB", "under 8 MB", size < 8e6)
        project, rows = Project.load(folder), sum(stored.rows.values())
        for form in ("xlsx", "csv", "parquet"):
            seconds, _ = best_time(lambda form=form: export_run(project, stored, form), 2)
            yield Figure(f"export of {rows:,} rows to {form}", f"{seconds:.2f} s")
