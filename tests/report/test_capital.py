"""What the first page and the annex put first, where many banks are short of capital."""

import re

import pytest

from tests.pages import report, words
from tests.projects import QUARTERS
from tests.support import make_project, run_models

_, MARCH, JUNE = QUARTERS
# Assets, and capital in March and June. Risk-weighted assets are half of the assets.
BANKS = {
    "Atom": (2, -5, -9),
    "Giant": (20_000, 900, 500),
    "Large": (2000, 10, -10),
    "Minor": (200, 5, 4),
    "Rich": (200, 180, 90),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    sheets = [
        {"date": day, "entity": bank, "total_assets": assets, "rwa": assets / 2, "capital": capital}
        | {"fx_position": -assets / 100}
        for bank, (assets, *capitals) in BANKS.items()
        for day, capital in zip((MARCH, JUNE), capitals, strict=True)
    ]
    settings = "[solvency.scenarios.adverse]\ndepreciation = 0.3"
    folder = make_project(tmp_path_factory.mktemp("capital"), settings, balance_sheets=sheets)
    for day in (MARCH, JUNE):
        run_models(folder, day, "solvency", "warning")
    return folder


@pytest.fixture(scope="module")
def page(folder):
    return report(folder)


def test_of_banks_with_the_same_breaches_the_one_that_lacks_most_comes_first(page):
    table = words(page, "summary").split("Why it needs attention")[1].split("What is breached")[0]
    assert re.findall("|".join(BANKS), table) == ["Large", "Atom", "Giant", "Minor", "Rich"]
    # A bank that is under its minimum today is so in the test too, which goes without saying.
    assert "▲ Under its minimum capital" in table
    assert "in the test" not in table


def test_today_s_breaches_come_before_the_test_s_and_the_largest_first(page):
    found = re.findall(
        r"(\w+) (?:is under its minimum capital )?(today|starts)\b", words(page, "findings")
    )
    by_size = ["Giant", "Large", "Atom", "Minor"]
    assert found == [(bank, when) for when in ("today", "starts") for bank in by_size]


def test_what_got_worse_names_the_weak_banks_and_the_cause(folder, page):
    summary = words(page, "summary")
    # Of 11,201 in weighted assets, capital goes from 1,090 to 575.
    assert "Capital ratio: down from 9.73% to 5.13%, mainly from capital." in summary
    assert "Capital ratio: down for Large (" in summary
    spanish = words(report(folder, "--language", "es"), "solvency")
    assert "En total, 4 bancos caen por debajo de su mínimo" in spanish


def test_a_bank_that_breaches_on_leverage_alone_is_said_to(tmp_path):
    sheet = {"date": JUNE, "entity": "Geared", "total_assets": 1000, "capital": 20, "rwa": 50}
    run_models(make_project(tmp_path, balance_sheets=[sheet]), JUNE, "solvency")
    row = "Geared ▲ 40.0% ▲ Under its minimum capital; its leverage ratio is as low as 2.00%"
    assert row in words(report(tmp_path), "summary")
