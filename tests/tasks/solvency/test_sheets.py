"""Solvency from balance sheets alone: the worked cases, and what stands in for each blank."""

import re

import numpy as np
import pytest

from tests.support import ROOT, copy_public, make_project, run_models
from tests.tasks.solvency.systems import PLAIN, assumed, by_quarter, solve, verdicts
from tests.verdicts.systems import JUNE, MARCH, claim, sheet


def test_a_short_position_and_long_bonds_leave_16(tmp_path):
    settings = "[solvency]\ntax_rate = 0\n[solvency.scenarios.devaluation]\n"
    bank = sheet("A", fx_position=-200, securities=400, securities_duration=3)
    results = solve(
        tmp_path, settings + "depreciation = 0.3\nrate_shift = 0.02", balance_sheets=[bank]
    )
    assert by_quarter(results, "devaluation", "A") == pytest.approx([100] + [16] * 12)
    assert by_quarter(results, "devaluation", "A", "leverage_ratio")[1] == pytest.approx(0.008)
    assert np.isnan(by_quarter(results, "devaluation", "A", "capital_ratio")).all()
    row = verdicts(results, "devaluation").loc["A"]
    assert (row.verdict, row.breach_quarter, row.basis) == ("below_minimum", 1, "leverage_ratio")
    # 3% of 2,000 is 60, so it can bear 40 of the 84.
    assert [row.shortfall, row.reverse_multiple] == pytest.approx([44, 40 / 84])
    assert "solvency_no_loans" in results.reasons()


def test_the_case_of_two_banks_in_the_manual(tmp_path):
    page = (ROOT / "docs/methods/solvency.md").read_text(encoding="utf-8")
    page = page[page.index("## Two banks, on paper") :]
    sheets, settings = (
        re.search(f"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("csv", "toml")
    )
    results = solve(
        tmp_path, settings, balance_sheets=sheets, interbank_exposures=[claim("A", "B", 30)]
    )
    lines = re.findall(r"^\| `(\w+)` \|(.*)\|$", page, re.M)
    assert len(lines) == 7
    for column, cells in lines:
        on_paper = [float(cell.replace("−", "-")) for cell in cells.split("|")]
        found = [by_quarter(results, "squeeze", b, column)[q] for q in (1, 2) for b in "AB"]
        assert found == pytest.approx(on_paper), column
    rows = verdicts(results, "squeeze")
    assert rows["verdict"].tolist() == ["below_minimum", "fails"]
    assert rows["breach_quarter"].tolist() == [2, 1]
    assert rows["shortfall"].tolist() == pytest.approx([28.12, 43.7])
    bridge = results["capital_bridge"].query("scenario == 'squeeze' and bank == 'A'")
    assert dict(zip(bridge["cause"], 1000 * bridge["change"], strict=True)) == pytest.approx(
        {"income": 20, "provisions": -40, "bond_prices": -8}
        | {"deposit_runs": -0.12, "fire_sales": -20, "interbank": -30}
    )
    assert by_quarter(results, "baseline", "A")[1] == pytest.approx(132.625)
    system = results["solvency_system"].query("scenario == 'squeeze'").iloc[-1]
    assert [system.ratio, system.shortfall] == pytest.approx([48.18 / 1500, 71.82])

    for switch, gone in {"deposit_runs": 50.12, "fire_sales": 50, "interbank": 30}.items():
        off = settings.replace("[solvency]", f"[solvency]\n{switch} = false")
        results = run_models(make_project(tmp_path, off), JUNE, "solvency")
        assert not by_quarter(results, "squeeze", "A", switch).any()
        assert by_quarter(results, "squeeze", "A")[2] == pytest.approx(51.88 + gone)


def test_capital_starts_from_the_regulatory_figure_less_the_gap(tmp_path):
    figures = {"regulatory_capital": 120, "tier1": 90, "rwa": 1000, "loans_total": 1000}
    banks = [
        sheet("A", npl=100, allowance=25, **figures),
        sheet("B", npl=100, allowance=60, **figures),
    ]
    results = solve(tmp_path, PLAIN + "loss_rate = 0.02", balance_sheets=banks)
    # 45% of the non-performing loans is lost, and the rest of the allowance meets new losses.
    assert by_quarter(results, "baseline", "A")[:3] == pytest.approx([100, 75, 70])
    assert by_quarter(results, "baseline", "B")[:3] == pytest.approx([120, 110, 105])
    assert by_quarter(results, "baseline", "A", "leverage_ratio")[0] == pytest.approx(70 / 2000)
    assert by_quarter(results, "baseline", "A", "write_offs")[1:] == pytest.approx([5] * 12)


def test_net_income_is_not_charged_its_provisions_twice(tmp_path):
    settings = "[solvency]\nloss_rate = 0.02\npayout = 0\nscenarios.bad.pd_multiple = 1.2"
    settings += "\nscenarios.lean.income_cut = 0.5"
    results = solve(
        tmp_path, settings, balance_sheets=[sheet("A", 200, net_income=30, loans_total=1000)]
    )
    assert by_quarter(results, "baseline", "A")[4] == pytest.approx(230)
    # Eight quarters' extra losses of 1 are provided for within the year, and save tax.
    assert by_quarter(results, "bad", "A")[4] == pytest.approx(230 - 8 * 0.75)
    # Income before provisions is 40 + 20, and half of it is lost.
    assert by_quarter(results, "lean", "A")[4] == pytest.approx(230 - 30 * 0.75)
    assert assumed(results, "A")["pre_provision_income"] == "net_income"


def test_an_old_income_does_not_hide_this_years_loss(tmp_path):
    banks = [sheet(bank, day="2023-03-31", pre_provision_income=100) for bank in "AB"]
    results = solve(
        tmp_path, PLAIN, balance_sheets=[*banks, sheet("A", net_income=-40), sheet("B")]
    )
    found = [by_quarter(results, "baseline", bank, "income")[1] for bank in "AB"]
    assert found == pytest.approx([-10, 25])


def test_a_bank_with_no_capital_costs_its_creditors_however_it_is_known(tmp_path):
    banks = [sheet("A", 900), sheet("projected", -5), sheet("left_out", -5, total_assets=None)]
    results = solve(
        tmp_path,
        PLAIN
        + '[solvency.scenarios.again]\nfail = ["projected", "left_out"]\n[contagion]\nlgd = 0.5',
        balance_sheets=banks,
        entities=[{"entity": each["entity"], "supervised": True} for each in banks],
        placements=[{"date": JUNE, "holder": "A", "entity": "projected", "amount": 40}],
        interbank_exposures=[claim("A", "left_out", 60), claim("A", "projected", 10)],
    )
    for scenario in ("baseline", "again"):
        lost = [
            by_quarter(results, scenario, "A", f).sum() for f in ("interbank", "counterparties")
        ]
        assert lost == [-25, -30]


def test_a_claim_on_a_bank_that_has_failed_is_lost_once(tmp_path):
    results = solve(
        tmp_path,
        PLAIN + '[solvency.scenarios.again]\nfail = ["B"]',
        balance_sheets=[sheet("A", 900), sheet("B", day=MARCH)],
        interbank_exposures=[claim("A", "B", 60)],
        events=[{"date": "2024-05-01", "entity": "B", "event": "failure"}],
    )
    assert [by_quarter(results, name, "A")[-1] for name in ("baseline", "again")] == [840, 840]


def test_a_bank_that_gains_from_the_test_is_still_held_to_the_baseline(tmp_path):
    bank = sheet("A", 100, rwa=1000, pre_provision_income=-10, fx_position=500)
    assert solve(tmp_path, SHOCKED, balance_sheets=[bank]).breaches == pytest.approx(
        {("A", "below_minimum_in_test"): 10}
    )


def test_the_first_year_of_a_chance_of_breach_ends_with_the_fourth_quarter(tmp_path):
    losses = {"A": -24, "B": -18}
    banks = [
        sheet(b, rwa=1000, loans_total=1e-6, pre_provision_income=x) for b, x in losses.items()
    ]
    rows = solve(tmp_path, PLAIN, balance_sheets=banks)["breach_probabilities"]
    assert (rows["first_year"].tolist(), rows["probability"].tolist()) == ([1, 0], [1, 1])


def test_a_breach_gives_the_ratio_that_is_under_its_minimum(tmp_path):
    banks = [sheet("A", 50, rwa=100), sheet("B", 70, rwa=1000)]
    rows = solve(tmp_path, PLAIN, balance_sheets=banks)["breaches"]
    assert len(rows) == 4
    for bank, said in {"A": "2.5% against 3.0%", "B": "7.0% against 8.0%"}.items():
        assert all(said in message for message in rows["message"][rows["subject"] == bank])


def test_banks_grow_as_the_median_one_did(tmp_path):
    before = [
        sheet(b, day="2023-06-30", total_assets=x)
        for b, x in {"A": 1600, "B": 500, "C": 2000}.items()
    ]
    results = solve(tmp_path, PLAIN, balance_sheets=[*before, *map(sheet, "ABC")])
    assert by_quarter(results, "baseline", "C", "total_assets")[[4, 8]] == pytest.approx(
        [2500, 3125]
    )


FULL = {"rwa": 1200, "regulatory_capital": 98, "loans_total": 1000, "npl": 40, "allowance": 10}
FULL |= {"net_income": -8, "securities": 300, "securities_duration": 6, "rate_gap": -300}
FULL |= {"fx_position": -50, "deposits": 1500, "liquid_assets": 20}
SHOCKED = (
    "[solvency]\npaths = 1000\n[solvency.scenarios.adverse]\ndepreciation = 0.2\nrate_shift = 0.01"
)


def test_a_cell_that_goes_blank_keeps_the_banks_last_figure(tmp_path):
    banks = [sheet(bank, day=MARCH, **FULL) for bank in "AB"] + [sheet("A", **FULL), sheet("B")]
    results = solve(tmp_path, SHOCKED, balance_sheets=banks)
    assert by_quarter(results, "adverse", "B") == pytest.approx(by_quarter(results, "adverse", "A"))
    assert {name for name, how in assumed(results, "B").items() if how == "earlier"} == set(FULL)


def test_a_regulatory_capital_of_0_is_blank_only_where_that_return_was_never_filed(tmp_path):
    banks = [
        sheet("Exempt", 200, regulatory_capital=0),
        sheet("Weighted", 200, regulatory_capital=0, rwa=1000),
        sheet("Fallen", 200, day=MARCH, regulatory_capital=150),
        sheet("Fallen", 200, regulatory_capital=0),
    ]
    results = solve(tmp_path, SHOCKED, balance_sheets=banks)
    verdicts = results["solvency"].query("scenario == 'baseline'").set_index("bank")["verdict"]
    assert verdicts.to_dict() == {"Exempt": "incomplete", "Weighted": "fails", "Fallen": "fails"}
    assert assumed(results, "Exempt")["regulatory_capital"] == "book_capital"


def test_a_bank_that_never_gave_what_others_do_cannot_pass(tmp_path):
    sound = FULL | {"regulatory_capital": 900, "tier1": 800}
    blanks = [
        "regulatory_capital",
        "tier1",
        "rwa",
        "npl",
        "net_income",
        "securities",
        "rate_gap",
        "fx_position",
    ]
    banks = [sheet(name, 900, **sound | {name: None}) for name in [*blanks, "loans_total"]]
    results = solve(tmp_path, SHOCKED, balance_sheets=[sheet("A", 900, **sound), *banks])
    found = verdicts(results, "adverse")
    assert set(found.index[found["verdict"] == "incomplete"]) == set(blanks)
    assert found["verdict"]["A"] == "passes"
    assert found["lowest_ratio"]["loans_total"] == pytest.approx(found["lowest_ratio"]["A"])
    assert "fx_position" in results.message("solvency_incomplete")


def test_a_breach_today_is_a_breach_of_the_test_too(tmp_path):
    banks = [
        sheet("A", 70, rwa=1000),
        sheet("B", 100, rwa=1000, fx_position=-150),
        sheet("C", 200, rwa=1000),
    ]
    assert solve(tmp_path, SHOCKED, balance_sheets=banks).breaches == pytest.approx(
        {
            ("A", "below_minimum_capital"): 10,
            ("A", "below_minimum_in_test"): 10,
            ("B", "below_minimum_in_test"): 10,
        }
    )


def test_merged_banks_have_the_duration_of_their_bonds_together(tmp_path):
    banks = [
        sheet(b, day=MARCH, securities=x, securities_duration=d)
        for b, x, d in [("A", 300, 1), ("B", 100, 5)]
    ]
    merger = [{"date": "2024-05-01", "entity": "B", "event": "merger", "successor": "A"}]
    results = solve(tmp_path, SHOCKED, balance_sheets=banks, events=merger)
    assert by_quarter(results, "adverse", "A", "bond_prices")[1] == pytest.approx(-8)


def test_the_new_columns_are_read_under_spanish_headers(tmp_path):
    rows = (
        "Fecha;Entidad;Activo total;Patrimonio;Resultado antes de previsiones;Títulos valores;"
        "Duración;Brecha de tasas;Posición en moneda extranjera\n"
        "30/06/2024;A;2000;100;40;400;2,5;-400;-50\n"
    )
    results = solve(tmp_path, SHOCKED, balance_sheets=rows)
    flows = ["income", "bond_prices", "interest_margin", "exchange_rate"]
    assert [by_quarter(results, "adverse", "A", f)[1] for f in flows] == pytest.approx(
        [10, -10, -1, -10]
    )


def test_the_baseline_is_scored_against_the_ratio_a_year_later(tmp_path):
    days = {"2022-06-30": 100, "2023-06-30": 130, JUNE: 130}
    banks = [
        sheet("A", capital, day, rwa=1000, pre_provision_income=20) for day, capital in days.items()
    ]
    make_project(tmp_path, PLAIN, balance_sheets=banks)
    for day in days:
        results = run_models(tmp_path, day, "solvency", "backtest")
    [row] = results["backtests"].itertuples()
    assert [row.forecast, row.outcome, row.naive] == pytest.approx([0.12, 0.13, 0.10])
    [record] = results["backtest_record"].itertuples()
    assert [record.error, record.naive_error] == pytest.approx([0.01, 0.03])


@pytest.mark.slow
@pytest.mark.parametrize(("name", "day"), [("brazil_banks", "2008Q4"), ("us_banks", "2011Q3")])
def test_real_systems_run_as_they_are(tmp_path, name, day):
    results = run_models(copy_public(name, tmp_path), day, "solvency")
    banks = results["roster"].query("model == 'data' and included")["bank"]
    for scenario in ("baseline", "adverse", "severe"):
        assert set(verdicts(results, scenario).index) == set(banks)
    insolvent = [
        bank for bank, rule in results.breaches if rule == "no_capital" and bank in set(banks)
    ]
    assert set(verdicts(results, "baseline")["verdict"][insolvent]) <= {"fails", "below_minimum"}
    shortfalls = results["solvency"].groupby("scenario")["shortfall"].sum()
    assert 0 < shortfalls["baseline"] < shortfalls["adverse"] < shortfalls["severe"]
