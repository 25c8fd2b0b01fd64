"""Merton solves against the `merton` package, and tail simulation against plain NumPy.

Everything runs on one thread. The firms and portfolios are synthetic.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from merton.calibration import jmr_iterative, vassalou_xing
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from benchmarks.harness import Figure, best_time
from prudens.models.merton import credit_var, kmv_iterative, nearest_correlation, solve_merton

ANNEX_5 = Path(__file__).parent.parent / "tests" / "reference" / "bolivia_kendall_matrix.csv"
LEVEL = 0.999
ALPHA, BETA = 0.5, 5.0
LGD_MEAN = ALPHA / (ALPHA + BETA)
LGD_SD = np.sqrt(LGD_MEAN * (1 - LGD_MEAN) / (ALPHA + BETA + 1))


def against_peer(case, ours, theirs):
    (our_time, found), (their_time, expected) = best_time(ours, 5), best_time(theirs, 2)
    gap = np.max(np.abs(np.asarray(found) / expected - 1))
    # Both run at the peer's default tolerance or better; the gap is the peer's own error.
    assert gap < 1e-4, gap
    ratio = their_time / our_time
    reached = f"{ratio:,.0f}x ({our_time * 1e3:.1f} ms against {their_time:.2f} s; gap {gap:.0e})"
    return Figure(case, reached, "100x the `merton` package", ratio >= 100)


def two_equations():
    random = np.random.default_rng(0)
    equity, vol = random.uniform(2, 30, 10_000), random.uniform(0.15, 1.0, 10_000)

    def ours():
        found = solve_merton(equity, vol, 100, 0.03)
        return np.column_stack([found.asset_value, found.asset_vol])

    def theirs():
        fits = (
            jmr_iterative(equity=e, equity_vol=v, debt=100, rf=0.03, T=1)
            for e, v in zip(equity, vol, strict=True)
        )
        return [(fit.asset_value, fit.asset_vol) for fit in fits]

    return against_peer("Two-equation solve, 10,000 banks", ours, theirs)


def iterative():
    random = np.random.default_rng(1)
    returns = random.standard_normal((20, 261)) * random.uniform(0.2, 0.9, (20, 1)) / np.sqrt(260)
    series = random.uniform(3, 20, (20, 1)) * np.exp(returns.cumsum(axis=1))
    # The peer takes one debt for the whole series.
    terms = {"debt": 100, "rf": 0.03, "T": 1, "annualization": 260}
    return against_peer(
        "Iterative estimate, 20 banks of 260 returns",
        lambda: [kmv_iterative(equity, 100, 0.03).asset_vol for equity in series],
        lambda: [vassalou_xing(equity=equity, **terms).asset_vol for equity in series],
    )


def plain_shortfall(pds, correlation, paths, block=20_000):
    """Plain simulation at its best: in blocks that fit the cache, with LGDs for defaults only."""
    random = np.random.default_rng(2)
    values, vectors = np.linalg.eigh(correlation)
    loadings, thresholds, losses = (vectors * np.sqrt(values.clip(0))).T, ndtri(pds), []
    for _ in range(paths // block):
        defaults = random.standard_normal((block, len(pds))) @ loadings < thresholds
        path = np.flatnonzero(defaults) // len(pds)
        losses.append(np.bincount(path, random.beta(ALPHA, BETA, len(path)), block))
    losses = np.concatenate(losses)
    var = np.quantile(losses, LEVEL)
    excess = (losses - var).clip(0) / (1 - LEVEL)
    return var + excess.mean(), excess.std() / np.sqrt(paths)


def shortfall(case, pds, correlation):
    def ours(paths):
        risk = credit_var(np.ones(len(pds)), pds, correlation, LGD_MEAN, LGD_SD, draws=paths)
        return risk.es[-1], risk.es_se[-1]

    their_time, (expected, their_error) = best_time(
        lambda: plain_shortfall(pds, correlation, 6_000_000), 2
    )
    paths = int(1.05 * 200_000 * (ours(200_000)[1] / their_error) ** 2)
    our_time, (found, our_error) = best_time(lambda: ours(paths), 5)
    assert abs(found - expected) < 4 * np.hypot(our_error, their_error), (found, expected)
    # If our error came out larger, charge for the paths that would close the gap.
    ratio = their_time / our_time * min(1, their_error / our_error) ** 2
    reached = (
        f"{ratio:.0f}x ({our_time * 1e3:.0f} ms for an error of {our_error / found:.2%}, "
        f"against {their_time:.1f} s for {their_error / expected:.2%})"
    )
    return Figure(f"99.9% ES, {case}", reached, "10x plain NumPy", ratio >= 10)


def run():
    paper = nearest_correlation(pd.read_csv(ANNEX_5, index_col=0)).matrix
    crisis = np.array([0.5, 0.02, 0.05, 0.03, 0.02, 0.06])
    with threadpool_limits(1):
        yield two_equations()
        yield iterative()
        yield shortfall("the paper's 22 banks at a PD of 2%", np.full(22, 0.02), paper)
        yield shortfall("22 banks correlated at 0.3", np.full(22, 0.02), 0.3 + 0.7 * np.eye(22))
        yield shortfall("6 banks, one at a PD of 50%", crisis, 0.85 + 0.15 * np.eye(6))
