"""What holds of a run whatever its models."""

import errno
from datetime import date

import pytest

from prudens.engine import steps
from prudens.engine.context import Steps
from prudens.engine.faults import TransientFault, guarded
from prudens.engine.gather import store_results
from prudens.engine.ingest import ingest
from prudens.engine.memo import memoised
from prudens.engine.plans import stale_plans
from prudens.engine.project import Project
from prudens.engine.stage import staged
from prudens.schemas.errors import PrudensError
from prudens.schemas.results.common import PDS
from prudens.tasks.stability import compute
from tests.projects import MARKER, QUARTERS, interbank, small_project
from tests.support import assert_same_figures, make_project, run_models


@pytest.mark.slow
def test_a_date_run_twice_gives_two_versions_with_identical_numbers(tmp_path):
    small_project(tmp_path)
    first, second = run_models(tmp_path, "2010Q2"), run_models(tmp_path, "2010Q2")
    assert (first.run.version, second.run.version) == (1, 2)
    # The small project has no share prices.
    assert {m: s for m, s in first.run.statuses.items() if s != "done"} == {"market": "skipped"}
    assert_same_figures(first, second)


def test_models_without_data_are_skipped_with_a_note(tmp_path):
    results = run_models(make_project(tmp_path), "2010Q2")
    assert set(results.run.statuses.values()) == {"skipped"}
    assert set(results["notes"].model) == set(results.run.statuses)


@pytest.mark.parametrize("pd_found", [float("nan"), float("inf"), 1.5])
def test_an_impossible_figure_fails_its_model_rather_than_being_stored(
    tmp_path, monkeypatch, pd_found
):
    def start(context):
        context.write(PDS, [{"entity": "A", "source": "cds", "pd": pd_found}])

    monkeypatch.setattr(compute, "STEPS", Steps(start))
    results = run_models(small_project(tmp_path), "2010Q2", "stability", may_fail=True)
    assert results.run.statuses == {"stability": "failed"}
    assert "in pds, pd fails" in " ".join(results["notes"].message)
    assert results["pds"].empty


def test_a_step_that_never_reports_fails_its_model(tmp_path):
    project = Project.load(small_project(tmp_path))
    plan = ingest(project).plan(date(2010, 6, 30), project.settings, ["credit", "contagion"])
    with staged(project.warehouse, plan) as stage:
        for step in stage.first_steps():
            steps.run_step(stage, step)
        run = store_results(stage)
    assert run.statuses == {"credit": "failed", "contagion": "done"}
    assert "credit_loss" not in run.rows


def test_an_unexpected_error_is_logged_privately_and_not_quoted(tmp_path):
    warehouse = Project.load(make_project(tmp_path)).warehouse.create()
    with pytest.raises(PrudensError, match=r"KeyError.*warehouse/logs/") as raised:
        guarded(warehouse, lambda: {}[MARKER])
    assert MARKER not in str(raised.value)
    assert raised.value.__context__ is None
    assert MARKER in next(warehouse.logs.iterdir()).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("code", "passing"), [(errno.ESTALE, True), (errno.ENOSPC, False), (errno.EACCES, False)]
)
def test_only_faults_that_may_pass_are_marked_for_a_retry(tmp_path, code, passing):
    def fail():
        raise OSError(code, "it failed")

    with pytest.raises(PrudensError) as raised:
        guarded(Project.load(make_project(tmp_path)).warehouse, fail)
    assert isinstance(raised.value, TransientFault) == passing


def test_a_period_is_stale_only_if_its_settings_or_visible_rows_changed(tmp_path):
    def owed(settings="", **datasets):
        project = Project.load(make_project(tmp_path, settings, **datasets))
        found, days = ingest(project), map(date.fromisoformat, QUARTERS)
        plans = [found.plan(day, project.settings, ["contagion"]) for day in days]
        return [str(plan.as_of) for plan in stale_plans(project, plans)]

    assert owed(**interbank(QUARTERS[:2])) == QUARTERS
    for day in QUARTERS[:2]:
        run_models(tmp_path, day, "contagion")
    assert owed(**interbank()) == QUARTERS[2:]
    assert owed('name = "x"\n[contagion]\nlgd = 1.0\n[compute]\nworkers = 1') == QUARTERS[2:]
    assert owed("[contagion]\nlgd = 0.5") == QUARTERS
    swapped = interbank()["interbank_exposures"]
    swapped[3]["amount"], swapped[4]["amount"] = swapped[4]["amount"], swapped[3]["amount"]
    assert owed(interbank_exposures=swapped) == QUARTERS[1:]


_calls = []


def _calibrate(rates):
    _calls.append(rates)
    return sum(rates)


def test_equal_calculations_are_done_once():
    assert [memoised(_calibrate, rates) for rates in ([1, 2], [1, 2], [1, 3])] == [3, 3, 4]
    assert _calls == [[1, 2], [1, 3]]
