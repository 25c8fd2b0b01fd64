"""Project folders and runs for tests."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parent.parent
# The papers' tables. Fernández's two input series ship with the demo.
REFERENCE = ROOT / "tests" / "reference"
PAPERS = ROOT / "prudens" / "demo" / "papers"
# Third-party data that may not be redistributed; docs/validation.md names the sources.
PUBLIC = Path(os.environ.get("PRUDENS_PUBLIC_DATA", ROOT.parent / "shared" / "public"))


def public(name):
    """A third-party dataset. The test is skipped if it is absent, and fails if it is unreadable."""
    path = PUBLIC / name
    try:
        # From the top down, since a broken link on the way looks like absence from below.
        for step in [*reversed(path.parents), path]:
            if step.parent.is_file():
                raise NotADirectoryError(f"{step.parent} is not a folder")
            try:
                step.lstat()
            except FileNotFoundError:
                pytest.skip(f"the public dataset {name} is not in PRUDENS_PUBLIC_DATA")
            step.stat()
        _open_all(path)
    except OSError as error:
        pytest.fail(f"the public dataset {name} is there, but cannot be read: {error}")
    return path


def _open_all(path):
    if not path.is_dir():
        path.open("rb").close()
        return
    if not (entries := list(path.iterdir())):
        raise FileNotFoundError(f"{path} is empty")
    for entry in entries:
        _open_all(entry)


def copy_public(name, folder, settings=None):
    """A writable copy of a public project folder."""
    (folder / "data").mkdir(parents=True)
    for file in (public(name) / "data").iterdir():
        shutil.copyfile(file, folder / "data" / file.name)
    (folder / "prudens.toml").write_text(settings or "", encoding="utf-8")
    return folder


def make_project(folder, settings="", **datasets):
    """A project whose datasets are given as DataFrames, lists of dicts or CSV text."""
    (folder / "data").mkdir(parents=True, exist_ok=True)
    (folder / "prudens.toml").write_text(settings, encoding="utf-8")
    for name, rows in datasets.items():
        text = rows if isinstance(rows, str) else pd.DataFrame(rows).to_csv(index=False)
        (folder / "data" / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


@dataclass
class Results:
    """A stored run. `results["pds"]` is one of its tables."""

    warehouse: object
    run: object

    def __getitem__(self, table):
        from prudens.warehouse.runs import read_table

        return read_table(self.warehouse, self.run, table).to_pandas(date_as_object=False)

    @property
    def for_report(self):
        """The run as the report package receives it."""
        from prudens.engine.project import Project
        from prudens.engine.results import load_results

        return load_results(Project.load(self.warehouse.root.parent), self.run)

    @property
    def breaches(self):
        """The value of each breach, by its subject and rule."""
        return {(row.subject, row.rule): row.value for row in self["breaches"].itertuples()}

    def message(self, reason):
        notes = self["notes"]
        return " ".join(notes["message"][notes["reason"] == reason])

    def reasons(self, subject=None, model=None):
        notes = self["notes"].query("model == @model") if model else self["notes"]
        return set(
            notes["reason"] if subject is None else notes["reason"][notes.subject == subject]
        )


def run_models(folder, as_of, *models, may_fail=False):
    """Ingest, compute and store as a flow does, by the same walk of the steps, without Prefect."""
    from prudens.engine.gather import store_results
    from prudens.engine.ingest import ingest
    from prudens.engine.plans import with_earlier_runs
    from prudens.engine.project import Project
    from prudens.engine.stage import staged
    from prudens.engine.steps import compute_in_threads
    from prudens.schemas.periods import parse_date

    project = Project.load(folder)
    plan = ingest(project).plan(parse_date(as_of), project.settings, models)
    plan = with_earlier_runs(project, plan)
    with staged(project.warehouse, plan) as stage:
        compute_in_threads(stage, project.settings.compute.worker_count)
        run = store_results(stage)
    results = Results(project.warehouse, run)
    if run.status != "complete" and not may_fail:
        notes = results["notes"]
        logs = [log.read_text(encoding="utf-8") for log in project.warehouse.logs.iterdir()]
        pytest.fail("\n".join([*notes.message[notes.severity == "error"], *logs]))
    return results


def assert_same_figures(first, second, except_for=()):
    """Every cell of every table of two runs, to the last bit."""
    assert first.run.statuses == second.run.statuses
    for table in sorted(set(first.warehouse.tables) - set(except_for)):
        one, other = (results[table].drop(columns="run_id") for results in (first, second))
        pd.testing.assert_frame_equal(
            one, other, check_exact=True, obj=f"{first.run.as_of} {table}"
        )
