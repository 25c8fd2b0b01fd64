import numpy as np
import pytest

from prudens.models.merton.days import latest_published
from prudens.models.merton.debt import unit_mismatches
from prudens.models.merton.quotes import clean_quotes
from prudens.models.merton.warning import spells

DAYS = np.busday_offset("2020-01-06", np.arange(60))
PRICE = 50 * np.exp(np.random.default_rng(0).normal(0, 0.01, 60).cumsum())
ABSENT = np.full(60, np.nan)
LATER = np.arange(60) >= 30


def days(*texts):
    return np.array(texts, "datetime64[D]")


@pytest.mark.parametrize("ratio", [1 / 2, 2 / 3, 1 / 10, 20])
def test_a_split_is_suspected_from_one_series_and_mended_from_two(ratio):
    unadjusted = PRICE * np.where(LATER, ratio, 1)
    (suspected,) = clean_quotes(DAYS, unadjusted, ABSENT, 7).splits
    assert (suspected.position, suspected.adjusted) == (30, False)
    both = clean_quotes(DAYS, 1000 * PRICE, unadjusted, 7)
    assert [(split.position, split.adjusted) for split in both.splits] == [(30, True)]
    np.testing.assert_allclose(both.returns[1:], np.diff(np.log(PRICE)), atol=1e-14)


def test_a_crash_and_a_share_issue_are_not_splits():
    crash = np.zeros(60)
    crash[28:33] = -0.2, 0.15, np.log(0.5), 0.3, -0.2
    assert not clean_quotes(DAYS, PRICE * np.exp(crash.cumsum()), ABSENT, 7).splits
    issued = clean_quotes(DAYS, PRICE * np.where(LATER, 2, 1), PRICE, 7)
    assert not issued.splits
    np.testing.assert_allclose(issued.returns[1:], np.diff(np.log(PRICE)), atol=1e-14)


def test_prices_carried_over_weekends_do_not_dilute_the_returns():
    every_day = np.arange(DAYS[0], DAYS[-1] + np.timedelta64(1, "D"))
    carried = PRICE[np.searchsorted(DAYS, every_day, side="right") - 1]
    kept = clean_quotes(every_day, carried, carried, 7).days
    assert np.setdiff1d(kept, DAYS).tolist() == days("2020-01-11").tolist()


def test_a_return_across_a_suspension_counts_for_its_length():
    quotes = clean_quotes(DAYS, np.where((np.arange(60) // 20) == 1, 0, PRICE), ABSENT, 7)
    assert quotes.steps.tolist() == [1] * 20 + [21] + [1] * 19


def test_a_late_old_statement_does_not_displace_a_newer_one():
    dated, published = days("2020-03-31", "2020-06-30"), days("2020-09-01", "2020-08-01")
    on = days("2020-07-31", "2020-08-01", "2020-09-02")
    assert latest_published(dated, published, on).tolist() == [-1, 1, 1]


def test_mixed_units_are_told_from_a_slow_collapse():
    assert not unit_mismatches(np.geomspace(0.1, 1e-5, 10)).any()
    assert unit_mismatches(np.array([1e-4, np.nan, 1e-4])).tolist() == [True, False, True]
    assert unit_mismatches(np.array([0.1, 100, 90])).tolist() == [False, True, True]


def test_a_spell_survives_a_short_pause_only():
    alerted = np.isin(np.arange(60), [2, 3, 7, 40])
    found = spells(DAYS, np.arange(60) / 100, alerted, 30)
    assert [(s.first, s.last, s.peak_pd) for s in found] == [(2, 7, 0.07), (40, 40, 0.4)]
