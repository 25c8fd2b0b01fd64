"""The example project, and what holds of a run that uses every dataset."""

import shutil

import pandas as pd
import pytest

from prudens.demo.example import AS_OF, write_example
from prudens.schemas.datasets import DATASETS
from tests.support import assert_same_figures, run_models


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(folder)
    return folder


@pytest.fixture(scope="module")
def latest(example):
    return run_models(example, str(AS_OF))


@pytest.fixture(scope="module")
def crisis(example):
    return run_models(example, "2008Q3")


def test_it_fills_every_dataset_and_runs_every_model(example, latest):
    assert {each.dataset for each in latest.run.inputs} == set(DATASETS)
    assert set(latest.run.statuses.values()) == {"done"}
    assert "synthetic" in latest.run.settings["name"]
    assert "Fernández" in (example / "SYNTHETIC.txt").read_text(encoding="utf-8")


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


def test_later_rows_and_the_order_of_rows_change_no_number(example, crisis, tmp_path):
    shutil.copy(example / "prudens.toml", tmp_path)
    (tmp_path / "data").mkdir()
    for path in (example / "data").iterdir():
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
        known = rows[
            rows[[c for c in ("date", "available_from") if c in rows]].max(axis=1) <= "2008-09-30"
        ]
        assert len(known) < len(rows)
        known.sample(frac=1, random_state=0).to_csv(tmp_path / "data" / path.name, index=False)
    assert_same_figures(run_models(tmp_path, "2008Q3"), crisis, except_for=["notes"])
