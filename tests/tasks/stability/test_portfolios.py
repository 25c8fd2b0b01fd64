import numpy as np
import pandas as pd
import pytest
from scipy import stats

from prudens.models.stability import cimdo_measures, gaussian_measures
from prudens.tasks.stability.tables import TABLES
from tests.tasks.stability.markets import long, of, placements, run, spreads

HELD = placements(north={"A": 60, "B": 30, "C": 10}, south={"C": 30, "D": 20, "E": 5, "F": 5})
MANY = [f"bank{number:02}" for number in range(14)]


def test_portfolios_shares_and_subgroups(tmp_path):
    second_contract = placements(north={"C": 20})
    results = run(tmp_path, "subgroup_size = 3", placements=HELD + second_contract)
    sizes = results["stability"].set_index("portfolio").entities.to_dict()
    assert sizes == {"all": 6, "north": 3, "south": 4, "system": 5}
    assert list(of(results, "domino", "system").entity) == list("ABCDE")
    domino = of(results, "domino", "north")
    assert list(domino.share) == [0.5, 0.25, 0.25]
    dependence = of(results, "dependence", "north").probability.to_numpy().reshape(3, 3)
    assert list(domino.exposure_indicator) == pytest.approx([0.5, 0.25, 0.25] @ dependence)
    assert of(results, "placement_concentration", "north").herfindahl[0] == 0.375
    assert of(results, "placement_concentration", "system").top_five_share[0] == pytest.approx(
        175 / 180
    )
    groups = of(results, "subgroup_jpods", "south").set_index("members").jpod
    assert len(groups) == 6 + 4
    levels = stats.norm.isf(spreads()[["C", "E", "F"]] / 6000)
    peer = stats.multivariate_normal(cov=np.corrcoef(levels[-13:-1].T), abseps=1e-7, seed=1)
    assert groups["C + E + F"] == pytest.approx(peer.cdf(-levels[-1]), rel=0.005)


def test_a_history_row_is_the_run_of_that_day(tmp_path):
    results = run(tmp_path, "history_relative_error = 0.001\nhistory_max_points = 1000000")
    history = of(results, "stability_history", "all")
    assert list(history.date) == list(spreads().index[-4:])
    earlier = run(tmp_path, day="2010-06-16")
    for row, same in ((1, earlier), (3, results)):
        assert history.jpod[row] == same["stability"].jpod[0]
        assert history.bsi[row] == same["stability"].bsi[0]
    paos = results["domino_history"]
    assert list(paos.pao[paos.date == "2010-06-16"]) == list(earlier["domino"].pao)
    assert len(results["weekly_pds"]) == 16 * 6


@pytest.mark.parametrize("method", ["gaussian", "cimdo", "grid"])
def test_the_watchlist_is_only_given(tmp_path, method):
    settings = f'method = "{method}"\nhistory_weeks = 0\nskip_portfolios = ["all", "system"]\n'
    plain = run(tmp_path, settings, placements=HELD)
    watched = run(tmp_path, settings + 'watchlist = ["f", "A", "nobody"]', placements=HELD)
    pd.testing.assert_frame_equal(
        of(watched, "stability", "north"), of(plain, "stability", "north")
    )
    domino = of(watched, "domino", "north").set_index("entity")
    assert domino.watchlist.to_dict() == {"A": False, "B": False, "C": False, "F": True}
    assert 0 < domino.exposure_indicator["F"] < domino.pao["F"] < 1
    dependence = of(watched, "dependence", "north")
    assert (set(dependence.entity), set(dependence.given)) == (set("ABC"), set("ABCF"))
    assert watched.reasons("nobody") == {"never_quoted"}


def test_a_watchlist_name_with_no_answer_costs_the_members_nothing(tmp_path):
    quotes = spreads("ABC").assign(twin=lambda wide: wide.A)
    settings = 'method = "grid"\nskip_portfolios = ["all"]\nwatchlist = ["twin", "C"]'
    results = run(tmp_path, settings, quotes, placements=placements(bank={"A": 1, "B": 1}))
    assert list(of(results, "domino", "bank").entity) == list("ABC")
    assert results.reasons("bank + twin") == {"grid_out_of_range"}


def test_only_jpod_is_shrunk_on_a_singular_matrix(tmp_path):
    quotes = spreads(MANY, 13)
    sample = np.corrcoef(stats.norm.isf(quotes.iloc[:-1].T / 6000))
    shrunk = 0.7 * sample + 0.3 * sample[np.triu_indices(14, 1)].mean()
    np.fill_diagonal(shrunk, 1)
    raw, smooth = (gaussian_measures(quotes.iloc[-1] / 6000, matrix) for matrix in (sample, shrunk))
    for mode, expected in (("singular", raw), ("always", smooth)):
        results = run(tmp_path, f'shrinkage = 0.3\nshrink = "{mode}"', quotes)
        row = results["stability"].iloc[0]
        # Two simulations to 0.1% each.
        assert (row.jpod, row.bsi) == pytest.approx(
            (smooth.jpod.probability, expected.bsi), rel=6e-3, abs=0
        )
        assert row.shrinkage == 0.3
        assert list(results["dependence"].probability) == pytest.approx(expected.dependence.ravel())
        assert ("jpod_shrunk" in results.reasons("all")) == (mode == "singular")


def test_cimdo_takes_its_thresholds_from_the_mean_pd_so_far(tmp_path):
    quotes = spreads("ABCD")
    results = run(tmp_path, 'method = "cimdo"\nhistory_weeks = 0', quotes, day="2010-06-23")
    pds = quotes.iloc[:-1] / 6000
    matrix = np.corrcoef(stats.norm.isf(pds.iloc[-13:-1].T))
    expected = cimdo_measures(pds.iloc[-1], pds.mean(), matrix, degrees_of_freedom=5)
    row = results["stability"].iloc[0]
    assert row.method == "cimdo"
    assert (row.jpod, row.bsi) == pytest.approx((expected.jpod.probability, expected.bsi), rel=6e-3)
    assert (results["domino"].systemic_importance_se > 0).all()


def test_cimdo_on_a_large_portfolio_says_what_it_did(tmp_path):
    settings = 'method = "cimdo"\nmax_points = 20000\nwatchlist = ["bank13"]'
    held = placements(bank=dict.fromkeys(MANY[:13], 1))
    results = run(tmp_path, settings, spreads(MANY, 13), placements=held)
    assert {"prior_shrunk", "precision_short"} <= results.reasons("bank")
    assert of(results, "domino", "bank").watchlist.sum() == 1


def test_a_grid_too_large_is_refused_with_the_remedy(tmp_path):
    results = run(tmp_path, 'method = "grid"', spreads(MANY), may_fail=True)
    assert results.run.statuses["stability"] == "failed"
    assert results["notes"].message.str.contains("Most are for all.*skip_portfolios").any()


def test_a_coarse_grids_impossible_figures_are_left_out(tmp_path):
    quotes = spreads("AB").assign(B=lambda wide: wide.A + wide.B / 20)
    results = run(tmp_path, 'method = "grid"\ngrid_step = 0.5\nhistory_weeks = 0', quotes)
    assert "grid_out_of_range" in results.reasons("all")
    assert results["domino"].pao.isna().all()
    assert len(results["dependence"]) == 2


def test_names_and_sizes_that_need_a_word(tmp_path):
    settings = (
        'subgroup_size = 3\nmax_subgroups = 50\nskip_portfolios = ["sistem"]\nhistory_weeks = 0'
    )
    results = run(tmp_path, settings, spreads("ABCDEFGHIJ"), placements=placements(all={"A": 1}))
    assert list(results["stability"].portfolio) == ["all", "all (holder)", "system"]
    notes = {"holder_renamed", "subgroups_cut", "unknown_portfolio", "few_observations"}
    assert notes <= results.reasons()
    assert len(results["subgroup_jpods"]) == 45


@pytest.mark.parametrize("method", ["gaussian", "cimdo"])
def test_row_order_and_later_rows_change_nothing(tmp_path, method):
    settings, day = f'method = "{method}"\nhistory_weeks = 1\nrelative_error = 0.01', "2010-06-23"
    held = pd.DataFrame(HELD).assign(date="2010-05-31")
    first = run(tmp_path / "first", settings, spreads().iloc[:-1], day, placements=held)
    later = long(spreads().assign(G=[np.nan] * 15 + [99])).sample(frac=1, random_state=1)
    held = pd.concat([held[::-1], pd.DataFrame(placements(east={"G": 1}))])
    second = run(tmp_path / "second", settings, day=day, cds_spreads=later, placements=held)
    for table in TABLES:
        ours, theirs = (results[table.name].drop(columns="run_id") for results in (first, second))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
