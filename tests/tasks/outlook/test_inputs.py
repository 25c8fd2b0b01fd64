"""What each dataset and setting does to the outlook, and what it says when one is absent."""

import numpy as np
import pandas as pd
import pytest

from tests.support import assert_same_figures
from tests.tasks.outlook.panels import AS_OF, cohorts, register, run, system

SECURED = register(mortgage_collateral=125.0)


def prices(trend, name="Precios de vivienda", end=AS_OF):
    days = pd.date_range(end=end, periods=20, freq="QE")
    return pd.DataFrame({"date": days, "factor": name, "value": np.exp(trend * np.arange(20))})


def losses(lgd, **columns):
    days = pd.date_range(end=AS_OF, periods=36, freq="ME")
    return pd.DataFrame({"date": days, "defaulted": 5000, "loss": 5000 * lgd} | columns)


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    return run(tmp_path_factory.mktemp("secured"), loans=SECURED, default_history=cohorts())


def test_a_fully_secured_loan_can_lose(secured):
    assert system(secured).default_rate == pytest.approx(1 - 0.9975**4, rel=0.1)
    # Basel's foundation rule with an unsecured LGD of 1 gives 0.75 x 20% + 0.25.
    assert system(secured).lgd == pytest.approx(0.4, abs=0.04)
    assert {"outlook_no_losses", "outlook_no_prices", "outlook_no_moves"} <= secured.reasons()


def test_the_order_of_the_rows_changes_no_bit(tmp_path):
    loans = register(
        600, balance=np.random.default_rng(0).lognormal(size=600), borrower=[*range(200)] * 3
    )
    first, second = (
        run(tmp_path / str(step), loans=loans[::step], default_history=cohorts()[::step])
        for step in (1, -1)
    )
    assert_same_figures(first, second)


def test_collateral_follows_a_series_that_is_found_by_its_name(secured, tmp_path):
    macro = pd.concat([prices(-0.04), prices(0.04, "household_debt_index")])
    falling = run(tmp_path, loans=SECURED, default_history=cohorts(), macro_factors=macro)
    assert (
        falling["outlook_factors"].query("prices_collateral").factor.item() == "Precios de vivienda"
    )
    assert system(falling).lgd > system(secured).lgd + 0.03


@pytest.mark.slow
def test_a_stale_series_is_not_followed(secured, tmp_path):
    macro, named = prices(0.04, "X", "2017-12-31"), 'collateral_prices = "X"'
    stale = run(tmp_path, "", named, loans=SECURED, default_history=cohorts(), macro_factors=macro)
    assert "outlook_prices_unusable" in stale.reasons()
    assert system(stale).lgd == system(secured).lgd


def test_a_misspelt_series_is_refused(tmp_path):
    data = {"loans": SECURED, "default_history": cohorts(), "macro_factors": prices(0.01, "homes")}
    results = run(tmp_path, "", 'collateral_prices = "hmoes"', may_fail=True, **data)
    assert "'hmoes', which is not in macro_factors" in " ".join(results["notes"]["message"])
    assert results["outlook"].empty


@pytest.mark.parametrize(
    ("loans", "collateral"),
    [(SECURED, 6250), (SECURED, None), (register(), 6250)],
    ids=["both give collateral", "only the register does", "only the losses do"],
)
def test_recorded_losses_calibrate_lgd(loans, collateral, tmp_path):
    rows = pd.concat([losses(0.7, collateral=collateral), losses(1000)[:1]])
    results = run(tmp_path, loans=loans, default_history=cohorts(), loan_losses=rows)
    assert system(results).lgd == pytest.approx(0.7, abs=0.04)
    assert "1 rows" in results.message("outlook_losses_odd")


def test_loans_with_their_own_pds_need_no_history(tmp_path):
    results = run(tmp_path, "loan_pd_months = 3", loans=register(2000, pd=0.01, lgd=0.45))
    row = system(results)
    assert row.default_rate == pytest.approx(1 - 0.99**4, rel=0.001)
    # More loans default in the years when LGD is high.
    assert 0.45 < row.lgd < 0.5
    # Independent defaults would give 1.27.
    assert 2 < row["var"] / row.expected_loss < 5
    assert "outlook_no_cohorts" in results.reasons()


@pytest.mark.slow
@pytest.mark.parametrize(("latest", "least", "most"), [(3, 0.02, 0.03), (1 / 3, 0.01, 0.01001)])
def test_a_loans_own_pd_rises_with_the_cycle_but_never_falls(latest, least, most, tmp_path):
    history = pd.DataFrame(cohorts(40))
    history["defaults"] *= np.where(history["date"] > "2018-06-30", latest, 1)
    results = run(tmp_path, loans=register(pd=0.01), default_history=history)
    assert least * 0.999 <= system(results).default_rate <= most


def test_cohorts_alone_give_pds(tmp_path):
    results = run(tmp_path, default_history=cohorts())
    wanted = [1 - 0.9975**4, 1 - 0.975**4]
    assert results["outlook_pds"]["long_run_pd"].tolist() == pytest.approx(wanted)
    assert results["outlook"].empty


def test_a_bank_with_no_pd_stops_alone(secured, tmp_path):
    loans = SECURED.assign(rating=["good"] * 199 + ["unheard of"])
    results = run(tmp_path, loans=loans, default_history=cohorts())
    assert (
        results["roster"].query("model == 'outlook' and not included").reason.item()
        == "loans_without_pd"
    )
    north = secured["outlook"].query("bank == 'North'")
    assert results["outlook"]["var"].tolist() == north["var"].tolist()
    assert "South" in results.message("outlook_bank_without_pd")


def test_a_borrower_takes_its_worst_rating_even_from_an_overdue_loan(tmp_path):
    bad = register(2, rating="weak", status=["current", "overdue"])
    results = run(tmp_path, loans=pd.concat([register(2), bad]), default_history=cohorts())
    banks, weak = results["outlook"].query("level == 0.99"), results["outlook_pds"]["pd"][1]
    assert banks["default_rate"].tolist() == pytest.approx([weak, weak])
    assert banks["balance"].tolist() == [200, 100]


def test_a_register_of_performing_loans_alone_shows_no_good_quarter(secured, tmp_path):
    days = ["2019-06-30", "2019-09-30", AS_OF]
    loans = pd.concat([register(4000, date=day, status="current") for day in days])
    results = run(tmp_path, loans=loans, default_history=cohorts())
    assert system(results).default_rate == pytest.approx(system(secured).default_rate, rel=0.02)


def test_a_group_defaults_as_one_and_draws_its_lines(tmp_path):
    results = run(tmp_path, loans=register(group="Holding", undrawn=50, pd=0.03))
    row, owed = system(results), 200 * (100 + 0.4 * 50)
    assert row.expected_loss == pytest.approx(0.03 * owed, rel=0.01)
    assert row["var"] == pytest.approx(owed, rel=0.001)


def test_levels_beyond_the_paths_are_left_out_with_a_note(secured):
    assert secured["outlook_system"]["level"].tolist() == [0.9, 0.95, 0.99]
    assert "0.999" in secured.message("outlook_levels_too_high")
