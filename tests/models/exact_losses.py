"""Exact distributions of loss, by enumeration and quadrature, to hold the simulations to."""

import itertools

import numpy as np
from scipy import stats

LEVELS = np.array([0.9, 0.95, 0.99, 0.999])


def exact_risk(losses, chances, levels=LEVELS):
    """VaR and ES."""
    order = np.argsort(losses)
    losses, chances = np.asarray(losses, float)[order], np.asarray(chances)[order]
    var = losses[np.searchsorted(chances.cumsum(), levels + 1e-13)]
    return var, var + (losses - var[:, None]).clip(0) @ chances / (1 - levels)


def exact_parts(losses, chances, levels=LEVELS):
    """Parts of VaR and of ES, as levels by names. `losses` is outcomes by names."""
    totals = losses.sum(axis=1)
    gaps = (totals - exact_risk(totals, chances, levels)[0][:, None]).round(9)
    on, beyond = chances * (gaps == 0), chances * (gaps > 0)
    var = on @ losses / on.sum(axis=1, keepdims=True)
    return var, var + (beyond @ losses - beyond.sum(axis=1)[:, None] * var) / (1 - levels[:, None])


def conditional_pds(pd, rho, dof):
    """Quadrature over the common factor and Student's scale: nodes by PDs, and their weights."""
    pd, factor = np.atleast_1d(pd), np.linspace(-8, 8, 161)[:, None, None]
    weights, threshold = stats.norm.pdf(factor), stats.norm.ppf(pd)
    if dof:
        mixing = np.exp(np.linspace(-10, 4, 71))[:, None]
        weights = weights * stats.chi2.pdf(mixing, dof) * mixing
        threshold = stats.t.ppf(pd, dof) * np.sqrt(mixing / dof)
    pds = stats.norm.cdf((threshold - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
    return pds.reshape(-1, len(pd)).clip(1e-200), weights.ravel() / weights.sum()


def gamma_nodes(variance, count=1200):
    """Quadrature over a gamma factor of mean 1: its normal scores, its values, and weights."""
    scores = np.linspace(-7, 7, count)
    weights = stats.norm.pdf(scores)
    values = stats.gamma.isf(stats.norm.sf(scores), 1 / variance, scale=variance)
    return scores, values, weights / weights.sum()


def default_states(pds, weights):
    """Every set of defaults, as flags, and its probability. `pds` is nodes by names."""
    states = np.array(list(itertools.product([False, True], repeat=pds.shape[1])))
    return states, weights @ np.where(states, pds[:, None], 1 - pds[:, None]).prod(axis=2)


def assert_coverage(cases):
    """Each figure apart must be within two errors of the truth in about 95% of cases or more.

    A case gives, by name, the gaps of an array of figures to the truth, and their errors.
    """
    for name in cases[0]:
        gaps, errors = np.array([case[name] for case in cases]).swapaxes(0, 1)
        misses = np.sum(abs(gaps) > 2 * errors + 1e-9, axis=0)
        # Truthful errors pass this in all but one in 10,000 figures.
        assert misses.max() <= stats.binom.isf(1e-4, len(cases), 0.0455), (name, misses)
