from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from prudens.models.contagion import build_network, cascade, cascades, instability, single_failures
from tests import plain_contagion as plain


def figure_4(**options):
    capital = np.array(plain.FIGURE_4_CAPITAL)
    return build_network(plain.FIGURE_4, 10 * capital, capital, **options)


def test_figure_4_nets_to_the_papers_matrix():
    # Printed as 7.5 in the paper, which nets before rounding: 12.9 - 5.3 is 7.6.
    expected = [[0, 9, 22.6, 0], [0, 0, 39.8, 0], [0, 0, 0, 0], [2.1, 7.6, 12.9, 0]]
    assert figure_4().exposures.toarray() == pytest.approx(np.array(expected))
    assert figure_4().immune.tolist() == [True, False, True, False]


def test_figure_4_b3_takes_b2_and_b4():
    end = cascade(figure_4(), [2])
    assert end.rounds.tolist() == [-1, 1, 0, 1]
    assert end.losses == pytest.approx([31.6, 39.8, 0, 20.5])
    alone = single_failures(figure_4())
    assert alone.assets_lost.tolist() == [0, 0, 800, 0]
    assert alone.felled_by.tolist() == [0, 1, 0, 1]


@st.composite
def whole_number_systems(draw):
    """Small whole numbers, so that ties at the threshold are common."""
    banks = draw(st.integers(2, 6))

    def by_bank(values):
        return draw(st.lists(values, min_size=banks, max_size=banks))

    claims = [by_bank(st.integers(0, 4)) for _ in range(banks)]
    for bank in range(banks):
        claims[bank][bank] = 0
    capital = by_bank(st.sampled_from([-5, 0, 5, 10, 15]))
    return claims, capital, by_bank(st.sampled_from([0, 0, 0, 1, 2])), by_bank(st.booleans())


@given(
    whole_number_systems(),
    st.sampled_from([1, 0.1, 1e-7, 1 / 3, 39.37, 7e12]),
    st.sampled_from(["1", "0.5", "0.4"]),
    st.booleans(),
    st.sampled_from([np.array, sparse.csr_array]),
)
def test_kernels_equal_brute_force_with_ties_in_any_unit(system, unit, lgd, netting, form):
    claims, capital, prior, shocked = system
    banks = len(capital)
    losses = [[Fraction(lgd) * x for x in row] for row in plain.netted(claims) * netting or claims]
    thresholds = [Fraction("0.4") * max(own, 0) for own in capital]
    assets = list(range(100, 100 + banks))
    amounts = [np.array(values) * unit for values in (claims, assets, capital, prior)]
    network = build_network(form(amounts[0]), *amounts[1:3], lgd=float(lgd), netting=netting)

    expected = plain.failure_rounds(losses, thresholds, np.flatnonzero(shocked), prior)
    found = cascade(network, shocked, amounts[3]).rounds.tolist()
    assert found == [expected.get(bank, -1) for bank in range(banks)]

    whole = plain.index(losses, thresholds, assets, 0.1, [0.1] * banks, [0.01] * banks, prior)
    exact = instability(network, prior_losses=amounts[3])
    assert exact.loss_share == pytest.approx(whole["loss_share"], rel=1e-12)
    # The kernel for large systems computes all sizes but the last in full here.
    listed = instability(network, prior_losses=amounts[3], exact_banks=0, max_steps=1e5)
    assert listed.loss_share[:-1] == pytest.approx(whole["loss_share"][:-1], rel=1e-12)


@pytest.mark.parametrize("unit", [1, 0.1, 1e-3, 1e9])
def test_a_tie_survives_and_a_cent_in_a_billion_more_fails(unit):
    def fails(claim, back=0):
        claims = np.array([[0, claim], [back, 0]]) * unit
        network = build_network(claims, [1e11 * unit] * 2, [2.5e9 * unit] * 2)
        return cascade(network, [1]).failed[0]

    assert not fails(1e9)
    assert fails(1e9 + 0.01)
    assert not fails(1e15 + 1e9 + 0.1, back=1e15 + 0.1)


def test_rounding_left_by_netting_is_no_first_loss():
    network = build_network([[0, 0.1 + 0.2], [0.3, 0]], [9, 9], [-1, 1])
    assert cascade(network, [1]).rounds.tolist() == [-1, 0]


def test_a_batch_equals_its_cascades_one_by_one():
    claims, assets, capital = plain.random_system(15, seed=1)
    network = build_network(claims, assets, capital, lgd=0.8)
    prior = np.random.default_rng(0).exponential(0.15, (200, 15)) * capital
    ends, losses = cascades(network, prior), 0.8 * np.array(plain.netted(claims))
    for draw, rounds in zip(prior, ends.rounds, strict=True):
        expected = plain.failure_rounds(losses, 0.4 * capital, (), list(draw))
        assert rounds.tolist() == [expected.get(bank, -1) for bank in range(15)]
    assert ends.rounds.max() > 2
    assert ends.losses == pytest.approx(ends.failed @ losses.T)


def test_the_callers_matrix_is_left_alone():
    claims = sparse.csc_array(([0.0, 2.0], ([0, 1], [1, 0])))
    build_network(claims, [9, 9], [1, 1], netting=False)
    assert claims.nnz == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: build_network([[0, 1]], [1], [1]), "square"),
        (lambda: build_network([[0, -1], [0, 0]], [1, 1], [1, 1]), "holds -1"),
        (lambda: build_network([[0, 1], [0, 2]], [1, 1], [1, 1]), "Bank 1 has a claim on itself"),
        (lambda: build_network([[0, 1], [0, 0]], [1, 1], [1, np.nan]), "capital holds nan"),
        (lambda: build_network([[0, 1], [0, 0]], [1, 0], [1, 1]), "Bank 1 has total_assets of 0"),
        (lambda: build_network([[0, 1], [0, 0]], [1], [1, 1]), "one value for each of 2"),
        (lambda: replace(figure_4(), capital_share=40), "capital_share is 40"),
        (lambda: cascade(figure_4(), [4]), "positions from 0 to 3"),
        (lambda: cascade(figure_4(), [-1]), "positions from 0 to 3"),
        (lambda: cascade(figure_4(), [0], [0, 0, np.nan, 0]), "prior_losses holds nan"),
        (lambda: cascades(figure_4(), [0, 0, 0, 0]), "draws, 4"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
