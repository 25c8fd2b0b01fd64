"""The scorecard and its fit."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from prudens.models.backtest import auc
from prudens.models.warning import INDICATORS, fit_scorecard, ratios, standard_scorecard
from prudens.models.warning.fitting import _posterior_mode
from tests.models.warning.systems import synthetic_system, true_probability

YEARS = ["2008-12-31", "2009-12-31", "2010-12-31", "2011-12-31"]
TODAY = date(2011, 12, 31)


@pytest.fixture(scope="module")
def system():
    sheets, events = synthetic_system(4000, YEARS)
    history = ratios(sheets)
    now = history[history.date == YEARS[-1]]
    return sheets, events.set_index("entity")["date"], history, now


@pytest.fixture(scope="module")
def card(system):
    _, failed, history, now = system
    return fit_scorecard(standard_scorecard(now), history, failed, TODAY)


def test_ratios_by_hand():
    sheets = pd.DataFrame(
        {"entity": "A", "date": ["2009-12-31", "2010-09-30", "2010-12-31"]}
        | {"total_assets": [250, 999, 200], "capital": [25, 1, 10], "net_income": [5, 0, -4]}
        | {"regulatory_capital": 12, "tier1": 9, "rwa": 100, "npl": 8, "allowance": 6}
        | {"deposits": 150, "interbank_liabilities": 20, "liquid_assets": 30, "securities": 50}
        | {"pre_provision_income": 2, "leverage_capital": 7}
    )
    found = ratios(sheets).iloc[-1][[each.name for each in INDICATORS]]
    expected = [0.05, 0.12, 0.09, -0.5, -0.02, 0.02, 0.04, 0.03, -0.2, 0.2, 0.2, 0.1, 0.15, 0.25]
    assert list(found) == pytest.approx([*expected, 0.01, 0.035])


def test_the_fit_recovers_a_known_law_out_of_time(system, card):
    sheets, *_, now = system
    truth = true_probability(sheets[sheets.date == YEARS[-1]]).to_numpy()
    found = card.probabilities(now)
    # The level rests on the last year's seventy failures, whose error is an eighth.
    assert found.sum() == pytest.approx(truth.sum(), rel=0.25)
    # Each bank fails by its true probability, so that no luck of one year enters.
    best, ours, naive = (auc(each, truth).value for each in (truth, found, -now.capital_ratio))
    assert best - 0.02 < ours <= best
    assert ours > naive


def test_half_a_year_of_failures_gives_a_whole_year_s_probability():
    sheets, events = synthetic_system(8000, ["2010-12-31"])
    banks, failed = ratios(sheets), events.set_index("entity")["date"]
    card = fit_scorecard(standard_scorecard(banks), banks, failed, date(2011, 6, 30))
    assert card.failures < 0.6 * len(failed)
    assert card.probabilities(banks).sum() == pytest.approx(
        true_probability(sheets).sum(), rel=0.25
    )


def test_the_level_follows_the_latest_years(system):
    _, failed, history, now = system
    calm = failed[(failed < "2011-01-01") | (np.arange(len(failed)) % 5 == 0)]
    card = fit_scorecard(standard_scorecard(now), history, calm, TODAY)
    last_year, mean = (calm.dt.year == 2011).sum(), (calm.dt.year <= 2011).sum() / 3
    assert card.probabilities(now).sum() < (last_year + mean) / 2


def test_nothing_after_the_date_is_used(system):
    _, failed, history, now = system
    day, standard = pd.Timestamp("2010-06-30"), standard_scorecard(now)
    known = fit_scorecard(standard, history[history.date <= day], failed[failed <= day], day.date())
    assert fit_scorecard(standard, history, failed, day.date()) == known


def test_too_few_failures_leave_a_score_alone(system):
    _, failed, history, now = system
    card = fit_scorecard(standard_scorecard(now), history, failed[:9], TODAY)
    assert (card.failures, card.indicators) == (9, standard_scorecard(now).indicators)
    with pytest.raises(ValueError, match="only scores"):
        card.probabilities(now)


def test_no_step_is_negative_even_if_the_soundest_banks_fail(system):
    _, _, history, now = system
    soundest = history[history.date == YEARS[0]].nlargest(200, "capital_ratio").entity
    failed = pd.Series(pd.Timestamp("2009-06-30"), soundest)
    card = fit_scorecard(standard_scorecard(now), history, failed, TODAY)
    assert min(step for each in card.indicators for step in each.steps) == 0


@pytest.mark.parametrize(
    ("column", "change"),
    [
        *[(name, -30) for name in ("capital", "net_income", "deposits", "liquid_assets")],
        ("npl", 30),
        *[(name, np.nan) for name in ("net_income", "deposits", "liquid_assets", "npl")],
    ],
)
def test_a_worse_or_blank_amount_never_lowers_a_score(system, card, column, change):
    sheets, *_, now = system
    latest = sheets.date == YEARS[-1]
    worse = ratios(sheets.assign(**{column: sheets[column].mask(latest, sheets[column] + change)}))
    for each in (card, standard_scorecard(now)):
        rise = each.scores(worse.loc[now.index]) - each.scores(now)
        assert rise.min() >= 0
    assert rise.max() > 0


def test_newton_s_method_agrees_with_a_general_optimiser():
    rng = np.random.default_rng(3)
    design = np.column_stack([np.ones(500), rng.normal(size=(500, 3))])
    outcomes = (rng.logistic(size=500) < design @ [-2, 1.5, -1, 0.3]).astype(float)
    mean, lowest = np.array([0, 1, 1, 1.0]), np.array([-np.inf, 0, 0, 0])

    def cost(values):
        chances = 1 / (1 + np.exp(-design @ values))
        fit = np.log(np.where(outcomes, chances, 1 - chances)).sum()
        return ((values - mean) ** 2).sum() / 2 - fit

    expected = optimize.minimize(cost, mean, bounds=[(low, None) for low in lowest], tol=1e-12).x
    found = _posterior_mode(design, outcomes, mean, np.eye(4), lowest)
    assert found == pytest.approx(expected, abs=1e-5)
    assert found[2] == 0
