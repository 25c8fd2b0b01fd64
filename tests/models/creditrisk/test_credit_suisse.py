"""The examples published with Credit Suisse Financial Products (1997)."""

import numpy as np
import pandas as pd
import pytest

from prudens.models.creditrisk import Banding, Portfolio, loss_distribution, workbook_contributions
from tests.support import public

WORKBOOK = Banding("up", interpolate=True)


@pytest.fixture(params=["1A", "3"])
def example(request):
    folder = public("csfp_1997")
    rows = pd.read_csv(folder / f"example_{request.param}_portfolio.csv")
    weights = rows.filter(like="w_").drop(columns="w_specific", errors="ignore")
    variances = (rows.pd_sd @ weights / (rows.pd @ weights)) ** 2
    published = pd.read_csv(folder / "published_percentiles.csv", dtype={"example": str})
    published = published.query("example == @request.param and percentile != 'Mean'")
    return {
        "book": Portfolio(rows.exposure, rows.pd, weights, variances),
        "rows": rows,
        "levels": published.percentile.astype(float).to_numpy() / 100,
        "var": published.loss.to_numpy(),
        "mass": pd.read_csv(folder / f"example_{request.param}_published_distribution.csv"),
    }


def test_percentiles(example):
    found = loss_distribution(example["book"], example["levels"], WORKBOOK)
    assert found.var == pytest.approx(example["var"], abs=0.5)
    assert found.expected_loss == pytest.approx(14_221_863, abs=0.5)


def test_distribution(example):
    found, mass = loss_distribution(example["book"], [0.99], WORKBOOK), example["mass"]
    assert found.losses[: len(mass)].tolist() == mass.loss.tolist()
    assert found.probabilities[: len(mass)] == pytest.approx(mass.probability, abs=5.01e-7)


def test_contributions(example):
    found = workbook_contributions(loss_distribution(example["book"], [0.99], WORKBOOK), 0.99)
    assert found == pytest.approx(example["rows"].published_risk_contribution, abs=1)


def test_the_defaults_are_close_from_the_95th_percentile_up(example):
    high = example["levels"] >= 0.95
    found = loss_distribution(example["book"], example["levels"][high])
    assert np.abs(found.var / example["var"][high] - 1).max() < 0.005
