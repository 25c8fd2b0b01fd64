"""The example project, and what holds of a run that uses every dataset."""

import shutil

import pandas as pd
import pytest

from prudens.schemas.datasets import DATASETS
from tests.support import assert_same_figures, run_models

pytestmark = pytest.mark.slow


@pytest.fixture
def latest(example):
    return example[1]


@pytest.fixture(scope="module")
def folder(example, tmp_path_factory):
    """A copy, since other tests count on the example having one date."""
    return shutil.copytree(example[0], tmp_path_factory.mktemp("copy") / "example")


@pytest.fixture(scope="module")
def crisis(folder):
    return run_models(folder, "2008Q3")


def test_it_fills_every_dataset_and_runs_every_model(folder, latest):
    assert {each.dataset for each in latest.run.inputs} == set(DATASETS)
    assert set(latest.run.statuses.values()) == {"done"}
    assert "synthetic" in latest.run.settings["name"]
    assert "Fernández" in (folder / "SYNTHETIC.txt").read_text(encoding="utf-8")


def test_some_banks_pass_and_some_do_not(latest):
    losses = latest["credit_loss"].query("model == 'factor' and level == 0.99")
    assert len(losses) == 12
    assert 0 < (losses.surplus < 0).sum() < 6


def test_the_crisis_shows(latest, crisis):
    calm, stormy = (
        results["pds"].query("source == 'cds'").pd.median() for results in (latest, crisis)
    )
    assert stormy > calm
    assert crisis.reasons("Harrow Brothers")
    unpriced = crisis["notes"].query("reason == 'unpriced_survive'")
    assert "Harrow Brothers" in unpriced["message"].item()


def test_later_rows_and_the_order_of_rows_change_no_number(folder, crisis, tmp_path):
    shutil.copy(folder / "prudens.toml", tmp_path)
    (tmp_path / "data").mkdir()
    for path in (folder / "data").iterdir():
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
        known = rows[
            rows[[c for c in ("date", "available_from") if c in rows]].max(axis=1) <= "2008-09-30"
        ]
        assert len(known) < len(rows)
        known.sample(frac=1, random_state=0).to_csv(tmp_path / "data" / path.name, index=False)
    assert_same_figures(run_models(tmp_path, "2008Q3"), crisis, except_for=["notes"])
