"""Counterparty VaR through the task, on portfolios small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy.stats import kendalltau

from prudens.tasks.merton.settings import MertonSettings
from tests.support import make_project, run_models

AS_OF = "2021-06-30"
FIXED = "lgd_mean = 0.5\nlgd_sd = 0\nfallback_correlation = 1\n"
PLACEMENTS = f"""date,holder,entity,amount
{AS_OF},CB,X,100
{AS_OF},CB,X,100
{AS_OF},CB,Y,160
{AS_OF},CB,Gone,40
{AS_OF},Small,X,35
{AS_OF},Unknown,Gone,10
"""


def run(folder, settings="", **datasets):
    given = {
        "placements": PLACEMENTS,
        "cds_spreads": f"date,entity,spread_bp\n{AS_OF},X,120\n2021-05-31,Gone,900\n",
        "entity_pds": f"date,entity,pd\n{AS_OF},X,0.5\n2021-05-31,Y,0.003\n",
        "balance_sheets": f"date,entity,total_assets\n{AS_OF},CB,1000\n{AS_OF},Small,100\n",
    }
    project = make_project(folder, f"[merton]\npaths = 20000\n{settings}", **given | datasets)
    return run_models(project, AS_OF, "merton")


@pytest.fixture(scope="module")
def nested(tmp_path_factory):
    """X fails in 2% of years, and Y with it in 0.3%."""
    return run(tmp_path_factory.mktemp("nested"), FIXED)


def test_var_without_any_share_prices(nested):
    rows = nested["counterparty_var"].query("holder == 'CB'")
    assert rows.level.tolist() == [0.9, 0.95, 0.99, 0.999]
    assert rows["var"].tolist() == [0, 0, 100, 180]
    assert (abs(rows.es - [22.4, 44.8, 124, 180]) <= 4 * rows.es_se + 1e-9).all()
    assert rows.expected_loss.tolist() == pytest.approx([2.24] * 4)
    used = nested["counterparty_exposures"].query("holder == 'CB'").set_index("entity")
    assert used.source.dropna().to_dict() == {"X": "cds", "Y": "supplied"}
    assert {"fallback_pd", "assumed_counterparty_correlation"} <= nested.reasons()


def test_exposure_without_a_pd_is_an_alert_with_both_figures(nested):
    rows = nested["counterparty_var"].set_index("holder")
    assert rows.loc["CB"].var_with_default.tolist() == [20, 20, 120, 200]
    assert rows.loc["CB"].iloc[0][["exposure", "exposure_without_pd"]].tolist() == [360, 40]
    assert rows.loc["Unknown"].var_with_default.tolist() == [5] * 4
    assert rows.loc["Small"].var_with_default.isna().all()
    alerts = nested["notes"].query("severity == 'alert'").set_index("subject").message
    assert "40.00 placed with no current PD, at Gone. Its VaR at 99% is 100.00" in alerts["CB"]
    assert "stale_counterparty_pd" in nested.reasons("Gone")


def test_limits_bind_past_the_limit_and_where_assets_are_known(nested):
    assert nested.breaches == {
        ("CB", "share_in_banks"): 0.4,
        ("CB", "counterparty_loss"): 0.1,
        ("Small", "counterparty_loss"): 0.175,
    }
    assert "no_holder_assets" in nested.reasons()


def test_contributions_add_up(nested):
    figures = ["exposure", "expected_loss", "var", "es"]
    parts = nested["counterparty_contributions"].groupby(["holder", "level"])[figures].sum()
    whole = nested["counterparty_var"].set_index(["holder", "level"])[figures]
    np.testing.assert_allclose(parts, whole.loc[parts.index])


def test_what_if_at_equal_weights(nested):
    rows = nested["counterparty_what_if"].query("holder == 'CB'").set_index("scenario")
    assert rows["var"]["equal_weights"].tolist() == pytest.approx([0, 0, 90, 180])
    assert rows.var_share["share_0.35"].tolist() == pytest.approx([0, 0, 0.0875, 0.175])


def test_limits_have_their_own_level_and_leave_out_non_banks(tmp_path):
    found = run(tmp_path, FIXED + "levels = [0.95]\nloss_limit = 0.11\nnon_banks = ['y', 'Z']")
    assert set(found["counterparty_var"].level) == {0.95}
    assert found.breaches == {
        ("CB", "counterparty_loss_with_default"): 0.12,
        ("Small", "counterparty_loss"): 0.175,
    }
    assert "unknown_non_bank" in found.reasons()


def test_lgd_rules_from_the_most_specific(tmp_path):
    rules = """lgd = [
        { rating = "A", mean = 0.3, sd = 0.1 },
        { rating = "A-", mean = 0.4, sd = 0.1 },
        { seniority = "Junior", mean = 0.7, sd = 0.1 },
        { seniority = "junior", rating = "A1", mean = 0.8, sd = 0 },
    ]"""
    claims = [("X", ""), ("X", "JUNIOR"), ("X", "junior"), ("Y", ""), ("Y", "junior"), ("Z", "odd")]
    placements = [
        {"date": AS_OF, "holder": "CB", "entity": entity, "seniority": seniority, "amount": 10}
        for entity, seniority in claims
    ]
    found = run(tmp_path, rules, placements=placements, entities="entity,rating\nX,A+\nY,A-\n")
    used = found["counterparty_exposures"]
    assert used.lgd_mean.tolist() == [0.8, 0.3, 0.7, 0.4, 1 / 11]
    assert found["counterparty_var"].expected_loss[0] == pytest.approx(0.02 * 19 + 0.003 * 11)
    assert {"seniority_without_lgd", "low_default_lgd"} <= found.reasons()
    assert "claims on Y, Z lose less" in found.message("lgd_below_better_rating")


@pytest.mark.parametrize("form", [pytest.param("kendall", marks=pytest.mark.slow), "sine"])
def test_correlations_use_common_days_and_the_mean_elsewhere(tmp_path, form):
    random, days = np.random.default_rng(2), pd.bdate_range(end=AS_OF, periods=900)
    spreads = np.exp(5 + 0.2 * random.normal(size=(900, 3)) + 0.2 * random.normal(size=(900, 1)))
    spreads[:-1][random.random((899, 3)) < 0.1] = np.nan
    wide = pd.DataFrame(spreads, days.rename("date"), ["Gone", "W", "X"])
    long = wide.reset_index().melt("date", var_name="entity", value_name="spread_bp").dropna()
    placements = PLACEMENTS + f"{AS_OF},CB,W,1\n"
    found = run(tmp_path, f"correlation = '{form}'", cds_spreads=long, placements=placements)
    tau = wide["2018-06-30":].corr(lambda x, y: kendalltau(x, y)[0]).to_numpy()
    expected = tau if form == "kendall" else np.sin(np.pi * tau / 2)
    pairs = found["counterparty_correlations"].set_index(["entity", "other_entity"])
    assert pairs.kendall_tau["W", "X"] == pytest.approx(tau[1, 2])
    assert pairs.correlation["X", "Gone"] == pytest.approx(expected[0, 2])
    assert pairs.correlation["Y", "X"] == pytest.approx(expected[np.triu_indices(3, 1)].mean())
    assert "mean_correlation" in found.reasons()


@pytest.mark.slow
def test_t_copula_joins_uncorrelated_defaults(tmp_path):
    apart = "lgd_mean = 0.5\nlgd_sd = 0\nfallback_correlation = 0\nlevels = [0.9997]\n"
    # Both fail in 0.006% of years if independent, and in over 0.05% under this copula.
    for copula, expected in ("gaussian", 100), ("t", 180):
        found = run(tmp_path / copula, apart + f"copula = '{copula}'\ndegrees_of_freedom = 3")
        assert found["counterparty_var"]["var"][0] == expected


@pytest.mark.slow
def test_figures_repeat_whatever_the_order_of_rows(tmp_path):
    header, *rows = PLACEMENTS.splitlines()
    first = run(tmp_path / "a")
    second = run(tmp_path / "b", placements="\n".join([header, *reversed(rows)]))
    for table in ("counterparty_var", "counterparty_contributions", "counterparty_what_if"):
        pd.testing.assert_frame_equal(first[table], second[table], check_exact=True)


def test_skipped_without_any_source_of_pds(tmp_path):
    found = run_models(make_project(tmp_path, placements=PLACEMENTS), AS_OF, "merton")
    assert found.run.statuses["merton"] == "skipped"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lgd_mean": 1}, "Set lgd_sd below"),
        ({"alert_rating": "good"}, "not an agency rating"),
        ({"lgd": [{"mean": 0.5, "sd": 0}]}, "give a rating or a seniority"),
        ({"lgd": [{"rating": r, "mean": 0.5, "sd": 0} for r in ("A", "A2")]}, "Keep one"),
    ],
)
def test_impossible_settings_are_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        MertonSettings(**given)
