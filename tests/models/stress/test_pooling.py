"""The error of one gamma amount in place of a pool, computed exactly and with no simulation."""

import numpy as np
import pytest

from prudens.models.creditrisk import Portfolio
from prudens.models.stress import pool_loans

CELLS = 2**15


def random_book(seed):
    """Whole sizes, so that the loss fits the cells. A third of the books have only a few sizes."""
    random = np.random.default_rng(seed)
    count = int(10 ** random.uniform(2.7, 5))
    sizes = random.lognormal(0, random.uniform(0.2, 2.2), count)
    pds = random.choice(10 ** random.uniform(-3.3, -1, 3), count)
    if seed % 3 == 0:
        sizes = np.ceil(sizes)
    scale = CELLS / max(28 * np.sqrt(sizes**2 @ pds), 5 * sizes.max())
    return np.ceil(sizes * (scale if seed % 3 else max(int(scale), 1))), pds


def spectrum(sizes, pds):
    """Of independent single defaults, from the series of log(1 + odds × z)."""
    logs, odds = np.zeros(CELLS), pds / (1 - pds)
    for power in range(1, 12):
        logs -= np.bincount(sizes.astype(int) * power % CELLS, (-odds) ** power / power, CELLS)
    return np.exp(np.fft.rfft(logs) - logs.sum())


@pytest.mark.slow
def test_pooling_moves_no_probability_by_much():
    turns, gaps, tail_gaps = 2j * np.pi * np.fft.rfftfreq(CELLS), [], []
    for seed in range(120):
        sizes, pds = random_book(seed)
        loans = pool_loans([Portfolio(sizes, pds)], single_borrowers=200 * (seed % 2))
        large, rest = loans.large, loans.rest
        if len(rest.pd):
            mean = rest.exposure @ rest.pd
            scale = (rest.exposure * loans.size) @ (rest.pd * (1 - rest.pd)) / mean
            pooled = spectrum(large.exposure, large.pd) * (1 + turns * scale) ** (-mean / scale)
            # The cells start a little below the mean loss.
            shift = np.exp(turns * int(max(sizes @ pds - CELLS / 4, 0)))
            exact, found = np.fft.irfft(shift * [spectrum(sizes, pds), pooled]).cumsum(axis=1)
            tail = (exact > 0.9) & (exact < 0.9995)
            error = np.sqrt(exact[tail] * (1 - exact[tail]) / 100_000)
            gaps.append(abs(found - exact).max())
            tail_gaps.append((abs(found - exact)[tail] / error).max())
    assert len(gaps) >= 40
    assert max(gaps) < 0.0025
    # In standard errors of the default number of draws.
    assert max(tail_gaps) < 1
