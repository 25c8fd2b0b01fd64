"""Whole systems in scenarios and on random paths, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, t

from prudens.models.outlook import Loans, Severity
from prudens.models.solvency import Rules, Sheets
from prudens.models.solvency.books import Books, Lending, sum_book
from prudens.models.solvency.future import Future
from prudens.models.solvency.scenario import ShockPaths
from prudens.models.solvency.system import System
from prudens.models.solvency.write_offs import Credit

PATHS = 20_000
ONE_BANK, NO_SURPRISE = np.ones(1, bool), np.zeros(1)


def steady_system(borrowers, balance, pd, capital, singly, banks=1, defaulted=0):
    """Banks with the same borrowers, who default independently in a cycle that never moves."""
    ones, calm = np.ones(borrowers), Future.calm(4)
    loans = Loans(np.arange(borrowers), balance * ones, 0 * ones, 0 * ones, ones)
    zeros, keys = np.zeros(borrowers, int), np.arange(borrowers, dtype=np.uint64)
    lending = Lending(keys, zeros, zeros - 1, pd * ones, loans, defaulted * ones)
    books = Books.joined([sum_book(lending, 0, calm.severity, singly)] * banks)
    nothing = np.zeros(banks)
    credit = Credit(nothing, 0, nothing, nothing, nothing, books, np.arange(banks))
    severity = Severity(*(x.repeat(PATHS, 0) for x in vars(calm.severity).values()))
    future = Future(calm.hazards.repeat(PATHS, 0), calm.common.repeat(PATHS, 0), severity)
    return System(Sheets([capital] * banks, 1e4), credit, future, Rules(0, 0, 0, 0, 0))


def unlisted_system(sheets, rules=None):
    """Banks that each lend 1,000 outside the register, and lose 2% of it a year."""
    none = 0 * sheets.capital
    credit = Credit(none + 1000, 0.02, none, none, none)
    return System(sheets, credit, Future.calm(4), rules or Rules())


def test_the_chance_of_a_breach_is_binomial_where_a_few_borrowers_decide_it():
    # The second year's mean loss, of 90, is provided for too. Three defaults then breach.
    system = steady_system(10, 100, 0.1, capital=90 + 250, singly=10)
    chance = (system.draw(ONE_BANK, NO_SURPRISE, PATHS).first_breach >= 0).mean()
    expected = binom.sf(2, 10, 0.1)
    assert chance == pytest.approx(expected, abs=3 * np.sqrt(expected / PATHS))


def test_many_small_borrowers_have_the_mean_and_spread_of_their_defaults():
    system = steady_system(2000, 1, 0.02, capital=1000, singly=0)
    capital = 1e4 * system.draw(ONE_BANK, NO_SURPRISE, PATHS).ratio[4]
    assert capital.mean() == pytest.approx(1000 - 2000 * (1 - 0.98**2), abs=0.3)
    assert capital.std() == pytest.approx(np.sqrt(2000 * 0.02 * 0.98), 0.03)


def test_a_borrower_of_two_banks_defaults_at_both_at_once():
    system = steady_system(10, 100, 0.1, capital=340, singly=10, banks=2)
    ratio = system.draw(np.ones(2, bool), np.zeros(2), 200).ratio[4]
    assert ratio.std(axis=0).min() > 0.005
    assert ratio[:, 0] == pytest.approx(ratio[:, 1], abs=1e-5)


def test_every_path_provides_for_what_defaulted_loans_lose_beyond_the_gap():
    system = steady_system(10, 10, 0, capital=500, singly=10, defaulted=1)
    system = replace(system, credit=replace(system.credit, taken=np.array([60.0])))
    assert 1e4 * system.draw(ONE_BANK, NO_SURPRISE, 50).ratio[1:] == pytest.approx(500 - 40)


def test_a_years_surprise_in_income_is_students_t_at_the_banks_own_scale():
    system = steady_system(1, 1, 0, capital=50, singly=1)
    chance = (system.draw(ONE_BANK, np.array([25.0]), PATHS).first_breach >= 0).mean()
    expected = t.cdf(-2, 4)
    assert chance == pytest.approx(expected, abs=3 * np.sqrt(expected / PATHS))


def test_a_depreciation_swells_and_strains_the_foreign_part_of_loans_outside_the_register():
    system = unlisted_system(Sheets([500], [2000], foreign_share=0.4))
    found = system.run(ShockPaths(depreciation=0.5)).write_offs.sum()
    assert found == pytest.approx(0.02 * (600 + 400 * 1.5 * 1.5**3))


def test_loan_losses_grow_with_the_bank():
    found = unlisted_system(Sheets([500], [2000]), Rules(growth=0.2)).run(ShockPaths()).write_offs
    assert found.ravel()[[1, 3]] == pytest.approx([5 * 1.2**0.5, 5 * 1.2])


@pytest.mark.filterwarnings("error")
def test_amounts_in_a_small_unit_overflow_nothing():
    sheets = Sheets([2e14] * 2, [2e15] * 2, fx_position=[2e14, -2e14])
    found = unlisted_system(sheets, Rules(buffer=0)).reverse(ShockPaths(depreciation=0.35))
    assert found == pytest.approx([np.nan, 2], nan_ok=True)
