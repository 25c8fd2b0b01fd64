import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.tasks.stability.markets import DAY, long, of, placements, run, spreads


def matrix(results):
    rows = results["threshold_correlations"]
    return rows.pivot(index="entity", columns="other_entity", values="correlation").to_numpy()


def pearson(quotes):
    return np.corrcoef(stats.norm.isf(quotes.to_numpy().T / 6000))


def test_correlations_use_the_window_before_the_day(tmp_path):
    results = run(tmp_path, "window = 10")
    assert matrix(results) == pytest.approx(pearson(spreads().iloc[-11:-1]))
    assert list(results["pds"].pd) == pytest.approx(list(spreads().iloc[-1] / 6000))


def test_a_fixed_period_never_looks_ahead(tmp_path):
    settings = "fixed_period = [2010-03-24, 2010-06-02]"
    assert matrix(run(tmp_path, settings)) == pytest.approx(pearson(spreads().iloc[1:12]))
    earlier = run(tmp_path, settings, day="2010-05-06")
    assert matrix(earlier) == pytest.approx(pearson(spreads().iloc[1:8]))
    assert "fixed_period_cut" in earlier.reasons()
    too_early = run(tmp_path, settings, day="2010-03-31", may_fail=True)
    assert too_early["notes"].message.str.contains("Start it earlier").any()


def test_the_hazard_form_and_a_quotes_own_recovery(tmp_path):
    quotes = long(spreads("AB"))
    quotes["recovery"] = np.where(quotes.entity == "A", 0.2, np.nan)
    results = run(tmp_path, 'pd_form = "hazard"\nrecovery = 0.5', cds_spreads=quotes)
    expected = 1 - np.exp(-spreads("AB").iloc[-1] / [8000, 5000])
    assert list(results["pds"].pd) == pytest.approx(list(expected))


def test_entities_that_cannot_be_measured_are_noted_and_the_rest_go_on(tmp_path):
    quotes = spreads(["week_old", "stale", "flat", "young", "capped", "zero", "sound"])
    quotes.loc[DAY, "week_old"] = 0
    quotes.iloc[-2:, 1] = np.nan
    quotes["flat"], quotes["zero"] = 80.0, 0.0
    quotes.iloc[:8, 3] = np.nan
    quotes.loc[DAY, "capped"] = 9000
    held = placements(
        bank={"sound": 50, "stale": 20, "flat": 20, "unquoted": 10}, lost={"stale": 1}
    )
    results = run(tmp_path, quotes=quotes, placements=held)
    for name, reason in {
        "stale": "stale_quote",
        "flat": "flat_quotes",
        "young": "short_quote_history",
        "capped": "pd_capped",
        "zero": "never_quoted",
        "unquoted": "never_quoted",
    }.items():
        assert results.reasons(name, "stability") == {reason}
    assert "empty_portfolio" in results.reasons("lost")
    assert "unmeasured_placements" in results.reasons("bank")
    assert list(of(results, "domino", "all").entity) == ["capped", "sound", "week_old"]
    pds = results["pds"].set_index("entity").pd
    assert list(pds.index) == ["capped", "flat", "sound", "week_old", "young"]
    assert (pds["capped"], pds["week_old"]) == pytest.approx(
        (0.999, quotes.week_old.iloc[-2] / 6000)
    )
    shares = of(results, "placement_concentration", "bank").iloc[0]
    assert (shares.no_pd_share, shares.unmeasured_share) == pytest.approx((0.3, 0.5))
    assert of(results, "stability", "bank").jpod[0] == pytest.approx(pds["sound"])


def test_supplied_pds_stand_in_whole_where_there_is_no_cds(tmp_path):
    quotes, supplied = spreads("AB"), spreads("ABC")[::-1].set_axis(spreads().index) / 3000
    quotes.iloc[-2:, 1] = np.nan
    results = run(tmp_path, quotes=quotes, entity_pds=long(supplied, "pd"))
    used = pd.concat([quotes.A, supplied[["B", "C"]] * 6000], axis=1)
    assert matrix(results) == pytest.approx(pearson(used.iloc[-13:-1]))
    assert results.reasons("B") == {"supplied_pd_used"}
    sources = results["pds"].groupby("source").entity.agg(list).to_dict()
    assert sources == {"cds": ["A"], "supplied": ["A", "B", "C"]}


def test_supplied_pds_alone_are_enough(tmp_path):
    results = run(tmp_path, cds_spreads=None, entity_pds=long(spreads() / 6000, "pd"))
    assert of(results, "stability", "all").entities[0] == 6


def test_without_quotes_the_model_is_skipped(tmp_path):
    results = run(tmp_path, cds_spreads=None, placements=placements(bank={"A": 1}))
    assert results.run.statuses["stability"] == "skipped"


def test_when_every_quote_is_stale_there_are_notes_and_no_figures(tmp_path):
    results = run(tmp_path, day="2012-12-31")
    assert results["stability"].empty
    assert {"stale_quote", "empty_portfolio"} <= results.reasons()
