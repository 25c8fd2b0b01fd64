"""The outlook in the report."""

import pandas as pd
import pytest

from tests.pages import HOSTILE, report, words
from tests.tasks.outlook.panels import AS_OF, cohorts, register, run, system


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder, banks = tmp_path_factory.mktemp("view"), [HOSTILE["North"], "South"]
    loans = register(bank=banks * 100, mortgage_collateral=125.0)
    earlier = loans.assign(date="2019-09-30", rating=["weak"] * 50 + ["good"] * 150)
    sheets = {"date": AS_OF, "entity": banks, "total_assets": 2e4, "capital": [5000, 100]}
    data = {"loans": pd.concat([earlier, loans]), "balance_sheets": sheets}
    return folder, run(folder, default_history=cohorts(), **data)


def test_the_report_gives_the_figures_and_names_the_bank_with_little_capital(project):
    folder, results = project
    page, row = report(folder), system(results)
    section = words(page, "outlook")
    assert f"{100 * row.default_rate:.2f}% of performing borrowers are expected" in section
    for title in ("Where the cycle is now", "Loss given default", "Rating migration"):
        assert title in section
    assert HOSTILE["North"] in section
    assert HOSTILE["North"] not in page
    south = results["outlook"].query("bank == 'South' and level == 0.99").iloc[0]
    assert f"takes {south['var']:.0f}% of its capital" in words(page)
    assert words(page).count("% of its capital") == words(page).count(f"{south['var']:.0f}% of its")
    assert "an unsecured balance is lost in full" in words(page, "assumptions")


def test_the_report_in_spanish(project):
    page = report(project[0], "--language", "es")
    assert "Dónde está hoy el ciclo" in words(page, "outlook")
    assert "se pierde por completo" in words(page, "assumptions")


@pytest.mark.slow
def test_cohorts_alone_have_a_section(tmp_path):
    run(tmp_path, default_history=cohorts())
    assert "only PDs are forecast" in words(report(tmp_path), "outlook")
