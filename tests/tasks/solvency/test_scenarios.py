"""Scenarios from history, from factors and from files."""

import shutil

import numpy as np
import pandas as pd
import pytest

from prudens.engine.project import Project
from prudens.engine.reproduce import reproduce
from prudens.schemas.errors import PrudensError
from tests.support import make_project, public, run_models
from tests.tasks.solvency.systems import PLAIN, by_quarter, solve
from tests.verdicts.systems import JUNE, book, sheet

DAYS = pd.date_range(end=JUNE, periods=40, freq="QE")
# Six quarters, from 2018Q1, have eight times the defaults.
CRISIS = (DAYS >= "2018-03-31") & (DAYS <= "2019-06-30")
SETTINGS = f"""
base_currency = "UYU"
[intake]
publication_lag_days = {{ default_history = 0 }}
[credit]
factors = {{ jobless = "up" }}
weights = {{ "1" = {{ jobless = 1 }} }}
lags = {{ jobless = 1 }}
{PLAIN}
[solvency.scenarios]
again = {{ replay = "2018Q1" }}
both = {{ replay = "2018Q1", depreciation = 0.2, pd_multiple = 2 }}
ancient = {{ replay = "1930Q1" }}
slump = {{ factors = {{ Jobless = [12, 19, 5] }} }}
unknown = {{ factors = {{ rainfall = 0 }} }}
notch = {{ downgrade = 0.5 }}
"""


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    after = np.where(DAYS >= "2018-03-31", 1, 0)
    cohorts = [
        pd.DataFrame(
            {"date": DAYS, "rating": rating, "loans": 1e6, "defaults": rate * (1 + 7 * CRISIS)}
        )
        for rating, rate in {"1": 2000, "2": 10_000}.items()
    ]
    return solve(
        tmp_path_factory.mktemp("history"),
        SETTINGS,
        loans=book("A", 100, pd=None),
        balance_sheets=[sheet("A", 900, securities=100, fx_position=-10)],
        default_history=pd.concat(cohorts),
        macro_factors=pd.DataFrame({"date": DAYS, "factor": "jobless", "value": 5 + 7 * CRISIS}),
        rates=pd.DataFrame({"date": DAYS, "rate": 0.03 + 0.04 * after}),
        exchange_rates=pd.DataFrame({"date": DAYS, "currency": "USD", "rate": 20 + 10 * after}),
    )


def shocks(results, scenario):
    return results["solvency_system"].query("scenario == @scenario").set_index("quarter")


def test_a_replay_lives_through_the_losses_rates_and_currency_of_its_stretch(history):
    again, both = shocks(history, "again"), shocks(history, "both")
    multiples = again["pd_multiple"]
    assert again.loc[1:, "rate_shift"].tolist() == pytest.approx([0.04] * 12)
    assert again.loc[1:, "depreciation"].tolist() == pytest.approx([0.5] * 12)
    assert [both["pd_multiple"][3], both["depreciation"][3]] == pytest.approx(
        [2 * multiples[3], 0.8]
    )
    written_off = by_quarter(history, "again", "A", "write_offs")
    assert written_off[:7].sum() == pytest.approx(1000 * (1 - 0.984**6), 0.05)
    assert written_off[10] == pytest.approx(1000 * 0.984**6 * 0.998**3 * 0.002, 0.05)


def test_a_replay_of_what_the_history_lacks_is_not_run(history):
    assert shocks(history, "ancient").empty
    assert history.reasons("ancient") == {"solvency_replay_unknown"}


def test_the_severe_scenario_is_at_least_as_bad_as_the_worst_past(history):
    adverse, severe, again = (shocks(history, name) for name in ("adverse", "severe", "again"))
    assert severe["pd_multiple"].sum() >= again["pd_multiple"].sum()
    assert (severe["pd_multiple"] >= adverse["pd_multiple"]).all()
    assert adverse["pd_multiple"].min() == 1 < adverse["pd_multiple"].max()
    assert [severe["rate_shift"][1], severe["depreciation"][1]] == pytest.approx([0.04, 0.5])


def test_factors_act_through_the_credit_models_weights_and_lags(history):
    multiples = shocks(history, "slump")["pd_multiple"]
    # The factor is 0 at 5 and grows in a line, so 19 is twice 12. It acts a quarter later.
    assert multiples[3] / multiples[2] == pytest.approx(2, 0.05)
    assert multiples[1] < 1 < multiples[2]
    written_off = by_quarter(history, "slump", "A", "write_offs")[2]
    long_run, factor = 0.002 * (1 + 7 * 6 / 40), 39 / 6
    assert written_off == pytest.approx(1000 * long_run * factor, 0.1)
    assert "solvency_factors_idle" in history.reasons("unknown")


def test_half_a_notch_takes_half_of_the_loans_to_the_next_rating(history):
    base, notch = (
        by_quarter(history, name, "A", "write_offs")[1] for name in ("baseline", "notch")
    )
    assert notch / base == pytest.approx((1 + 5) / 2, 0.05)


def test_with_no_cohorts_the_worst_stretch_is_read_from_net_income(tmp_path):
    banks = [
        sheet("A", 900, day, loans_total=1000, net_income=-70 if bad else 20)
        for day, bad in zip(DAYS, CRISIS, strict=True)
    ]
    results = solve(
        tmp_path, PLAIN + '[solvency.scenarios.again]\nreplay = "2019Q1"', balance_sheets=banks
    )
    # Income was 90 lower, which is nine times the usual loss of 1% of the loans.
    assert shocks(results, "again")["pd_multiple"][2] == pytest.approx(10, 0.1)
    assert "solvency_worst_stretch" in results.reasons()


def test_a_home_currency_depreciates_as_its_rate_falls(tmp_path):
    rates = pd.DataFrame(
        {"date": DAYS, "currency": "UYU", "rate": np.where(DAYS < "2020", 0.05, 0.04)}
    )
    settings = f'base_currency = "USD"{PLAIN}home_currency = "UYU"'
    results = solve(tmp_path, settings, balance_sheets=[sheet("A")], exchange_rates=rates)
    assert shocks(results, "severe")["depreciation"][1] == pytest.approx(0.25)


def test_the_federal_reserves_file_loads_as_it_is_and_the_run_outlives_it(tmp_path):
    shutil.copy(public("capital_projection") / "fed_2026_scenarios.csv", tmp_path / "fed.csv")
    settings = PLAIN + 'scenario_files = ["fed.csv"]\nrate_series = "5-year Treasury yield"'
    loans = book("A", 100, mortgage_collateral=12)
    results = solve(tmp_path, settings, balance_sheets=[sheet("A", securities=100)], loans=loans)
    severe = shocks(results, "Supervisory Severely Adverse")
    assert severe["pd_multiple"][[1, 7]].tolist() == pytest.approx(
        np.exp(0.25 * np.array([1.4, 5.5]))
    )
    assert severe["collateral_haircut"][8] == pytest.approx(1 - 227.3 / 323.4)
    assert severe["rate_shift"][1] == pytest.approx(-0.013)
    assert len(shocks(results, "Supervisory Baseline")) == 13
    (tmp_path / "fed.csv").unlink()
    make_project(tmp_path, PLAIN)
    assert reproduce(results.warehouse, results.run).agrees


def with_file(folder, text, more=""):
    (folder / "paths.csv").write_bytes(text if isinstance(text, bytes) else text.encode("cp1252"))
    return make_project(folder, PLAIN + f'scenario_files = ["paths.csv"]\n{more}')


def test_a_spanish_file_with_no_history_warns_that_its_start_is_unknown(tmp_path):
    text = "Escenario;Fecha;Desempleo\r\nCaída;2025 T1;8,5\r\nCaída;2025 T2;10,5\r\n;;\r\n"
    with_file(
        tmp_path,
        text,
        'sensitivities = { desempleo = 0.5 }\n[solvency.scenarios."Caída"]\nrate_shift = 0.01',
    )
    (tmp_path / "data/balance_sheets.csv").write_text(
        pd.DataFrame([sheet("A", loans_total=9)]).to_csv(index=False)
    )
    results = run_models(tmp_path, JUNE, "solvency")
    found = shocks(results, "Caída")
    assert [*found["pd_multiple"][1:3], found["rate_shift"][1]] == pytest.approx([1, np.e, 0.01])
    assert "solvency_start_unknown" in results.reasons("Caída")


SAVED_BY_EXCEL = """Supuestos del ejercicio;;;;
Escenario;Fecha;PIB;Vivienda;Observaciones
Observado;31/12/2024;2,3;1.323;revisado
Caída;31/03/2025;(8,9);1.290;
;30/06/2025;−6,7;1.210;
CAIDA;30/09/2025;1;1.150;
"""


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_file_is_read_as_a_spreadsheet_saves_it(tmp_path, kind):
    content = SAVED_BY_EXCEL.encode("utf-16")
    if kind == "xlsx":
        cells = pd.DataFrame(line.split(";") for line in SAVED_BY_EXCEL.splitlines())
        cells.to_excel(tmp_path / "book.xlsx", header=False, index=False)
        content = (tmp_path / "book.xlsx").read_bytes()
    [(name, found)] = Project.load(with_file(tmp_path, content)).settings.solvency.scenarios.items()
    assert name == "Caída"
    assert found.factors == {"PIB": [-8.9, -6.7, 1], "Vivienda": [1290, 1210, 1150]}
    assert found.factors_now == {"PIB": 2.3, "Vivienda": 1323}


def test_a_misspelt_series_or_home_currency_is_named(tmp_path):
    settings = f"""base_currency = "UYU"{PLAIN}
        home_currency = "UYO"
        rate_series = "yeild"
        sensitivities = {{ jobless = 0.2, grwoth = -0.1 }}
        scenarios.slump.factors = {{ Jobless = [5, 9], growth = [1, -4], yield = [3, 6] }}
    """
    results = solve(tmp_path, settings, loans=book("A", 10), balance_sheets=[sheet("A")])
    assert "nothing: yeild, grwoth." in results.message("solvency_series_unknown")
    assert "UYO" in results.message("solvency_all_foreign")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "no header with a column of dates"),
        (b"PK\x03\x04\x00\x00", "paths.csv: the workbook is damaged"),
        ("Date,X,x\n2025 Q1,1,2", "'x' repeats another header"),
        ("Date,X\n2025 Q1,1\n2025 Q3,2", "one row for each quarter"),
        ("Date,X\n2025 Q1,1\n2025 Q1,2", "one row for each quarter"),
        ("Date,X,Y\n2025 Q1,1,\n2025 Q2,2,3", "has 'Y' at only one of"),
        ("Date,X\n2025 Q1,5%", "line 2, column X: '5%' is not a number"),
        ("Date,X\n2025 Q1,1,5", "line 2: the row has 3 cells where the table has 2"),
        ("Date;X\n2025 Q1;1.250", "'1.250' is ambiguous"),
        ("Date,X\n01/01/2025,1\n01/04/2025,2", "'01/04/2025' is ambiguous"),
        ("Date,X\n2025 Q1,1e999", "too large"),
        ("Date,,X\n2025 Q1,1,2", "has figures but no header"),
        ("Date,X\n,1", "column Date: the cell is empty"),
        ("Date,X\nsoon,1", "line 2, column Date: 'soon' is not a date"),
        ("Scenario Name,Date,X\nActual,2024 Q4,1", "only the past"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, fault):
    with pytest.raises(PrudensError, match=fault):
        Project.load(with_file(tmp_path, text))


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ('scenario_files = ["none.csv"]', "none.csv, which is no file"),
        ('test_scenario = "sever"', "Did you mean 'severe'"),
        ("[solvency.scenarios.baseline]", "the baseline's"),
        ("[solvency.scenarios.x]\nrate_shift = 2", "less than 1"),
        ("[solvency.scenarios.x]\ndepreciation = []", "depreciation"),
    ],
)
def test_bad_settings_are_refused(tmp_path, settings, fault):
    with pytest.raises(PrudensError, match=fault):
        Project.load(make_project(tmp_path, PLAIN + settings))
