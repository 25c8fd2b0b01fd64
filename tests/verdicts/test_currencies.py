"""Amounts in several currencies."""

import pandas as pd
import pytest

from prudens.tasks import MODELS
from tests.commands import prudens
from tests.projects import QUARTERS, interbank, loans, placements, spreads
from tests.support import assert_same_figures, make_project, run_models
from tests.verdicts.systems import JUNE, MARCH, add, book, exposures, sheet

IN_DOLLARS = 'base_currency = "USD"'
RATE = f"date,currency,rate\n{JUNE},UYU,0.025\n"


def test_pesos_and_dollars_are_converted_before_they_are_added(case):
    folder = add(case("two_currencies", IN_DOLLARS), "exchange_rates.csv", RATE)
    results = run_models(folder, "2024Q2", "credit")
    assert exposures(results) == {"Alfa": pytest.approx(1000)}
    assert results.breaches["Alfa", "credit_shortfall"] == pytest.approx(305, abs=1)
    shown = results["currency_exposures"].set_index("currency")
    assert shown["amount"].to_dict() == {"USD": 500, "UYU": 500}
    assert shown.loc["UYU", ["share", "rate"]].tolist() == [0.5, 0.025]
    page = (folder / prudens(folder, "report").ok().out.strip()).read_text(encoding="utf-8")
    assert "Loans by currency" in page
    assert "UYU" in prudens(folder, "show", "currency_exposures", "--run", results.run.run_id).out


@pytest.mark.parametrize(
    ("settings", "rates", "phrases"),
    [
        ("", "", ["USD, UYU", "base_currency"]),
        ("", RATE, ["USD, UYU", "base_currency"]),
        (IN_DOLLARS, "", ["in UYU, for which exchange_rates has no rate"]),
        (IN_DOLLARS, f"date,currency,rate\n{JUNE},USD,40\n", ["in UYU", "It has USD"]),
        (IN_DOLLARS, f"{RATE}{JUNE},USD,40\n", ["a rate of 40"]),
    ],
)
def test_currencies_that_cannot_be_converted_are_refused_by_name(case, settings, rates, phrases):
    folder = case("two_currencies", settings)
    if rates:
        add(folder, "exchange_rates.csv", rates)
    prudens(folder, "check").refused(*phrases)


@pytest.mark.slow
def test_a_system_stated_in_two_currencies_has_the_figures_of_one(tmp_path):
    # Powers of two, so that not even the last bit may differ.
    rates = dict(zip(QUARTERS, [1 / 16, 1 / 32, 1 / 64], strict=True))
    plain = interbank() | {"loans": loans(), "placements": placements()}
    plain["loans"] = [
        row
        | {
            "provisions": 0.25,
            "mortgage_collateral": n % 3,
            "undrawn": n % 5,
            "other_collateral": n % 2,
        }
        for n, row in enumerate(plain["loans"])
    ]

    def stated(rows):
        frame = pd.DataFrame(rows)
        amounts = frame.select_dtypes("number").columns.drop("pd", errors="ignore")
        foreign = frame.index % 2 == 1
        frame[amounts] = frame[amounts].div(frame["date"].map(rates).where(foreign, 1), axis=0)
        return frame.assign(currency=["uyu" if each else "US$" for each in foreign])

    settings = f"{IN_DOLLARS}\n[stress]\ndraws = 2000\n"
    quotes = pd.DataFrame({"date": QUARTERS, "UYU": rates.values()})
    one = make_project(tmp_path / "one", settings, **plain, cds_spreads=spreads())
    mixed = {name: stated(rows) for name, rows in plain.items()}
    two = make_project(
        tmp_path / "two", settings, **mixed, cds_spreads=spreads(), exchange_rates=quotes
    )
    others = [spec.name for spec in MODELS if spec.name != "solvency"]
    first, second = (run_models(folder, QUARTERS[-1], *others) for folder in (one, two))
    assert {first.run.statuses[name] for name in ("credit", "contagion", "stress")} == {"done"}
    assert len(second["currency_exposures"])
    assert_same_figures(first, second, except_for=["currency_exposures", "loan_currencies"])
    # Solvency adds up each currency apart, so there the last bits do differ.
    first, second = (run_models(folder, QUARTERS[-1], "solvency") for folder in (one, two))
    for table in ("capital_paths", "breach_probabilities"):
        frames = (run[table].drop(columns="run_id") for run in (first, second))
        pd.testing.assert_frame_equal(*frames, rtol=1e-9)


def test_a_snapshot_takes_the_last_rate_up_to_its_own_date(tmp_path):
    folder = make_project(
        tmp_path,
        IN_DOLLARS,
        loans=book("Late", 10, 100, MARCH, currency="UYU") + book("Alfa", 10, 100, currency="UYU"),
        exchange_rates="date,UYU\n2024-01-31,0.5\n2024-06-28,0.25\n2024-07-01,0.125\n",
    )
    results = run_models(folder, "2024-07-31", "credit")
    assert exposures(results) == {"Late": 500, "Alfa": 250}
    assert results.message("old_exchange_rate").count("rate of") == 1


@pytest.mark.parametrize(
    ("cell", "reason"),
    [("??", "no_exchange_rate"), ("EUR", "no_exchange_rate"), ("", "currency_left_blank")],
)
def test_a_loan_in_no_known_currency_stops_its_bank_alone(tmp_path, cell, reason):
    bad = book("Beta", 10, currency="USD")
    bad[0]["currency"] = cell
    folder = make_project(
        tmp_path,
        IN_DOLLARS,
        loans=book("Alfa", 10, 400, currency="UYU") + bad,
        balance_sheets=[sheet("Alfa"), sheet("Beta")],
        exchange_rates=f"{RATE}2024-07-31,EUR,1.1\n",
    )
    results = run_models(folder, "2024Q2", "credit")
    assert exposures(results) == {"Alfa": 100}
    assert reason in results.reasons("Beta")
    assert set(results["roster"].query("bank == 'Beta'")["reason"]) == {"no_exchange_rate"}


def test_one_currency_needs_no_setting_and_a_bad_cell_refuses_no_file(tmp_path):
    rows = book("Alfa", 10, moneda="UYU") + book("Beta", 10, moneda="#REF!")
    results = run_models(make_project(tmp_path, loans=rows), "2024Q2", "credit")
    assert exposures(results) == {"Alfa": 100}
    assert "no_exchange_rate" in results.reasons("Beta")


def test_empty_cells_beside_one_currency_are_a_warning_until_the_base_is_named(tmp_path):
    rows = book("Alfa", 5, currency="USD") + book("Alfa", 5, currency=None)
    assert (
        "currency_assumed"
        in run_models(make_project(tmp_path, loans=rows), JUNE, "credit").reasons()
    )
    rates = f"date,USD\n{JUNE},40\n"
    named = make_project(tmp_path, 'base_currency = "UYU"', exchange_rates=rates)
    assert exposures(run_models(named, JUNE, "credit")) == {"Alfa": 50 * 40 + 50}


def test_a_register_that_is_already_converted_only_has_its_currencies_told_apart(case):
    folder = case("two_currencies", '[intake]\nalready_converted = ["loans"]')
    results = run_models(folder, "2024Q2", "credit")
    assert exposures(results) == {"Alfa": 20_500}
    assert results["currency_exposures"]["amount"].tolist() == [500, 20_000]


def test_past_snapshots_need_no_rate_to_give_cohorts(tmp_path):
    rows = [
        row | {"status": "overdue" if day != "2023-12-31" and number < 2 else "current"}
        for day in ("2023-12-31", MARCH, JUNE)
        for number, row in enumerate(book("Alfa", 20, 400, day, currency="UYU"))
    ]
    folder = make_project(tmp_path, IN_DOLLARS, loans=rows, exchange_rates=RATE)
    cohorts = run_models(folder, JUNE, "credit")["default_cohorts"]
    assert cohorts[["loans", "defaults"]].to_numpy().tolist() == [[20, 2]]


def test_two_headers_for_a_column_that_was_once_ignored_refuse_no_file(tmp_path):
    rows = book("Alfa", 5, moneda="UYU", divisa="UYU")
    assert (
        "rival_headers" in run_models(make_project(tmp_path, loans=rows), JUNE, "credit").reasons()
    )


def test_a_file_that_drops_its_currencies_or_groups_is_a_warning(tmp_path):
    folder = make_project(tmp_path, IN_DOLLARS, exchange_rates=f"date,UYU\n{MARCH},0.025\n")
    march = pd.DataFrame(book("Alfa", 5, day=MARCH, currency="UYU", group="G"))
    add(folder, "loans/03.csv", march.to_csv(index=False))
    add(folder, "loans/06.csv", pd.DataFrame(book("Alfa", 5)).to_csv(index=False))
    assert "column_dropped" not in run_models(folder, MARCH, "credit").reasons()
    assert "no column currency, group," in run_models(folder, JUNE, "credit").message(
        "column_dropped"
    )


def test_a_column_of_currencies_that_is_read_is_no_warning_wherever_it_stands(tmp_path):
    sheets = f"currency,date,entity,capital,tier1\nUYU,{JUNE},A,5,4\nUSD,{JUNE},B,5,4\n"
    folder = make_project(tmp_path, IN_DOLLARS, balance_sheets=sheets, exchange_rates=RATE)
    assert "several currencies" not in prudens(folder, "check").ok().out


def test_a_wide_file_may_say_when_its_rows_were_published(tmp_path):
    rates = (
        "date,available_from,UYU,EUR\n2024-06-27,2024-06-28,0.5,1\n2024-06-28,2024-07-02,0.25,1\n"
    )
    loans = book("Alfa", 10, currency="UYU")
    folder = make_project(tmp_path, IN_DOLLARS, loans=loans, exchange_rates=rates)
    found = [exposures(run_models(folder, day, "credit")) for day in (JUNE, "2024-07-02")]
    assert found == [{"Alfa": 50}, {"Alfa": 25}]
