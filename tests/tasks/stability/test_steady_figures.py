"""The steady figures and the ranges, through a run and in its report."""

import numpy as np
import pandas as pd
import pytest

from prudens.report.summary import summarise
from tests.pages import report, words
from tests.support import REFERENCE, copy_public, run_models
from tests.tasks.stability.markets import DAY, of, placements, run, spreads

TODAY_ONLY = "history_weeks = 0\nrelative_error = 0.01\n"


@pytest.fixture(scope="module")
def contrary(tmp_path_factory):
    """Thirteen synthetic weeks of twenty names, of which Zeta moves against the rest."""
    folder = tmp_path_factory.mktemp("contrary")
    quotes = pd.read_csv(REFERENCE / "one_name_against_nineteen.csv")
    held = placements(Small={"B01": 1, "Zeta": 1}, Large={f"B{n:02}": 2 for n in range(1, 16)})
    held = [row | {"date": "2024-06-30"} for row in held]
    return folder, run(folder, TODAY_ONLY, day="2024-06-30", cds_spreads=quotes, placements=held)


def test_all_default_no_more_often_than_some_of_them(contrary):
    results = contrary[1]
    rows, pairs = results["stability"].set_index("portfolio"), of(results, "subgroup_jpods", "all")
    # The paper's figures do contradict each other here.
    assert rows.jpod["all"] > 1e50 * pairs.jpod.min()
    steady = rows.steady_jpod
    assert 0 < steady["all"] <= pairs.steady_jpod.min()
    assert steady["all"] < steady["Large"] < steady["system"]
    assert steady["Small"] == pytest.approx(pairs.set_index("members").steady_jpod["B01 + Zeta"])


def test_the_papers_jpods_of_different_matrices_are_not_shown_together(contrary):
    folder, results = contrary
    table = words(report(folder), "stability")
    assert "All entities 20 not comparable" in table
    assert "Large 15 not comparable" in table
    assert "Small 2 not comparable" not in table
    lines = summarise(results.for_report).parts[0].lines
    assert ["(steady JPoD)" in line and "90% range" in line for line in lines] == [True, True]


@pytest.mark.parametrize("method", ["gaussian", "cimdo"])
def test_each_figure_is_inside_its_range(tmp_path, method):
    held = placements(One={"A": 1}, Three={"A": 1, "B": 1, "C": 1})
    settings = TODAY_ONLY + f'method = "{method}"\nwatchlist = ["D"]'
    results = run(tmp_path, settings, spreads("ABCD"), placements=held)
    domino = results["domino"]
    assert domino.pao_low.isna().equals(domino.watchlist)
    columns = dict.fromkeys(["jpod", "bsi", "steady_jpod", "steady_bsi"], results["stability"])
    for name, rows in (columns | {"pao": domino[~domino.watchlist]}).items():
        low, high, alone = rows[f"{name}_low"], rows[f"{name}_high"], rows.portfolio == "One"
        assert rows[name].between(low, high).all()
        assert np.isclose(low, high, rtol=1e-6, atol=0).tolist() == alone.tolist()


def test_with_too_short_a_history_the_papers_figure_leads_alone(tmp_path):
    held = placements(Two={"A": 1, "B": 1})
    results = run(tmp_path, TODAY_ONLY + "window = 4", spreads(weeks=5), placements=held)
    assert "no_steady_figures" in results.reasons()
    assert results["stability"].steady_jpod.isna().all()
    assert results["headlines"].query("place == 1").measure.item() == "jpod"
    system, everyone = summarise(results.for_report).parts[0].lines
    assert "(JPoD)" in system
    assert "JPoD not comparable" in everyone


def test_an_entity_that_takes_the_mean_correlation_is_named(tmp_path):
    quotes = spreads("ABC").assign(D=[100] * 10 + [120] * 6)
    assert run(tmp_path, TODAY_ONLY, quotes).reasons("D", "stability") == {"mean_correlation_used"}


@pytest.mark.parametrize(("rise", "is_worse"), [(1.15, False), (3, True)])
def test_got_worse_means_beyond_the_range(tmp_path, rise, is_worse):
    quotes = spreads("ABC", weeks=60)
    quotes.iloc[-1] = rise * quotes.iloc[-2]
    before = run(tmp_path, TODAY_ONLY, quotes, day="2010-06-23")["stability"].steady_jpod.item()
    now = run_models(tmp_path, DAY, "stability")["stability"].steady_jpod.item()
    assert now > 1.1 * before
    summary = words(report(tmp_path), "summary")
    assert "(steady JPoD); 90% range: " in summary
    assert ("Steady joint default probability (JPoD): up from" in summary) == is_worse


def test_a_steady_figure_is_not_compared_with_the_papers(tmp_path):
    run(tmp_path, TODAY_ONLY + "window = 6", spreads("ABC", weeks=11), day="2010-06-02")
    run_models(tmp_path, DAY, "stability")
    summary = words(report(tmp_path), "summary")
    assert "membership differs: Steady joint default probability (JPoD)" in summary
    assert "system-wide figures got worse" not in summary


def test_the_range_on_the_eve_of_lehmans_failure_spans_orders_of_magnitude(tmp_path):
    folder = copy_public("us_financials", tmp_path, "[stability]\n" + TODAY_ONLY)
    rows = run_models(folder, "2008-09-12", "stability")["stability"].set_index("portfolio")
    row = rows.loc["system"]
    assert row.jpod_high / row.jpod_low > 100 > row.steady_jpod_high / row.steady_jpod_low
    assert rows.steady_jpod["all"] < rows.steady_jpod["system"]
