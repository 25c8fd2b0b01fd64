"""From snapshots of a register, whose true chain is known, to the outlook's tables."""

import numpy as np
import pandas as pd
import pytest

from tests.tasks.outlook.panels import AS_OF, MONTH, STATES, YEAR, panel, run, system


@pytest.fixture(scope="module")
def loans():
    return panel()


@pytest.fixture(scope="module")
def quarterly(loans):
    return loans[loans["date"].dt.month % 3 == 0]


@pytest.fixture(scope="module")
def results(quarterly, tmp_path_factory):
    return run(tmp_path_factory.mktemp("quarterly"), loans=quarterly)


def check_against_the_chain(results, loans):
    today = loans[(loans["date"] == AS_OF) & (loans["status"] == "current")]
    truth = today["rating"].map(dict(zip(STATES, YEAR[:, 2], strict=True))).mean()
    row = system(results)
    assert (row.borrowers, row.balance) == (3000, 300_000)
    assert row.default_rate == pytest.approx(truth, rel=0.15)
    assert row.expected_loss == pytest.approx(300_000 * row.default_rate, rel=0.01)
    assert results["outlook_pds"]["long_run_pd"].values == pytest.approx(YEAR[:2, 2], rel=0.1)
    moves = results["migration"].pivot(index="rating", columns="next_rating", values="probability")
    assert moves[STATES].to_numpy() == pytest.approx(YEAR[:2], abs=0.025)


def test_pds_allow_for_migration_and_repayment(results, loans):
    compounded = 1 - (1 - np.linalg.matrix_power(MONTH, 3)[:2, 2]) ** 4
    assert (np.abs(compounded / YEAR[:2, 2] - 1) > 0.25).all()
    check_against_the_chain(results, loans)


@pytest.mark.parametrize("months", [pytest.param(1, marks=pytest.mark.slow), 12])
def test_the_frequency_of_the_snapshots_does_not_matter(months, results, loans, tmp_path):
    rows = loans[loans["date"].dt.month % months == 0]
    other = run(tmp_path, f"cohort_months = {months}", loans=rows)
    check_against_the_chain(other, loans)
    assert system(other).expected_loss == pytest.approx(system(results).expected_loss, rel=0.12)


def test_the_banks_add_up_to_the_system(results):
    banks, whole = results["outlook"].query("level == 0.99"), system(results)
    assert banks["expected_loss"].sum() == pytest.approx(whole.expected_loss)
    assert whole.loss_high < whole["var"] < whole.es <= banks["es"].sum()
    assert set(results["roster"].query("included")["bank"]) == {"North", "South"}


def test_defaults_of_the_last_quarter_count_before_their_cures_are_known(
    results, quarterly, tmp_path
):
    hit = (quarterly["date"] == AS_OF) & (quarterly["borrower"] % 20 == 0)
    worse = run(tmp_path, loans=quarterly.assign(status=quarterly["status"].mask(hit, "overdue")))
    assert system(worse).borrowers == 3000 - (hit & (quarterly["status"] == "current")).sum()
    assert system(worse).default_rate > 1.5 * system(results).default_rate
    assert "outlook_latest_cohort" in worse.reasons()


@pytest.mark.slow
def test_new_identifiers_are_not_taken_for_repayment(results, quarterly, tmp_path):
    renamed = (quarterly["date"] == AS_OF) & (quarterly["bank"] == "North")
    other = run(tmp_path, loans=quarterly.assign(borrower=quarterly["borrower"] + 10**8 * renamed))
    assert "outlook_borrowers_vanish" in other.reasons("North")
    repaid = [r["migration"].query("next_rating == 'repaid'").probability for r in (other, results)]
    assert repaid[0].values == pytest.approx(repaid[1].values, abs=0.01)


@pytest.mark.slow
def test_a_snapshot_with_no_statuses_is_no_quarter_without_defaults(results, quarterly, tmp_path):
    living = quarterly[(quarterly["date"] < AS_OF) | (quarterly["status"] == "current")]
    blank = run(
        tmp_path, loans=living.assign(status=living["status"].mask(living["date"] == AS_OF))
    )
    assert system(blank).default_rate > 0.8 * system(results).default_rate


def test_each_kind_of_move_is_counted(tmp_path):
    days = ["2018-12-31", "2019-06-30", AS_OF]
    paths = {
        "stays": ["1C", "1C", "1C"],
        "falls": ["1C", "1C", "2B"],
        "secured": ["1C", "1C", "1A"],
        "lost": ["1C", "1C", "5"],
        "late": ["1C", "1C", "overdue"],
        "cured": ["1C", "overdue", "1C"],
        "charged off": ["1C", "written_off"],
        "gone": ["1C"],
        "was late": ["overdue", "1C", "1C"],
    }
    rows = [
        {"date": day, "bank": "B", "borrower": who, "balance": 1, "pd": 0.1}
        | ({"rating": "1C", "status": it} if it[0] > "9" else {"rating": it, "status": "current"})
        for who, path in paths.items()
        for day, it in zip(days, path, strict=False)
    ]
    history = pd.DataFrame(
        {"date": ["2017-12-31", days[0]], "rating": "1", "loans": 99, "defaults": 1}
    )
    scale = 'ratings = {1C = "1", 2B = "2"}\nriskless_ratings = ["1A"]\nlost_ratings = ["5"]'
    moves = run(tmp_path, scale, loans=rows, default_history=history)["migration"]
    found = dict(zip(moves["next_rating"], np.round(8 * moves["probability"], 9), strict=True))
    assert found == {"1": 2, "2": 1, "1A": 1, "default": 3, "repaid": 1}
