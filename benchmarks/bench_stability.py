"""The orthant engine against scipy, and the cost of every measure by portfolio size.

The matrices are synthetic. Those for the comparison have one factor, so quadrature gives the truth.
"""

from functools import partial

import numpy as np
from scipy import special, stats

from benchmarks.harness import Figure, best_time, processor_time
from prudens.models.stability import cimdo_measures, gaussian_measures, joint_default

TARGET = 1e-3
SEEDS = 8
# scipy's budget doubles until it is as accurate, or until one call takes this long.
PATIENCE_SECONDS = 2.0
# Both estimates must come this close to quadrature, whatever error they claim.
AGREEMENT = 0.01


def true_jpod(pds, loadings):
    factor = np.arange(-12, 12, 0.01)
    scores = (np.outer(factor, loadings) + special.ndtri(pds)) / np.sqrt(1 - loadings**2)
    return special.ndtr(scores).prod(axis=1) @ stats.norm.pdf(factor) * 0.01


def achieved(estimate, truth, seeds):
    """The mean processor time of a call, and the root mean squared relative error over seeds."""
    runs = [processor_time(partial(estimate, seed), 1) for seed in range(seeds)]
    times, values = np.transpose(runs)
    return times.mean(), np.sqrt(np.mean((values / truth - 1) ** 2))


def against_scipy(label, pds, loadings):
    matrix = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    truth = true_jpod(pds, loadings)

    def ours(seed):
        return joint_default(pds, matrix, relative_error=TARGET, seed=seed).probability

    def theirs(points, seed):
        return stats.multivariate_normal.cdf(
            special.ndtri(pds), cov=matrix, maxpts=points, abseps=0, rng=seed
        )

    ours(0)
    seconds, error = achieved(ours, truth, 5 * SEEDS)
    points, ladder = 12_500, []
    while len(ladder) < 2 or (ladder[-1][1] > error and ladder[-1][0] < PATIENCE_SECONDS):
        points *= 2
        ladder.append(achieved(partial(theirs, points), truth, SEEDS))
    peer_seconds, peer_error = ladder[-1]
    if peer_error > AGREEMENT or error > 1.5 * TARGET:
        raise AssertionError(f"{label}: the estimates disagree with quadrature")
    verdict = "over {:.0f}x, scipy still short"
    if peer_error <= error:
        # The last doubling overshoots, so scipy's time is read off a line through all its budgets.
        log_times, log_errors = np.log(ladder).T
        slope, level = np.polyfit(log_times, log_errors, 1)
        peer_seconds, peer_error = np.exp((np.log(error) - level) / slope), error
        verdict = "{:.0f}x"
    ratio = peer_seconds / seconds
    return Figure(
        f"JPoD of 20 entities to 0.1%, {label}, processor time",
        f"{seconds * 1e3:.1f} ms to {error:.3%}; scipy {peer_seconds:.2f} s to {peer_error:.3%}: "
        + verdict.format(ratio),
        "10x scipy at the same achieved error",
        bool(ratio >= 10 and error <= TARGET),
    )


def full_rank_portfolio(size):
    """A market factor, three lesser ones and noise; PDs from 0.5% to 5%."""
    random = np.random.default_rng(size)
    loadings = np.column_stack([random.uniform(0.5, 1, size), random.normal(0, 0.3, (size, 3))])
    covariance = loadings @ loadings.T + np.diag(random.uniform(0.2, 0.6, size))
    deviations = np.sqrt(covariance.diagonal())
    return random.uniform(0.005, 0.05, size), covariance / np.outer(deviations, deviations)


def all_measures(size, error):
    pds, matrix = full_rank_portfolio(size)
    seconds, found = best_time(lambda: gaussian_measures(pds, matrix, relative_error=error))
    aimed = (size, error) == (61, 0.01)
    return Figure(
        f"All measures of {size} entities, each to {error:.1%}",
        f"{seconds:.3f} s; JPoD {found.jpod.probability:.2e} to {found.jpod.relative_error:.2%}",
        "5 s" if aimed else "",
        seconds <= 5 and found.converged if aimed else None,
    )


def all_cimdo_measures(size):
    pds, matrix = full_rank_portfolio(size)
    seconds, found = best_time(lambda: cimdo_measures(pds, pds / 2, matrix, relative_error=0.01), 1)
    return Figure(
        f"All CIMDO measures of {size} entities, 1% sought",
        f"{seconds:.2f} s; JPoD to {found.jpod.relative_error:.2%}, "
        f"BSI to {found.bsi_se / found.bsi:.2%}",
    )


def run():
    random = np.random.default_rng(20)
    yield against_scipy("PDs 2%, correlations 0.5", np.full(20, 0.02), np.full(20, 0.5**0.5))
    yield against_scipy("mixed", random.uniform(0.005, 0.05, 20), random.uniform(0.5, 0.95, 20))
    for size in (5, 26, 61):
        yield all_measures(size, 0.01)
        yield all_measures(size, 0.001)
    cimdo_measures([0.02] * 3, [0.01] * 3, 0.5)
    for size in (5, 26, 61):
        yield all_cimdo_measures(size)
