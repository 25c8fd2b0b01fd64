"""The ranking of 7,000 synthetic banks, its report, and the backtest of ten years of rankings."""

import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.harness import Figure
from prudens.engine.ingest import ingest
from prudens.engine.project import Project
from prudens.engine.reporting import write_report
from tests.models.warning.systems import synthetic_system
from tests.support import make_project, run_models

BANKS, QUARTERS = 7000, 41


def timed(work):
    """Return the wall and processor time in words, the wall seconds, and the result."""
    wall, processor = time.perf_counter(), time.process_time()
    result = work()
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    return f"{wall:.1f} s ({processor:.1f} s of processor)", wall, result


def run():
    days = [str(day.date()) for day in pd.date_range("2001-12-31", periods=QUARTERS, freq="QE")]
    # So many that 7,000 are left after ten years of failures.
    sheets, events = synthetic_system(int(BANKS * 1.22), days)
    with tempfile.TemporaryDirectory() as name:
        folder = make_project(Path(name), balance_sheets=sheets, events=events)
        ingest(project := Project.load(folder))
        for day in days[:-1:4]:
            run_models(folder, day, "warning")
        for day, history in ((days[4], "one year"), (days[-1], "ten years")):
            took, seconds, found = timed(lambda day=day: run_models(folder, day, "warning"))
            case = f"{len(found['bank_risk']):,} banks fitted on {history} of quarters, and stored"
            yield Figure(case, took, "7,000 banks in 10 s", seconds < 10)
        took, _, path = timed(lambda: write_report(project, found.run))
        yield Figure(f"their report, of {path.stat().st_size / 1e6:.1f} MB", took)
        took, *_ = timed(lambda: run_models(folder, days[-1], "backtest"))
        yield Figure("the backtest of ten yearly rankings", took)
