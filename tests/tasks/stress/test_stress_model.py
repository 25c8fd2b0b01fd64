"""The stress model on a project's files."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from prudens.report.summary import summarise
from prudens.tasks.stress.settings import StressSettings
from prudens.tasks.stress.tables import TABLES
from tests.support import PAPERS, copy_public, make_project, run_models

DAY = "2010-06-30"
# The three banks that tests/models/stress/test_joint_simulation.py works on paper.
DATA = {
    "balance_sheets": "date,entity,total_assets,capital\n"
    + "".join(f"{DAY},{bank},100,25\n" for bank in "ABC"),
    "loans": "date,bank,borrower,rating,balance,provisions,pd\n"
    f"{DAY},A,X,1,14,2,0.1\n{DAY},B,X,1,6,0,0.1\n",
    "placements": f"date,holder,entity,amount\n{DAY},B,F,12\n{DAY},C,F,6\n{DAY},Reserves,F,99\n",
    "entity_pds": f"date,entity,pd\n{DAY},F,0.2\n",
    "interbank_exposures": f"date,lender,borrower,amount\n{DAY},B,A,5\n{DAY},C,B,8\n",
}
HISTORY = {
    name: (PAPERS / f"uruguay_{name}.csv").read_text(encoding="utf-8")
    for name in ("default_history", "macro_factors")
}
FIXED_LGD = "[merton]\nlgd_mean = 0.5\nlgd_sd = 0\n"
ONE_FACTOR = '[credit]\nvariances = { economy = 0.5 }\nweights = { "1" = { economy = 1.0 } }\n'


def run(folder, stress="", others=FIXED_LGD, models=("stress",), may_fail=False, **changed):
    data = {name: rows for name, rows in (DATA | changed).items() if rows is not None}
    make_project(folder, f'{others}\n[intake]\ndecimal = "."\n[stress]\n{stress}', **data)
    return run_models(folder, DAY, *models, may_fail=may_fail)


def assert_near(rows, column, expected, other_se=0.0):
    gap = np.abs(rows[column].to_numpy() - expected)
    assert np.all(gap <= 4 * np.hypot(rows[f"{column}_se"].to_numpy(), other_se) + 1e-9)


def scenario(results, name):
    return results["stress_waterfall"].query("scenario == @name")


def test_three_banks_from_files(tmp_path):
    results = run(tmp_path, "levels = [0.95]\ntarget_probability = 0.05")
    banks = results["stress_banks"]
    assert_near(banks, "direct_probability", [0.1, 0.02, 0])
    assert_near(banks, "contagion_probability", [0, 0.08, 0.02])
    assert banks["capital_needed"].tolist() == pytest.approx([30, 27.5, 20])
    assert banks["shortfall"].tolist() == pytest.approx([5, 2.5, 0])
    assert results["breaches"]["subject"].tolist() == ["A", "B"]
    assert results["stress_system"]["var"].tolist() == [31]
    assert results["stress_by_channel"]["channel"].tolist() == ["interbank", "loans", "placements"]
    assert_near(results["stress_by_channel"], "es", [13, 18, 3.6])
    assert_near(results["stress_by_bank"], "es", [12, 13.4, 9.2])
    assert_near(results["stress_contributions"].query("bank == 'B'"), "es", [5, 6, 2.4])
    assert_near(results["stress_failures"], "probability", [0.1, 0.1, 0.02])
    assert_near(results["stress_distribution"].iloc[[0, 50]], "probability", [0.28, 0.1])
    assert "outside_system" in results.reasons("placements")
    assert "banks_without_rows" in results.reasons("loans")


def test_named_scenarios_and_their_reverse(tmp_path):
    stress = """
        reverse_asset_share = 0.6
        scenarios.all = { factors = { economy = 9 }, fail = ["f"] }
        scenarios.home = { fail = ["B"], pd_scale = 2 }
        scenarios.fixed = { pd_scale = 2, pds = { F = 0.9 } }
        scenarios.scaled = { pd_scale = 2, pd_scales = { F = 3 } }
    """
    others = FIXED_LGD + ONE_FACTOR + "scenarios.slump = { economy = 5 }"
    results = run(tmp_path, stress, others)
    end = scenario(results, "all")
    assert end["loan_loss"].tolist() == pytest.approx([10.6, 5.4, 0])
    assert end["capital_after"].tolist() == pytest.approx([14.4, 8.6, 14])
    assert end["outcome"].tolist() == ["direct", "direct", "contagion"]
    assert end["only_together"].tolist() == [False, True, True]
    assert scenario(results, "home")["outcome"].tolist() == ["survives", "named", "survives"]
    assert scenario(results, "slump")["gross_loan_loss"].tolist() == pytest.approx([7, 3, 0])
    pds = results["stress_counterparties"].set_index("scenario")["pd"].to_dict()
    assert pds == pytest.approx(
        {"all": 1, "baseline": 0.2, "fixed": 0.9, "home": 0.4, "scaled": 0.6, "slump": 0.2}
    )
    reverse = results["stress_reverse"].set_index(["scenario", "goal"])
    # B loses 0.6 (1 + 8t) + 1.2 + 4.8t; C, 0.6 + 2.4t and then 8.
    assert reverse.loc[("all", "first_bank"), "multiple"] == pytest.approx(8.2 / 9.6)
    assert reverse.loc[("all", "asset_share"), "banks"] == "B; C"
    assert np.isnan(reverse.loc[("fixed", "first_bank"), "multiple"])
    assert "goal_not_reached" in results.reasons("fixed")


def test_the_index_after_a_scenario_by_hand(tmp_path):
    """With F failed, A's failure takes B and then C, and B's takes C."""
    results = run(tmp_path, 'scenarios.abroad.fail = ["F"]')
    chances = np.array([[0.1], [0.01]])
    by_size = [0.1, 0.9] @ (3 * chances ** [1, 2] * (1 - chances) ** [2, 1])
    found = results["stress_scenarios"].set_index("scenario")["instability"]
    assert found.to_dict() == pytest.approx({"baseline": 0, "abroad": by_size @ [1 / 2, 2 / 3]})


def test_one_horizon_for_all_channels(tmp_path):
    end = scenario(run(tmp_path, "horizon_months = 24\ndraws = 1000"), "baseline")
    assert end["gross_loan_loss"].tolist() == pytest.approx([14 * 0.19, 6 * 0.19, 0])
    assert end["placement_loss"].tolist() == pytest.approx([0, 6 * 0.36, 3 * 0.36])
    assert set(end["horizon_months"]) == {24}


@pytest.mark.slow
def test_cds_pds_as_an_option(tmp_path):
    days = pd.bdate_range(end=DAY, periods=80)
    market = {
        "equity_prices": {"date": days, "entity": "F", "market_cap": 50 + np.arange(80) % 2 / 10},
        "cds_spreads": f"date,entity,spread_bp\n{DAY},F,600\n",
        "balance_sheets": DATA["balance_sheets"] + "2009-12-31,F,100,50\n",
        "rates": "date,rate\n2009-12-31,0.01\n",
    }
    merton, cds = (
        run(tmp_path / flag, f"prefer_cds = {flag}", **market)["stress_counterparties"]["pd"][0]
        for flag in ("false", "true")
    )
    assert merton < 1e-6
    assert cds == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("dataset", "channel", "column"),
    [
        ("loans", "loans", "loan_loss"),
        ("placements", "placements", "placement_loss"),
        ("interbank_exposures", "interbank", "interbank_loss"),
    ],
)
def test_a_missing_channel_is_noted_and_the_rest_run(tmp_path, dataset, channel, column):
    results = run(tmp_path, "draws = 1000\ndependence = 0.5", **{dataset: None})
    assert "channel_missing" in results.reasons(channel)
    assert {"few_tail_draws", "dependence_without_effect"} <= results.reasons("simulation")
    assert results["stress_waterfall"][column].isna().all()
    assert len(set(results["stress_by_channel"]["channel"]) - {channel}) == 2
    assert len(results["stress_by_channel"]) == 2 * 4


def test_a_past_period_to_reverse_may_be_named_by_its_quarter(tmp_path):
    others = '[credit]\nfactors = { UBI = "up" }'
    results = run(tmp_path, 'draws = 1000\nreverse = ["2002Q3"]', others, **HISTORY)
    assert set(results["stress_reverse"]["scenario"]) == {"2002-09-30"}


def test_loans_alone_reproduce_the_credit_model(tmp_path):
    random = np.random.default_rng(1)
    loans = {"date": DAY, "bank": "A", "borrower": range(2000)}
    loans |= {"rating": random.choice(list("1234"), 2000), "balance": random.lognormal(0, 1, 2000)}
    stress = """
        channels = ["loans"]
        loan_defaults = "poisson"
        horizon_months = 3
        scenarios.again = { period = 2002-09-30 }
        scenarios.never = { period = 2022-09-30 }
    """
    others = '[credit]\nfactors = { DETTOT = "down", UBI = "up" }'
    results = run(tmp_path, stress, others, ("credit", "stress"), loans=loans, **HISTORY)
    own = results["credit_loss"].query("model == 'factor'")
    for column in ("expected_loss", "var", "es"):
        assert_near(results["stress_system"], column, own[column].to_numpy())

    past = results["credit_scenarios"].query("bank == 'A' and level == 0.99").set_index("scenario")
    ours = results["stress_scenarios"].set_index("scenario")["loan_loss"]
    assert len(past) == 40
    assert ours[past.index].tolist() == pytest.approx(past["expected_loss"].tolist())
    assert ours["again"] == ours["2002-09-30"]
    assert "never" not in ours
    assert results.reasons("never") == {"period_unknown"}
    assert set(results["stress_reverse"]["scenario"]) == {"again", past["expected_loss"].idxmax()}
    assert results.reasons("interbank") == {"channel_off"}


@pytest.mark.slow
def test_placements_alone_reproduce_counterparty_var(tmp_path):
    names = [f"F{number}" for number in range(6)]
    abroad = {
        "placements": {"date": DAY, "holder": "A", "entity": names, "amount": range(5, 35, 5)},
        "entity_pds": {"date": DAY, "entity": names, "pd": np.linspace(0.01, 0.06, 6)},
    }
    # The two share an LGD once it is set.
    others, models = '[merton]\ncopula = "t"\nlgd_mean = 0.1', ("merton", "stress")
    results = run(tmp_path, 'channels = ["placements"]', others, models, **abroad)
    own = results["counterparty_var"]
    for column in ("var", "es"):
        figure, error = own[[column, f"{column}_se"]].to_numpy().T
        assert_near(results["stress_system"], column, figure, error)


@pytest.mark.slow
def test_interbank_alone_is_simulated_only_with_random_failures(tmp_path):
    alone = 'channels = ["interbank"]\n'
    still = run(tmp_path / "still", alone)
    assert still["stress_banks"].empty
    assert still.reasons("simulation") == {"not_simulated"}
    others, models = "[contagion]\ncapital_share = 0.1", ("contagion", "stress")
    results = run(tmp_path / "random", alone + "random_failures = true", others, models)
    own = results["contagion_banks"]["fall_probability"].to_numpy()
    assert own[1:].all()
    assert_near(results["stress_banks"], "contagion_probability", own)
    assert results["stress_banks"]["capital_needed"].isna().all()
    assert results.reasons("simulation") == {"no_capital_suffices"}


@pytest.mark.parametrize(("rule", "lost"), [("survive", 0), ("default", 6)])
def test_a_counterparty_with_no_pd(tmp_path, rule, lost):
    stress = f'without_pd = "{rule}"\ndraws = 1000\nscenarios.gone.fail = ["F"]'
    results = run(tmp_path, stress, entity_pds=None)
    assert f"unpriced_{rule}" in results.reasons("placements")
    assert scenario(results, "baseline")["placement_loss"].iloc[1] == lost
    assert scenario(results, "gone")["placement_loss"].iloc[1] == 6


@pytest.mark.slow
def test_banks_with_no_capital_or_no_share_of_it(tmp_path):
    sheets = DATA["balance_sheets"].replace("C,100,25", "C,100,-5")
    banks = run(tmp_path / "negative", balance_sheets=sheets)["stress_banks"].tail(1)
    assert banks["failure_probability"].tolist() == [1]
    assert banks["shortfall"].tolist() == pytest.approx([11 / 0.4 + 5])
    results = run(tmp_path / "none", others=FIXED_LGD + "[contagion]\ncapital_share = 0")
    assert results["stress_banks"]["capital_needed"].isna().all()


def test_what_a_scenario_cannot_do_is_noted(tmp_path):
    stress = """
        draws = 1000
        scenarios.odd = { fail = ["Reserves", "F"], pds = { F = 1e-9 }, factors = { economy = 2 } }
    """
    placements = DATA["placements"] + f"{DAY},A,B,1\n"
    entities = {"entity": list("ABC"), "supervised": True}
    results = run(tmp_path, stress, loans=None, placements=placements, entities=entities)
    assert {"name_without_effect", "remote_failure", "factors_without_effect"} <= results.reasons()
    assert "domestic_counterparty" in results.reasons("placements")


@pytest.mark.parametrize(
    ("stress", "says"),
    [
        ('scenarios.s.fail = ["Reserve"]', "Did you mean 'Reserves'?"),
        ("scenarios.s.pds = { F = 0.1, f = 0.2 }", "names 'F' twice"),
        ("scenarios.s.factors = { econmy = 2 }", "Did you mean 'economy'?"),
        ('reverse = ["slum"]\nscenarios.slump = {}', "Did you mean 'slump'?"),
    ],
)
def test_a_mistyped_name_stops_the_model(tmp_path, stress, says):
    results = run(tmp_path, stress, FIXED_LGD + ONE_FACTOR, may_fail=True)
    assert results.run.statuses["stress"] == "failed"
    assert says in results["notes"].query("severity == 'error'")["message"].item()


@pytest.mark.parametrize("name", ["baseline", "2002-09-30", ""])
def test_reserved_names_are_refused(name):
    with pytest.raises(ValidationError, match="Give the scenario another"):
        StressSettings(scenarios={name: {}})


def test_results_repeat_whatever_the_order_of_rows_or_later_ones(tmp_path):
    def disturbed(text):
        header, *rows = text.splitlines()
        return "\n".join([header, *rows[::-1], rows[0].replace(DAY, "2010-07-31"), ""])

    stress = 'draws = 5000\ndependence = 0.4\nscenarios.s.fail = ["F"]'
    first = run(tmp_path / "a", stress, ONE_FACTOR)
    second = run(tmp_path / "b", stress, ONE_FACTOR, **{k: disturbed(v) for k, v in DATA.items()})
    for table in TABLES:
        assert len(first[table.name])
        pd.testing.assert_frame_equal(first[table.name], second[table.name], check_exact=True)


def test_the_summary_gives_the_headlines(tmp_path):
    found = run(tmp_path, 'scenarios.s.fail = ["A", "F"]')
    var, weakest, worst = summarise(found.for_report).parts[0].lines
    assert var == "joint VaR 99%, 12 months: 40.0, on capital of 75.0"
    assert weakest.startswith("likeliest to fail: A, ")
    assert worst == "scenario s: 3 of 3 banks fail, 2 only with the channels together"


def test_a_holder_with_no_balance_sheet_is_skipped(tmp_path):
    results = run_models(copy_public("us_financials", tmp_path), "2008-09-12", "stress")
    assert results.run.statuses["stress"] == "skipped"
    assert results["notes"].query("model == 'stress'")["reason"].tolist() == ["nothing_to_stress"]


def test_argentina_has_the_interbank_channel_alone(tmp_path):
    results = run_models(copy_public("argentina_1998", tmp_path), "1998-09-30", "stress")
    # The independent figure is itself sampled, and given to three digits.
    assert_near(results["stress_scenarios"], "instability", 4.25e-4, 1e-6)
    assert len(results["stress_waterfall"]) == 105
