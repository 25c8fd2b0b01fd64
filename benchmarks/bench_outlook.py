"""What the outlook adds to a run on a synthetic national register."""

import shutil
import tempfile
from importlib.resources import files
from pathlib import Path

import psutil

from benchmarks.bench_credit import SETTINGS
from benchmarks.country import AS_OF, write_loans
from benchmarks.harness import Figure, in_new_process, prudens

CHECK = """
    SELECT count(DISTINCT bank), (SELECT count(*) > 0 FROM migration)::VARCHAR,
        (abs(sum(expected_loss) / (SELECT sum(expected_loss) FROM outlook_system) - 1)
            < 1e-9)::VARCHAR
    FROM outlook
"""


def run(loans=10_000_000):
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        (register := project / "data" / "loans").mkdir(parents=True)
        (project / "prudens.toml").write_text(SETTINGS, encoding="utf-8")
        for name in ("default_history", "macro_factors"):
            source = files("prudens.demo") / "papers" / f"uruguay_{name}.csv"
            shutil.copyfile(str(source), project / "data" / f"{name}.csv")
        # Two snapshots, so that one period's moves are counted, as in each quarter's run.
        for day in ("2010-03-31", AS_OF):
            in_new_process(write_loans, register / f"{day}.csv", loans, 50, day)
        prudens(project, "ingest")
        # The first run fills the caches of the credit model, which would flatter the difference.
        _, (alone, before), (both, after) = (
            _timed(project, models) for models in ("credit", "credit", "credit outlook")
        )
        found = prudens(project, "sql", CHECK, "--format", "csv").printed.split()[-1]
    if found != "50,true,true":
        raise AssertionError(f"the run is incomplete: {found}")
    case = f"the outlook of {loans:,} loans in 50 banks, with a quarter's migration"
    added = both.seconds - alone.seconds
    reached = f"{added:.1f} s ({after - before:.1f} s of processor)"
    yield Figure(f"{case}: time added to a run", reached, "under 15 s", added < 15)
    yield Figure(f"{case}: memory", f"{both.peak_gb:.2f} GB; {alone.peak_gb:.2f} GB without it")


def _timed(project, models):
    """A run's usage, and the processor seconds that it took."""
    start = psutil.Process().cpu_times()
    used = prudens(project, "run", "--as-of", AS_OF, *(f"--only={name}" for name in models.split()))
    end = psutil.Process().cpu_times()
    return (
        used,
        end.children_user + end.children_system - start.children_user - start.children_system,
    )
