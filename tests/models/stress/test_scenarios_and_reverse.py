"""Waterfalls, the conditioned copula and the reverse test, against figures found by other means."""

import numpy as np
import pytest
from scipy import integrate, stats

from prudens.models.contagion import build_network
from prudens.models.creditrisk import Portfolio
from prudens.models.stress import (
    Scenario,
    System,
    build_placements,
    pool_loans,
    reverse_stress,
    run_scenario,
)


def three_banks():
    """Each bears 10. B lent 5 to A, and C 8 to B."""
    network = build_network([[0, 0, 0], [5, 0, 0], [0, 8, 0]], [100, 100, 200], [25] * 3)
    books = [Portfolio([size], 0.02, [1.0], [1.0]) for size in (200, 50, 0)]
    abroad = build_placements([[0], [8], [6]], [0.1], [[1]], 0.5)
    return System(network, pool_loans(books, [4, 1, 0]), abroad)


def holder_of(pds, correlation, dof=None):
    held = np.ones((1, len(pds)))
    abroad = build_placements(held, pds, correlation, 1, degrees_of_freedom=dof)
    return System(build_network([[0]], [10], [1]), None, abroad)


def test_a_waterfall_worked_on_paper():
    end = run_scenario(three_banks(), Scenario(factors=[4], failed_counterparties=[0]))
    assert end.gross_loan_losses == pytest.approx([16, 4, 0])
    assert end.losses == pytest.approx(np.array([[12, 3, 0], [0, 4, 3], [0, 5, 8]]))
    assert end.rounds.tolist() == [0, 1, 2]
    assert end.only_together.tolist() == [False, True, True]
    assert not end.placement_se.any()


def test_a_loss_equal_to_the_threshold_is_borne():
    assert not run_scenario(three_banks(), Scenario(factors=[3.5])).failed.any()
    assert run_scenario(three_banks(), Scenario(factors=[3.500001])).failed[0]


def test_a_named_bank_fails_whatever_its_loss():
    end = run_scenario(three_banks(), Scenario(pd=[1], failed_banks=[1]))
    assert end.rounds.tolist() == [-1, 0, 1]
    assert end.only_together.tolist() == [False, False, True]
    assert end.prior_losses == pytest.approx([0, np.inf, 3])


@pytest.mark.parametrize("singly", [0, 50, 5000])
def test_loan_losses_are_those_of_the_conditional_book(singly):
    random = np.random.default_rng(1)
    book = Portfolio(
        random.lognormal(0, 1, 5000),
        10 ** random.uniform(-4, -0.3, 5000),
        [[0.9, 0], [0.2, 0.5]],
        [1, 2],
        random.integers(0, 2, 5000),
    )
    calm, capped = pool_loans([book], single_borrowers=singly).expected_losses([[2, 0], [9, 5]])
    assert calm[0] == pytest.approx(book.given([2, 0]).expected_loss, rel=1e-12)
    # One cell of each class straddles the cap on conditional PDs.
    assert capped[0] == pytest.approx(book.given([9, 5]).expected_loss, rel=5e-4)


def all_default(pds, correlation):
    """Under one common factor, by quadrature."""

    def given(z):
        own = (stats.norm.ppf(pds) - np.sqrt(correlation) * z) / np.sqrt(1 - correlation)
        return stats.norm.pdf(z) * stats.norm.cdf(own).prod()

    return integrate.quad(given, -12, 6, epsabs=0, epsrel=1e-9)[0]


@pytest.mark.parametrize("named", [[0], [2], [0, 1], [0, 1, 2]])
def test_conditional_pds_against_quadrature(named):
    pds = np.array([0.02, 0.005, 1e-7, 0.01])
    end = run_scenario(holder_of(pds, 0.5 + 0.5 * np.eye(4)), Scenario(None, None, named))
    expected = all_default(pds[[*named, 3]], 0.5) / all_default(pds[named], 0.5)
    assert abs(end.pd[3] - expected) <= 4 * end.pd_se[3]
    assert end.pd_se[3] < 2e-3 * expected
    assert end.pd[named].tolist() == [1] * len(named)
    assert end.placement_se[0] == pytest.approx(end.system_se)


@pytest.mark.parametrize("named", [[0], [0, 1]])
def test_student_conditioning_against_plain_rejection(named):
    pds, correlation = [0.1, 0.2, 0.05], np.array([[1, 0.3, 0], [0.3, 1, 0.5], [0, 0.5, 1]])
    drawn = stats.multivariate_t(shape=correlation, df=3, seed=1).rvs(1_000_000)
    defaults = drawn < stats.t.ppf(pds, 3)
    kept = defaults[defaults[:, named].all(axis=1), 2]
    end = run_scenario(holder_of(pds, correlation, 3), Scenario(failed_counterparties=named))
    assert abs(end.pd[2] - kept.mean()) <= 4 * np.hypot(end.pd_se[2], stats.sem(kept))


def test_conditioning_on_singular_and_contradictory_correlations():
    alike = holder_of([0.04, 0.01, 0.02, 0.1], np.ones((4, 4)))
    found = run_scenario(alike, Scenario(failed_counterparties=[0, 2]))
    assert found.pd == pytest.approx([1, 0.5, 1, 1], abs=1e-3)
    opposed = holder_of([0.01, 0.01], [[1, -1], [-1, 1]])
    assert found.converged
    assert not run_scenario(opposed, Scenario(failed_counterparties=[0, 1])).converged


@pytest.mark.parametrize("dof", [None, 3])
def test_a_failure_with_no_pd_says_nothing_of_the_others(dof):
    end = run_scenario(holder_of([0, 0.02], np.eye(2), dof), Scenario(failed_counterparties=[0]))
    assert end.pd.tolist() == [1, 0.02]


def test_reverse_multiples_worked_on_paper():
    """At multiple t, A loses 4t, B t + 0.4 and C 0.3. A takes B from t = 4.6, but never C."""
    system, scenario = three_banks(), Scenario(factors=[2])
    first = reverse_stress(system, scenario)
    assert (first.multiple, first.multiple_se) == (pytest.approx(2.5), 0)
    assert first.rounds.tolist() == [0, -1, -1]
    half = reverse_stress(system, scenario, 0.5)
    assert (half.multiple, half.failed_assets_share) == (pytest.approx(4.6), 0.5)
    assert reverse_stress(system, scenario, 0.6) is None
    assert reverse_stress(system, scenario, max_multiple=2) is None


def test_reverse_scales_named_failures_and_does_not_count_them():
    """C loses 0.3 + 2.7t abroad and 8t on B, which passes 10 at t = 9.7 / 10.7."""
    found = reverse_stress(three_banks(), Scenario(failed_counterparties=[0], failed_banks=[1]))
    assert found.multiple == pytest.approx(9.7 / 10.7)
    assert found.rounds.tolist() == [-1, -1, 0]


def test_reverse_finds_a_failure_that_larger_multiples_undo():
    """The first loan's loss of 5 (1 + t) stops at 10; the second's of 20 (1 - t / 10) wanes."""
    book = Portfolio([10, 100], [0.5, 0.2], np.eye(2), [1, 1])
    system = System(build_network([[0]], [100], [27 / 0.4]), pool_loans([book]))
    assert reverse_stress(system, Scenario([2, 0.9])).multiple == pytest.approx(2 / 3)
    assert not run_scenario(system, Scenario([6, 0.5])).failed.any()


def test_reverse_is_zero_where_the_baseline_fails_a_bank():
    assert reverse_stress(holder_of([0.5], [[1]]), Scenario(pd=[0.6])).multiple == 0


@pytest.mark.parametrize(
    ("scenario", "says"),
    [
        (Scenario(factors=[1, 2]), "give 1 finite"),
        (Scenario(pd=[0.1, 0.1]), "one PD for each of 1"),
        (Scenario(failed_banks=[3]), "failed_banks is"),
        (Scenario(failed_counterparties=["F"]), "failed_counterparties is"),
    ],
)
def test_a_scenario_that_does_not_fit_is_refused(scenario, says):
    with pytest.raises(ValueError, match=says):
        run_scenario(three_banks(), scenario)
