"""Actual capital, the roster, and datasets held against each other."""

import re

import pytest
from scipy import stats

from prudens.engine.ingest import check
from prudens.engine.project import Project
from prudens.report.summary import summarise
from tests.commands import prudens
from tests.pages import report, words
from tests.support import make_project, run_models

DAY = "2024-06-30"


def sheet(entity, assets=1000, capital=100, **columns):
    return {"date": DAY, "entity": entity, "total_assets": assets, "capital": capital} | columns


def system(results):
    rows = results["roster"].query("model == 'data'")
    return dict(zip(rows.bank, rows.reason, strict=True))


@pytest.mark.parametrize(
    ("name", "day", "bank", "capital"),
    [("insolvent", "2020Q4", "Broke", -30), ("negative_capital", "2024Q2", "Alfa", -300)],
)
def test_a_bank_with_no_capital_has_failed_and_heads_the_first_page(case, name, day, bank, capital):
    found = run_models(folder := case(name), day)
    assert found.breaches[bank, "no_capital"] == capital
    row = found["stress_banks"].set_index("bank").loc[bank]
    assert (row.failure_probability, row.together_probability) == (1, 0)
    assert row.shortfall >= -capital
    assert found["stress_waterfall"].set_index("bank").outcome[bank] == "direct"
    assert found["credit_adequacy"].set_index("bank").capital[bank] == capital
    page = report(folder)
    assert f"Confidential {bank} has no capital left" in words(page, "summary")
    first_row = words(page, "summary").split("Why it needs attention ")[1]
    assert re.match(rf"{bank} ([^A-Za-z]|today)*▲ No capital left", first_row)
    assert "to fail is to lose over 40% of capital" in words(page, "summary")
    assert f"Its actual capital is −{-capital}" in words(page, "banks")
    parts = {part.heading.split(" (")[0]: part.lines for part in summarise(found.for_report).parts}
    assert parts["Breaches"][0].startswith(f"{bank} has no capital left")
    assert "provisions and required capital" in parts["Loan losses"][1]


def test_balance_sheets_alone_show_a_bank_with_no_capital(tmp_path):
    sheets = [sheet("Sound"), sheet("Bare", capital=0), sheet("Terse", assets=None, capital=-1)]
    found = run_models(make_project(tmp_path, balance_sheets=sheets), DAY, "credit")
    assert found.run.statuses == {"credit": "skipped"}
    assert found.breaches.keys() == {("Bare", "no_capital"), ("Terse", "no_capital")}
    assert "Bare" in prudens(tmp_path, "show", "breaches").ok().out
    assert "it reports -1.00. Also in breach: Bare." in words(report(tmp_path), "summary")


def test_a_failed_bank_takes_its_creditors_down_in_every_draw(tmp_path):
    claims = [{"date": DAY, "lender": "Sound", "borrower": "Broke", "amount": 41}]
    sheets = [sheet("Sound"), sheet("Broke", capital=-1)]
    found = run_models(
        make_project(tmp_path, balance_sheets=sheets, interbank_exposures=claims), DAY
    )
    banks = found["stress_banks"].set_index("bank")
    assert (banks.direct_probability["Broke"], banks.contagion_probability["Sound"]) == (1, 1)
    assert banks.capital_needed["Sound"] == pytest.approx(41 / 0.4)


def test_a_blank_cell_names_its_bank_and_is_no_improvement(case):
    folder = case("blank_capital_drops_bank")
    run_models(folder, "2024Q1")
    found = run_models(folder, "2024Q2")
    assert system(found)["Este"] == "no_capital_figure"
    page = report(folder)
    assert "and none got better" in words(page, "summary")
    assert "Este is left out of the banking system" in words(page, "summary")
    assert "Without Este, and so not counted as better" in words(page, "summary")
    assert "Banking system Out 1 No figure for capital Este" in words(page, "notes")


def test_a_breach_that_can_no_longer_be_tested_stays_on_the_first_page(tmp_path):
    sheets = [sheet("A", capital=-5, date="2024-03-31"), sheet("A", capital=None), sheet("B")]
    make_project(tmp_path, balance_sheets=sheets)
    for day in ("2024Q1", "2024Q2"):
        run_models(tmp_path, day)
    assert "now without figures: A." in words(report(tmp_path), "summary")


def test_the_central_bank_is_not_one_of_the_banks(case):
    found = run_models(case("central_bank_in_system"), "2024Q2", "contagion")
    assert found["contagion_banks"].set_index("bank").assets_lost_share["Este"] == 500 / 1500
    assert system(found)["Banco Central"] == "central_bank"
    assert "Este, Norte, Sur" in found.message("banks_assumed")


def test_only_a_current_placement_makes_a_counterparty(tmp_path):
    placed = [
        {"date": day, "holder": "A", "entity": entity, "amount": 10}
        for day, entity in (("2015-06-30", "B"), (DAY, "Abroad"))
    ]
    sheets = [sheet(name) for name in ("A", "B", "Abroad")]
    found = run_models(make_project(tmp_path, balance_sheets=sheets, placements=placed), DAY)
    assert system(found) == {"A": "assumed", "B": "assumed", "Abroad": "counterparty"}


def test_a_bank_with_no_row_in_entities_is_named(tmp_path):
    sheets, marks = [sheet(name) for name in "ABC"], "entity,supervised\nA,yes\nC,no"
    found = run_models(make_project(tmp_path, balance_sheets=sheets, entities=marks), DAY)
    assert system(found) == {"A": "supervised", "B": "not_marked", "C": "not_supervised"}
    assert "whether they are supervised: B." in words(report(tmp_path), "summary")


def test_a_register_in_another_unit_is_warned_of_and_fails_the_bank_once_mended(case):
    folder = case("register_in_other_unit")
    warning = "Alfa hold as little as 0.083% of their total assets"
    assert warning in prudens(folder, "check").ok().out
    found = run_models(folder, "2024Q2")
    assert warning in words(report(folder), "summary")
    assert warning in " ".join(
        line for part in summarise(found.for_report).parts for line in part.lines
    )
    scaled = "sources = [{ path = 'loans.csv', dataset = 'loans', scale = 1000 }]"
    mended = run_models(case("register_in_other_unit", scaled), "2024Q2")
    [bank] = mended["stress_banks"].itertuples()
    exact = stats.binom.sf(4, 200, 0.03)
    assert bank.failure_probability == pytest.approx(exact, abs=4 * bank.failure_probability_se)
    assert "far_below_total_assets" not in mended.reasons()


@pytest.mark.parametrize(
    ("slip", "reason"),
    [
        ({}, None),
        ({"balance": 33_000}, "above_total_assets"),
        ({"loans_total": 900}, "differs_from_balance_sheet"),
        ({"provisions": 5000}, "provisions_above_balance"),
        ({"placed": 0.1}, "far_below_total_assets"),
        ({"placed": 100_000}, "above_total_assets"),
        ({"lent": 0.05}, "differs_from_balance_sheet"),
        ({"lent": 500}, "differs_from_balance_sheet"),
        ({"capital": 100_000}, "capital_above_assets"),
        ({"capital": 0.1}, "capital_far_below_assets"),
    ],
)
def test_check_holds_the_datasets_against_each_other(tmp_path, slip, reason):
    usual = {
        "balance": 500,
        "loans_total": 520,
        "provisions": 5,
        "placed": 100,
        "lent": 50,
        "capital": 100,
    }
    given = usual | slip
    book = {"date": DAY, "bank": "A", "borrower": 1, "rating": 3}
    make_project(
        tmp_path,
        balance_sheets=[
            sheet(
                "A", 1000, given["capital"], loans_total=given["loans_total"], interbank_assets=50
            ),
            sheet("B"),
        ],
        loans=[book | {"balance": given["balance"], "provisions": given["provisions"]}],
        placements=[{"date": DAY, "holder": "A", "entity": "X", "amount": given["placed"]}],
        interbank_exposures=[
            {"date": DAY, "lender": "A", "borrower": "B", "amount": given["lent"]}
        ],
    )
    found = {note.reason for note in check(Project.load(tmp_path)).notes}
    assert reason in found if reason else not found


@pytest.mark.parametrize(
    ("name", "model", "said"),
    [
        ("ancient_history", "credit", "default_history ends on 2009-12-31, 174 months before"),
        ("ancient_history", "credit", "U end on or before 2009-12-31"),
        ("frozen_cds_in_jpod", "stability", "The CDS quote of Dos has not moved since"),
        ("limit_in_percent", "stability", "stability.limits is 200, which means 20,000%"),
        ("pd_scale_skips_loans", "stress", "'PDs times five' moves nothing"),
        ("pd_scale_skips_loans", "stress", "pd_scale has no effect"),
    ],
)
def test_what_puts_a_verdict_in_doubt_is_on_the_first_page(case, name, model, said):
    run_models(folder := case(name), "2024Q2", model)
    assert said in words(report(folder), "summary")
