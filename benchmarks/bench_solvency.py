"""What the solvency model adds to a run on a synthetic national register."""

import tempfile
from datetime import date
from pathlib import Path
from time import process_time

from benchmarks.country import AS_OF, write_country
from benchmarks.harness import Figure, in_new_process, usage

# With the three that are built in, there are twenty.
SHOCKS = [
    *(f"pd_by_sector = {{ {name} = 3 }}" for name in ("industry", "trade", "farming", "services")),
    *(f'replay = "{year}Q1"' for year in (2000, 2001, 2002, 2008)),
    *(f"depreciation = {x}\nrate_shift = {x / 10}" for x in (0.1, 0.3, 0.6)),
    *(f"factors = {{ UBI = [600, {x}, 700] }}" for x in (1000, 1800)),
    *("downgrade = 1", "collateral_haircut = 0.3", "largest_borrowers = 5"),
    'fail = ["Bank 00", "Foreign 01"]',
]


def added(folder):
    """Time the model on one thread, once the products that it shares with the outlook exist."""
    from prudens.engine import steps
    from prudens.engine.gather import model_result
    from prudens.engine.ingest import ingest
    from prudens.engine.project import Project
    from prudens.engine.stage import Step, staged

    project = Project.load(folder)
    plan = ingest(project).plan(date.fromisoformat(AS_OF), project.settings, ["solvency"])
    with staged(project.warehouse, plan) as stage:
        for step in steps.step_graph(stage):
            if step.phase == "product":
                steps.run_step(stage, step)
        start = process_time()
        with usage() as used:
            steps.compute_model(stage, Step("solvency"))
            tables = model_result(stage, "solvency").tables
        assert len(tables["solvency"]) == 80 * 20
        assert set(tables["breach_probabilities"]["paths"].to_pylist()) == {10_000}
    return used, process_time() - start


def run(loans=10_000_000):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_new_process(write_country, folder, loans)
        with (folder / "prudens.toml").open("a", encoding="utf-8") as settings:
            settings.writelines(f"[solvency.scenarios.s{n}]\n{x}\n" for n, x in enumerate(SHOCKS))
        used, processor = in_new_process(added, folder)
    reached = f"{used.seconds:.1f} s ({processor:.1f} s of processor), {used.peak_gb:.2f} GB"
    case = f"80 banks, {loans:,} loans, 20 scenarios and 10,000 paths"
    yield Figure(case, reached, "adds under 20 s", used.seconds < 20)
