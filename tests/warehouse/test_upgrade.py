"""Warehouses that earlier releases wrote, under this release."""

import json
import shutil
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from prudens import tasks
from prudens.engine.ingest import ingest
from prudens.engine.plans import stale_plans
from prudens.engine.project import Project
from prudens.engine.schedule import missed_months, schedule_start
from prudens.schemas.datasets import DATASETS
from prudens.schemas.spec import Correction, ModelSpec
from prudens.schemas.table import text
from prudens.tasks.contagion import tables
from prudens.warehouse.files import sha256
from tests.commands import prudens, rows
from tests.pages import report, sections, words
from tests.support import ROOT, run_models

# Synthetic. Written by commit 187b1ab, and never to be written again.
RELEASED = Path(__file__).parent / "release_0_1_0"
# The same of commit 63a8c8d, with balance sheets and interbank claims alone.
RELEASE_0_2_0 = Path(__file__).parent / "release_0_2_0"
# The same of commit b3de2de, with every model that the small project can run.
RELEASE_0_3_0 = Path(__file__).parent / "release_0_3_0"
MARCH, JUNE = "2010-03-31-v1", "2010-06-30-v1"
FIVE = ["stability", "credit", "contagion", "merton", "stress"]


@pytest.fixture
def old(tmp_path):
    return with_its_files(RELEASED, tmp_path / "old")


def with_its_files(sample, destination):
    """Copy a sample, and put its data/ back from the originals."""
    folder = shutil.copytree(sample, destination)
    (folder / "data").mkdir()
    for each in json.loads((folder / "warehouse" / "current.json").read_bytes()):
        batch = json.loads(
            (folder / "warehouse/batches" / each["batch_id"] / "batch.json").read_bytes()
        )
        original = folder / "warehouse" / "originals" / batch["content_sha256"]
        shutil.copyfile(original, folder / "data" / each["name"])
    return folder


def stale(folder, only=None):
    project = Project.load(folder)
    found, days = ingest(project), [date(2010, 3, 31), date(2010, 6, 30)]
    plans = [found.plan(day, project.settings, only) for day in days]
    return [str(plan.as_of) for plan in stale_plans(project, plans, named=bool(only))]


def test_it_verifies_shows_reports_exports_and_diffs_unchanged(old):
    stored = {path: sha256(path) for path in (old / "warehouse").rglob("*") if path.is_file()}
    prudens(old, "verify").ok()
    # Of the four single failures, East's takes 500 + 300 of assets and South's 300; 2,100 in all.
    by_size = rows(old, "show", "contagion_by_size")
    assert by_size[0]["loss_share"] == pytest.approx((1100 / 4) / (2100 - 2100 / 4))
    released = (ROOT / "tests" / "surface" / "0.1.0.txt").read_text(encoding="utf-8")
    for table, definition in Project.load(old).models.tables.items():
        shown = prudens(old, "show", table)
        if f"table {table}." in released:
            shown.ok()
        else:
            shown.refused("older than the table", definition.since)
    page = report(old)
    assert set(FIVE) <= set(sections(page))
    assert f"Compared with 31 March 2010 ({MARCH})" in words(page, "summary")
    assert page.count("data-figure=") > 10
    assert set(FIVE) <= set(sections(report(old, "--from", "2010Q1")))
    for form in ("xlsx", "csv", "parquet"):
        prudens(old, "export", "--format", form).ok()
    assert "merton:" in prudens(old, "diff", MARCH, JUNE).ok().out
    assert {path: sha256(path) for path in stored} == stored


def test_its_notes_never_bring_other_number_marks_onto_a_page(old):
    # South owes 60 + 61 + 62, and its required capital is a tenth of that.
    assert "18,30" in words(report(old, "--language", "es_UY"), "findings")
    mexican = words(report(old, "--language", "es_MX"), "findings")
    assert "18.30" in mexican
    assert "18,30" not in mexican


def test_it_reproduces_and_names_the_correction(old, monkeypatch):
    refused = prudens(old, "reproduce", JUNE).refused("does not reproduce")
    assert 'see "One loss for each claim"' in refused.out
    # With the paper's loss in the stress test, as it then was, only the samples differ.
    monkeypatch.setattr("prudens.system.claims.table.PAPER_LGD_MEAN", None)
    said = prudens(old, "reproduce", JUNE).ok().out
    assert "Samples that are the same on every processor" in said
    assert "within 5 standard errors" in said


def _is_rounding(change):
    """The sample was written on one processor, and another's last bits differ."""
    try:
        return float(change["after"]) == pytest.approx(float(change["before"]), 1e-12, 1e-15)
    except (TypeError, ValueError):
        return False


def test_a_new_run_differs_only_in_what_was_corrected(old):
    new = run_models(old, "2010Q2").run.run_id
    changed = {row["kind"] for row in rows(old, "diff", JUNE, new) if not _is_rounding(row)}
    corrected = {t.name for spec in tasks.MODELS for each in spec.corrections for t in each.tables}
    # Files are read again for the new columns, which makes new batches.
    assert changed - corrected == {"software", "input", "notes", "model"}
    added = [row["item"] for row in rows(old, "diff", JUNE, new) if row["kind"] == "model"]
    assert set(added) == {spec.name for spec in tasks.MODELS} - set(FIVE)


def test_a_correction_that_moves_figures_is_named_and_does_not_reproduce(old, monkeypatch):
    correction = Correction("0.2.0", "Another index", [tables.CONTAGION])
    corrected = replace(tasks.CONTAGION, corrections=[*tasks.CONTAGION.corrections, correction])
    specs = tuple(corrected if spec is tasks.CONTAGION else spec for spec in tasks.MODELS)
    monkeypatch.setattr(tasks, "MODELS", specs)
    monkeypatch.setattr("prudens.system.claims.instability.Shocks", _likelier_shocks)
    ran = prudens(old, "reproduce", JUNE).refused("does not reproduce")
    assert 'corrected contagion: see "Another index"' in ran.out


def _likelier_shocks(stress, pd_stress, pd_normal):
    from prudens.models.contagion import Shocks

    return Shocks(2 * stress, pd_stress, pd_normal)


def test_every_correction_is_in_the_manual():
    manual = (ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    titles = [each.title for spec in tasks.MODELS for each in spec.corrections]
    assert titles
    assert [title for title in titles if f"### {title}\n" not in manual] == []


def test_its_months_and_periods_are_not_redone_because_a_model_was_added(old, monkeypatch):
    sixth = ModelSpec(name="sixth", title="Sixth", steps="nowhere:STEPS")
    monkeypatch.setattr(tasks, "MODELS", (*tasks.MODELS, sixth))
    assert stale(old) == []
    assert stale(old, only=["sixth"]) == ["2010-03-31", "2010-06-30"]
    project = Project.load(old)
    schedule_start(project, datetime(2010, 7, 1, tzinfo=UTC))
    assert missed_months(project, datetime(2010, 8, 11, tzinfo=UTC)) == [date(2010, 7, 31)]
    assert "sixth" not in words(report(old)).lower()


@pytest.mark.slow
def test_it_works_on_after_every_dataset_gains_a_column(old, monkeypatch):
    for dataset in DATASETS.values():
        gained = (*dataset.columns, text("gained", "A later release's.", optional=True))
        monkeypatch.setitem(vars(dataset), "columns", gained)
        for cached in ("arrow_schema", "pandera_schema"):
            monkeypatch.setitem(vars(dataset), cached, getattr(replace(dataset), cached))
    # As that release did, let the stress test take the paper's loss.
    monkeypatch.setattr("prudens.system.claims.table.PAPER_LGD_MEAN", None)
    prudens(old, "reproduce", JUNE).ok()
    counted = "SELECT count(*) AS rows, count(gained) AS filled FROM loans"
    assert rows(old, "sql", counted) == [{"rows": 3 * 43, "filled": 0}]
    prudens(old, "check").ok()
    # The files are read again, in case they hold the new column. They give the same rows.
    assert len(ingest(Project.load(old)).parsed) == 7
    assert not ingest(Project.load(old)).parsed
    assert stale(old) == []


def test_what_release_0_2_0_stored_reproduces_and_is_compared_with_a_new_run(tmp_path):
    old = with_its_files(RELEASE_0_2_0, tmp_path / "old")
    prudens(old, "verify").ok()
    prudens(old, "reproduce", JUNE).ok()
    assert "contagion" in sections(report(old))
    # The backtest now reads earlier runs wherever there are balance sheets.
    assert stale(old) == ["2010-06-30"]
    assert run_models(old, "2010Q2").run.statuses["solvency"] == "done"
    assert f"Compared with 31 March 2010 ({MARCH})" in words(report(old), "summary")
    prudens(old, "explain", MARCH, "2010Q2").ok()


def test_what_release_0_3_0_stored_opens_whole_and_differs_only_in_what_was_corrected(tmp_path):
    old = with_its_files(RELEASE_0_3_0, tmp_path / "old")
    stored = {path: sha256(path) for path in (old / "warehouse" / "runs").rglob("*.*")}
    prudens(old, "verify").ok()
    # North has placed 50 with Alfa, which that release's solvency lost in full.
    paths = rows(old, "show", "capital_paths", "--bank", "North")
    assert sum(row["counterparties"] for row in paths if row["scenario"] == "abroad") == -50
    assert {"solvency", "stress", "warning"} <= set(sections(report(old)))
    prudens(old, "export").ok()
    refused = prudens(old, "reproduce", JUNE).refused("does not reproduce")
    assert 'see "One loss for each claim"' in refused.out
    new = run_models(old, "2010Q2").run.run_id
    changed = {row["kind"] for row in rows(old, "diff", JUNE, new) if not _is_rounding(row)}
    recent = [each for spec in tasks.MODELS for each in spec.corrections if each.release == "0.4.0"]
    corrected = {table.name for each in recent for table in each.tables}
    assert changed - corrected == {"software", "notes", "headlines"}
    assert "capital_paths" not in changed
    assert f"Compared with 31 March 2010 ({MARCH})" in words(report(old), "summary")
    prudens(old, "explain", MARCH, "2010Q2").ok()
    assert {path: sha256(path) for path in stored} == stored
