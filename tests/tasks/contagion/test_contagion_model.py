import numpy as np
import pandas as pd
import pytest

from prudens.tasks.contagion.tables import TABLES
from tests import plain_contagion as plain
from tests.support import copy_public, make_project, public, run_models

DAY = "2010-06-30"


def sheets(capital, **columns):
    names = [f"B{number}" for number in range(1, len(capital) + 1)]
    given = {"total_assets": 10 * np.abs(capital), "capital": capital} | columns
    return pd.DataFrame({"date": DAY, "entity": names, **given})


def links(*rows):
    return pd.DataFrame(rows, columns=["lender", "borrower", "amount"]).assign(date=DAY)


def links_of(matrix):
    return links(*((f"B{i + 1}", f"B{j + 1}", x) for (i, j), x in np.ndenumerate(matrix) if x))


def run(folder, settings="", *, may_fail=False, **datasets):
    project = make_project(folder, f"[contagion]\nrange_networks = 0\n{settings}", **datasets)
    return run_models(project, DAY, "contagion", may_fail=may_fail)


def run_figure_4(folder, settings="", **options):
    data = {
        "balance_sheets": sheets(plain.FIGURE_4_CAPITAL),
        "interbank_exposures": links_of(plain.FIGURE_4),
    }
    return run(folder, settings, **data | options)


def plain_figure_4(capital_share=0.4, lgd=1, stress_probability=0.1, pd_stress=0.1, pd_normal=0.01):
    capital = np.array(plain.FIGURE_4_CAPITAL)
    losses = lgd * np.array(plain.netted(plain.FIGURE_4))
    pds = (np.broadcast_to(pd, 4) for pd in (pd_stress, pd_normal))
    found = plain.index(losses, capital_share * capital, 10 * capital, stress_probability, *pds)
    return found["value"]


def amounts(results):
    return results["contagion_links"].set_index(["lender", "borrower"])["amount"].to_dict()


@pytest.fixture(scope="module")
def figure_4(tmp_path_factory):
    return run_figure_4(tmp_path_factory.mktemp("figure_4"))


def test_figure_4(figure_4):
    (row,) = figure_4["contagion"].itertuples()
    assert (row.banks, row.method, row.instability_se, row.links) == (4, "exact", 0, 6)
    assert row.instability == pytest.approx(0.00964571, abs=5e-9)
    sizes = figure_4["contagion_by_size"]
    assert sizes["loss_share"].tolist() == pytest.approx([0.126984, 0.253968, 0.380952], abs=5e-7)
    assert sizes["probability"][0] == pytest.approx(4 * (0.01 * 0.9**3 + 0.009 * 0.99**3))
    assert figure_4["contagion_estimates"].empty
    assert figure_4.reasons() == {"assumed_probabilities"}


def test_figure_4_by_bank(figure_4):
    banks = figure_4["contagion_banks"]
    assert banks["immune"].tolist() == [True, False, True, False]
    assert banks["assets_lost_share"].tolist() == pytest.approx([0, 0, 800 / 1800, 0])
    assert banks["contribution"].sum() == pytest.approx(0.00964571, abs=5e-9)
    fallen = figure_4["contagion_cascades"][["trigger", "round", "bank"]]
    assert fallen.to_numpy().tolist() == [["B3", 1, "B2"], ["B3", 1, "B4"]]
    fatal = figure_4["contagion_links"].query("fatal")
    assert fatal["capital_ratio"].tolist() == pytest.approx([39.8 / 50, 12.9 / 30])


def test_figure_4_under_clearing_and_debtrank(figure_4):
    b3 = figure_4["contagion_comparison"].set_index("bank").loc["B3"]
    assert (b3.cascade_failures, b3.clearing_failures) == (2, 0)
    assert (b3.cascade_loss, b3.clearing_loss) == pytest.approx((31.6 + 39.8 + 20.5, 75.3))
    b2 = 39.8 / 50
    b1 = (22.6 + 9 * b2) / 100
    b4 = (12.9 + 7.6 * b2 + 2.1 * b1) / 30
    assert b3.debtrank == pytest.approx((1000 * b1 + 500 * b2 + 300 * b4) / 2100)


def test_each_sensitivity_is_the_index_under_that_setting(figure_4):
    rows = figure_4["contagion_sensitivity"]
    assert len(rows) == 5 * 5 - 2
    for row in rows.itertuples():
        assert row.instability == pytest.approx(plain_figure_4(**{row.parameter: row.value}))


def test_banks_own_probabilities(tmp_path):
    own = "{ stress = 0.6, normal = 0.2 }"
    results = run_figure_4(tmp_path, f"bank_pds = {{ b3 = {own}, Gone = {own} }}")
    stress, normal = np.array([0.1, 0.1, 0.6, 0.1]), [0.01, 0.01, 0.2, 0.01]
    expected = plain_figure_4(pd_stress=stress, pd_normal=normal)
    assert results["contagion"]["instability"][0] == pytest.approx(expected)
    changed = results["contagion_sensitivity"].query("parameter == 'pd_stress'")
    assert changed["multiple"].tolist() == [0.5, 0.75, 1, 1.5]
    halved = plain_figure_4(pd_stress=stress / 2, pd_normal=normal)
    assert changed["instability"].iloc[0] == pytest.approx(halved)
    assert results.reasons("Gone") == {"unknown_bank_pds"}


def test_own_probabilities_beside_an_impossible_one_are_refused(tmp_path):
    settings = "pd_normal = 0\nbank_pds.B3 = { stress = 0.6, normal = 0.2 }"
    results = run_figure_4(tmp_path, settings, may_fail=True)
    assert "list every bank" in results.message("model_failed")


def test_gross_exposures_and_contracts_that_add_up(tmp_path):
    contracts = links(("B1", "B2", 3), ("B1", "B2", 3), ("B2", "B1", 5), ("B2", "B2", 9))
    results = run(
        tmp_path, "netting = false", balance_sheets=sheets([10, 20]), interbank_exposures=contracts
    )
    assert amounts(results) == {("B1", "B2"): 6, ("B2", "B1"): 5}
    assert "B2" in results.message("self_exposure")
    # Half of the one-bank shocks lose 100, and a mean of 150 is unshocked.
    one_shocked = 2 * (0.1 * 0.1 * 0.9 + 0.9 * 0.01 * 0.99)
    assert results["contagion"]["instability"][0] == pytest.approx(50 / 150 * one_shocked)


def test_supervised_banks_are_the_system(tmp_path):
    marks = "entity,supervised\nB2,true\nB3,true\nB4,true\nB9,true\n"
    results = run_figure_4(tmp_path, entities=marks)
    assert results["contagion_banks"]["bank"].tolist() == ["B2", "B3", "B4"]
    assert results.reasons("B9") == {"bank_without_balance_sheet"}
    assert f"{81.1 / 152:.1%}" in results.message("exposures_outside_system")


def test_unmarked_counterparties_are_not_in_the_system(tmp_path):
    placed = f"date,holder,entity,amount\n{DAY},B2,B1,5\n"
    results = run_figure_4(tmp_path, placements=placed, entities="entity,supervised\nB4,false\n")
    assert results["contagion_banks"]["bank"].tolist() == ["B2", "B3"]


def test_negative_capital_fails_at_the_first_loss(tmp_path):
    claim = links(("B1", "B2", 0.01))
    results = run(tmp_path, balance_sheets=sheets([-5, 10, 10]), interbank_exposures=claim)
    assert results.reasons("B1") == {"no_positive_capital"}
    assert results["contagion_banks"]["failures_caused"].tolist() == [0, 1, 0]
    assert results["contagion_links"]["capital_ratio"].isna().all()


def test_an_empty_network_has_an_index_of_zero(tmp_path):
    mutual = links(("B1", "B2", 7), ("B2", "B1", 7))
    results = run(tmp_path, balance_sheets=sheets([1, 1]), interbank_exposures=mutual)
    assert results["contagion"]["instability"].tolist() == [0]
    assert "empty_network" in results.reasons()


@pytest.mark.parametrize(
    ("settings", "balance_sheets", "reason"),
    [
        ("", sheets([5, 5]), "no_interbank_data"),
        ("", sheets([5], interbank_assets=1, interbank_liabilities=1), "too_few_banks"),
        ("", sheets([5, 5], interbank_assets=1), "one_sided_totals"),
        ("estimate = 'none'", sheets([5, 5], interbank_assets=1), "estimate_off"),
    ],
)
def test_skipped_with_one_note(tmp_path, settings, balance_sheets, reason):
    results = run(tmp_path, settings, balance_sheets=balance_sheets)
    assert results.run.statuses["contagion"] == "skipped"
    assert results.reasons() == {reason}


def test_only_the_remainder_is_estimated_and_only_on_unobserved_pairs(tmp_path):
    totals = sheets([10] * 4, interbank_assets=[20, 0, 0, 0], interbank_liabilities=[0, 8, 6, 6])
    observed = links(("B1", "B2", 5), ("B1", "Abroad", 3), ("Abroad", "B2", 3))
    results = run(tmp_path, balance_sheets=totals, interbank_exposures=observed)
    assert amounts(results) == pytest.approx({("B1", "B2"): 5, ("B1", "B3"): 6, ("B1", "B4"): 6})
    assert results["contagion_links"]["estimated"].tolist() == [False, True, True]
    assert results["contagion"]["estimated_share"][0] == pytest.approx(12 / 17)
    assert not {"unbalanced_totals", "infeasible_totals"} & results.reasons()


def test_totals_that_match_the_observed_add_nothing(tmp_path):
    totals = sheets([10] * 3, interbank_assets=[5.001, 1, None], interbank_liabilities=[0, 5, 2])
    observed = links(("B1", "B2", 5), ("B2", "B3", 2))
    results = run(tmp_path, balance_sheets=totals, interbank_exposures=observed)
    assert results["contagion_estimates"].empty
    assert "B2" in results.message("observed_above_total")
    assert "B3" in results.message("interbank_totals_missing")


def test_both_estimates_are_given_and_netting_is_noted(tmp_path):
    totals = sheets([10] * 5, interbank_assets=6, interbank_liabilities=6)
    results = run(tmp_path, "estimate = 'allocation'", balance_sheets=totals)
    found = results["contagion_estimates"].set_index("estimate")
    assert found["chosen"].tolist() == [True, False, False]
    assert found["instability"]["min_density"] > found["instability"]["max_entropy"] == 0
    assert results.reasons("max_entropy") == {"netting_cancels_estimate"}
    assert len(results["contagion"]) == 1


def test_unbalanced_totals_leave_the_gap_with_the_rest_of_the_world(tmp_path):
    totals = sheets([10] * 3, interbank_assets=[8, 4, 0], interbank_liabilities=[0, 0, 6])
    results = run(tmp_path, balance_sheets=totals)
    assert amounts(results) == pytest.approx({("B1", "B3"): 4, ("B2", "B3"): 2})
    assert "unbalanced_totals" in results.reasons()
    assert results["contagion"]["banks"][0] == 3


def test_a_bank_larger_than_all_the_rest_is_named(tmp_path):
    totals = sheets([90, 9, 9], interbank_assets=[13, 3, 4], interbank_liabilities=[17, 1, 2])
    results = run(tmp_path, balance_sheets=totals)
    assert results["notes"].query("reason == 'infeasible_totals'")["subject"].tolist() == ["B1"]
    assert amounts(results) == pytest.approx({("B2", "B1"): 2, ("B3", "B1"): 2})


def test_claims_in_another_unit_are_noted(tmp_path):
    results = run_figure_4(tmp_path, interbank_exposures=links_of(1000 * np.array(plain.FIGURE_4)))
    assert "B1, B2, B4" in results.message("claims_above_assets")


def test_long_tables_and_notes_are_bounded(tmp_path):
    chain = links(*((f"B{n}", f"B{n + 1}", n) for n in range(1, 60)))
    settings = "max_stored_rows = 2\nmax_compared_banks = 3\nmax_steps = 1e4\nsensitivity = []"
    balance_sheets = sheets([-10] * 55 + [10] * 5)
    results = run(tmp_path, settings, balance_sheets=balance_sheets, interbank_exposures=chain)
    assert len(results["contagion_links"]) == 2
    assert set(results["contagion_cascades"]["trigger"]) == {"B60"}
    assert results["contagion_comparison"]["bank"].tolist() == ["B58", "B59", "B60"]
    assert results.message("no_positive_capital").startswith("55 banks have no positive capital")
    assert {"contagion_rows_cut", "comparison_cut", "target_error_missed"} <= results.reasons()


def test_sampled_results_repeat_whatever_the_order_of_rows_or_later_rows(tmp_path):
    claims, _, capital = plain.random_system(30, seed=1)
    totals = {"interbank_assets": claims.sum(axis=1), "interbank_liabilities": claims.sum(axis=0)}
    data = {
        "balance_sheets": sheets(capital, **totals),
        "interbank_exposures": pd.concat([links_of(claims[:9] * part) for part in (0.1, 0.2, 0.7)]),
    }
    later = {
        name: pd.concat([rows, rows[:9].assign(date="2010-07-31")]).sample(frac=1, random_state=0)
        for name, rows in data.items()
    }
    first = run(tmp_path / "a", "max_steps = 1e6", **data)
    second = run(tmp_path / "b", "max_steps = 1e6", **later)
    assert first["contagion"]["method"][0] == "sampled"
    for table in TABLES:
        tables = (found[table.name][table.names] for found in (first, second))
        pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_argentina_1998(tmp_path):
    results = run_models(copy_public("argentina_1998", tmp_path), "1998-09-30", "contagion")
    (row,) = results["contagion"].itertuples()
    assert (row.banks, row.method) == (105, "sampled")
    assert "(609) hold 58.4%" in results.message("exposures_outside_system")
    shares = results["contagion_by_size"]["loss_share"]
    assert shares[:2].tolist() == pytest.approx([1.381990e-4, 2.945198e-4], abs=5e-11)
    assert row.instability_se <= 0.005 * row.instability
    # The independent figure is itself a sample, given to three digits.
    assert row.instability == pytest.approx(4.25e-4, abs=3 * row.instability_se + 0.005e-4)


@pytest.mark.parametrize("rule", ["equal_to_assets", "by_size"])
def test_european_banks_under_an_assumption_for_liabilities(tmp_path, rule):
    columns = {
        "lei_code": "entity",
        "total_assets": "total_assets",
        "common_tier1_equity_capital": "capital",
        "institutions": "interbank_assets",
    }
    banks = pd.read_csv(public("eba_banks_2019.csv"))[list(columns)].rename(columns=columns)
    settings = f"missing_liabilities = '{rule}'\ntarget_error = 0.02\nsensitivity = []"
    results = run(tmp_path, settings, balance_sheets=banks.assign(date=DAY))
    found = results["contagion_estimates"].set_index("estimate")
    assert results["contagion"]["banks"][0] == 121
    assert found["gross_exposure"].tolist() == pytest.approx([banks["interbank_assets"].sum()] * 2)
    assert found["links"]["min_density"] < 2 * 121
    assert found["instability"]["min_density"] > found["instability"]["max_entropy"]
    assert {"liabilities_assumed", "netting_cancels_estimate"} <= results.reasons()
