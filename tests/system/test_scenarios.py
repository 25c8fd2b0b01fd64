"""One table of settings reaches every model, and each says what it could not apply."""

import pytest

from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from tests.commands import prudens
from tests.support import make_project, run_models
from tests.system.figures import FEW_PATHS, of_bank
from tests.verdicts.systems import JUNE, book, sheet

CRISIS = """
[scenarios.crisis]
pd_multiple = 3
securities_haircut = 0.2
deposit_run = 0.15
"""


def project(folder, settings, paths=FEW_PATHS):
    """A has 100 loans of 10 with a PD of 1%, and 200 of securities. B has 40 of them."""
    sheets = [sheet("A", 130, rwa=1000, securities=200), sheet("B", 100, rwa=1000, securities=40)]
    loans = book("A", 100) + book("B", 10)
    return make_project(folder, settings + paths, balance_sheets=sheets, loans=loans)


def unapplied(results):
    notes = results["notes"].query("reason == 'shocks_not_applied'")
    return {row.model: row.message.partition("out: ")[2] for row in notes.itertuples()}


@pytest.fixture(scope="module")
def crisis(tmp_path_factory):
    return run_models(project(tmp_path_factory.mktemp("crisis"), CRISIS), JUNE)


def test_a_multiple_of_pds_reaches_solvency_stress_and_credit(crisis):
    stressed = of_bank(crisis, "stress_waterfall", "A", scenario="crisis")
    credit = of_bank(crisis, "credit_scenarios", "A", scenario="crisis", level=0.99)
    assert (stressed.gross_loan_loss, credit.expected_loss) == pytest.approx((30, 30))
    assert set(
        crisis["solvency_system"].query("scenario == 'crisis' and quarter > 0").pd_multiple
    ) == {3}
    first = of_bank(crisis, "capital_paths", "A", scenario="crisis", quarter=1)
    assert first.bond_prices == pytest.approx(-40)


def test_the_reverse_test_scales_the_multiple(crisis):
    # A loses 10 + 20 t, and fails past 40% of 130.
    found = crisis["stress_reverse"].query("scenario == 'crisis' and goal == 'first_bank'")
    assert found.multiple.tolist() == pytest.approx([2.1])


def test_each_model_names_the_shocks_that_it_could_not_apply(crisis):
    both = "securities_haircut, deposit_run."
    assert unapplied(crisis) == {"solvency": "deposit_run.", "stress": both, "credit": both}


def test_credit_gives_no_figures_for_a_scenario_that_it_cannot_feel(tmp_path):
    results = run_models(project(tmp_path, "[scenarios.rates]\nrate_shift = 0.02"), JUNE, "credit")
    assert unapplied(results) == {"credit": "rate_shift."}
    assert results["credit_scenarios"].empty


def test_a_path_counts_at_its_mean_over_a_models_horizon(tmp_path):
    settings = "[scenarios.ramp]\npd_multiple = [1, 2, 3, 6, 50]"
    results = run_models(project(tmp_path, settings), JUNE, "stress")
    end = of_bank(results, "stress_waterfall", "A", scenario="ramp")
    assert end.gross_loan_loss == pytest.approx(30)


def test_a_series_that_only_solvency_knows_stops_no_other_model(tmp_path):
    settings = '[scenarios.jobs]\nfactors = { "Unemployment rate" = 9 }\n'
    settings += 'factors_now = { "Unemployment rate" = 5 }'
    results = run_models(project(tmp_path, settings), JUNE)
    path = results["solvency_system"].query("scenario == 'jobs' and quarter == 1")
    assert path.pd_multiple.tolist() == pytest.approx([2.718282])
    assert "Unemployment rate" in results.message("scenario_factor_unused")


def test_the_older_tables_reach_their_own_models_and_add_to_a_shared_scenario(tmp_path):
    older = """
[solvency.scenarios.own]
income_cut = 0.5
[stress.scenarios.crisis]
pd_multiple = 4
[credit.scenarios.calm]
"""
    results = run_models(project(tmp_path, CRISIS + older), JUNE)
    assert set(results["solvency"].scenario) == {"baseline", "adverse", "severe", "crisis", "own"}
    assert set(results["stress_scenarios"].scenario) == {"baseline", "crisis", "calm"}
    assert set(results["credit_scenarios"].scenario) == {"crisis", "calm"}
    end = of_bank(results, "stress_waterfall", "A", scenario="crisis")
    assert end.gross_loan_loss == pytest.approx(40)
    assert unapplied(results)["stress"] == "securities_haircut, deposit_run."


def test_a_bank_is_in_breach_if_any_of_several_tests_breaks_it(tmp_path):
    settings = """
[scenarios.bonds]
securities_haircut = 0.3
[scenarios.b]
fail = ["B"]
[solvency]
paths = 1000
quarters = 1
test_scenario = ["bonds", "b"]
"""
    results = run_models(project(tmp_path, settings, ""), JUNE, "solvency")
    messages = results["breaches"].set_index("subject").message
    assert "'bonds'" in messages["A"]
    assert "'b'" in messages["B"]
    assert "'bonds'" not in results.message("breach_outside_test")


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("[scenarios.baseline]", "Give the scenario another"),
        ("[scenarios.2002-09-30]", "Give the scenario another"),
        ("[scenarios.x]\npd_multiples = 2", "Did you mean 'pd_multiple'"),
        ('[scenarios.crisis]\n[solvency]\ntest_scenario = ["crisi"]', "Did you mean 'crisis'"),
    ],
)
def test_a_bad_scenario_is_refused_on_loading(tmp_path, settings, said):
    with pytest.raises(PrudensError, match=said):
        Project.load(make_project(tmp_path, settings))


def test_a_draft_changes_one_shock_and_says_so(crisis):
    folder, change = crisis.warehouse.root.parent, "scenarios.crisis.pd_multiple=6"
    said = prudens(folder, "run", "--as-of", JUNE, "--draft", "--set", change).ok().out
    assert "scenarios.crisis.pd_multiple: 3.0 -> 6.0" in said
    assert "crisis: a loss of 66" in said
