"""Independent answers for X = loading x factor + noise, by quadrature over the factor."""

import numpy as np
from scipy import special, stats

STEP = 0.01
FACTOR = np.arange(-45, 45, STEP)


def matrix(loadings):
    correlation = np.outer(loadings, loadings)
    np.fill_diagonal(correlation, 1)
    return correlation


def _scores(thresholds, loadings, factor=FACTOR):
    loadings = np.asarray(loadings)[:, None]
    return (loadings * factor - thresholds[:, None]) / np.sqrt(1 - loadings**2)


def log10_jpod(pds, loadings):
    logs = special.log_ndtr(_scores(stats.norm.isf(pds), loadings)).sum(axis=0)
    return special.logsumexp(logs + stats.norm.logpdf(FACTOR), b=STEP) / np.log(10)


def bsi_and_pao(pds, loadings):
    scores, weights = _scores(stats.norm.isf(pds), loadings), stats.norm.pdf(FACTOR) * STEP
    survive = special.log_ndtr(-scores)
    union = -np.expm1(survive.sum(axis=0)) @ weights
    others = np.array([np.delete(survive, k, axis=0).sum(axis=0) for k in range(len(pds))])
    return np.sum(pds) / union, (special.ndtr(scores) * -np.expm1(others)) @ weights / pds


def mixture(pds, loadings, degrees=None):
    """PDs (entities by nodes) under which defaults are independent, and the nodes' weights."""
    factor = np.arange(-10, 10, 0.05)
    weights = stats.norm.pdf(factor) * 0.05
    if degrees is None:
        return special.ndtr(_scores(stats.norm.isf(pds), loadings, factor)), weights
    radii = np.exp(np.arange(-12, 2, 0.1))
    density = stats.chi.pdf(radii, degrees, scale=degrees**-0.5) * radii * 0.1
    thresholds = stats.t.isf(pds, degrees)
    chances = [special.ndtr(_scores(thresholds * radius, loadings, factor)) for radius in radii]
    return np.hstack(chances), np.outer(density, weights).ravel()


def cimdo(pds, prior_pds, loadings, degrees):
    """JPoD, BSI, PAO and dependence. A tilt keeps defaults independent given the node."""
    prior, prior_weights = mixture(prior_pds, loadings, degrees)
    multipliers = np.zeros(len(pds))
    for _ in range(200):
        odds = np.exp(multipliers)[:, None]
        totals = 1 + prior * (odds - 1)
        chances, weights = prior * odds / totals, prior_weights * totals.prod(axis=0)
        weights /= weights.sum()
        marginals, pairs = chances @ weights, (chances * weights) @ chances.T
        np.fill_diagonal(pairs, marginals)
        if np.allclose(marginals, pds, rtol=1e-10, atol=0):
            break
        step = np.linalg.solve(pairs - np.outer(marginals, marginals), pds - marginals)
        multipliers += step / max(1, np.abs(step).sum())
    else:
        raise AssertionError("the reference did not converge")
    survive = 1 - chances
    alone = [(chances[k] * np.delete(survive, k, 0).prod(0)) @ weights for k in range(len(pds))]
    bsi = np.sum(pds) / (1 - survive.prod(axis=0) @ weights)
    return chances.prod(axis=0) @ weights, bsi, 1 - np.array(alone) / pds, pairs / pds
