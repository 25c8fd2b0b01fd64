"""The market measures of 20 firms at one date, beside `arch`; and 192 month-ends of real firms.

Without the public data the firms are synthetic, and the month-ends are left out.
"""

import shutil
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, processor_time
from prudens.models.market import (
    conditional_betas,
    delta_covar,
    fit_dcc,
    fit_garch,
    lrmes,
    market_leverage,
    mes,
    srisk,
)
from tests.support import PUBLIC, copy_public, run_models

DAY = "2008-09-12"
INDEX = PUBLIC / "market" / "sp500.csv"


def run():
    label, firms, index = _returns()
    _all_measures(firms[:1], index)
    seconds, fits = processor_time(lambda: _all_measures(firms, index), 5)
    case = f"all measures of 20 {label} firms, {len(index):,} days, processor time"
    yield Figure(case, f"{seconds:.2f} s", "1 s", seconds <= 1)
    if find_spec("arch"):
        yield _beside_arch(firms, fits)
    if INDEX.exists():
        yield _month_ends()


def _returns():
    """Daily log returns in percent, which is the scale that `arch` wants."""
    if INDEX.exists():
        rows = pd.read_csv(PUBLIC / "us_financials" / "data" / "equity_prices.csv")
        prices = rows.pivot(index="date", columns="entity", values="price")[:DAY]
        index = pd.read_csv(INDEX, index_col=0)["sp500"][:DAY]
        return "US", 100 * np.diff(np.log(prices.T)), 100 * np.diff(np.log(index))
    random = np.random.default_rng(0)
    shocks = random.standard_t(6, (21, 1750)) * np.exp(random.normal(0, 0.03, 1750).cumsum())
    return "synthetic", shocks[0] + shocks[1:], shocks[0]


def _all_measures(firms, index):
    market, simple_index, fits = fit_garch(index), np.expm1(index / 100), []
    for returns in firms:
        firm, simple = fit_garch(returns), np.expm1(returns / 100)
        beta = conditional_betas(firm, market, fit_dcc(firm.shocks, market.shocks))[-1]
        market_leverage(900, 100), srisk(900, 100, lrmes(beta))
        mes(simple[-252:], simple_index[-252:]), delta_covar(simple, simple_index)
        fits.append(firm)
    return fits


def _beside_arch(firms, fits):
    from arch import arch_model

    def theirs():
        return [arch_model(x, p=1, o=1, q=1).fit(disp="off", show_warning=False) for x in firms]

    peer_seconds, peers = processor_time(theirs, 5)
    seconds, _ = processor_time(lambda: list(map(fit_garch, firms)), 5)
    for fit, peer in zip(fits, peers, strict=True):
        # arch may gain a little by ending beyond the bound.
        beyond = peer.params.to_numpy()[2:] @ [1, 0.5, 1] > 1
        assert fit.log_likelihood > peer.loglikelihood - (0.1 if beyond else 0.01)
    return Figure(
        "their 20 GARCH fits alone, against arch, processor time",
        f"{peer_seconds / seconds:.1f} times ({seconds:.2f} s, {peer_seconds:.2f} s)",
    )


def _month_ends():
    days = pd.date_range("2004-01-31", "2019-12-31", freq="ME").strftime("%Y-%m-%d")
    rows = finite = converged = 0
    with tempfile.TemporaryDirectory() as folder:
        copy_public("us_financials", Path(folder))
        shutil.copyfile(INDEX, Path(folder) / "data" / "market_index.csv")
        start = time.process_time()
        for day in days:
            results = run_models(folder, day, "market")
            figures = results["market_risk"].select_dtypes("number")
            rows, finite = rows + len(figures), finite + np.isfinite(figures).all(axis=1).sum()
            converged += results["market_fits"]["converged"].sum()
        seconds = (time.process_time() - start) / len(days)
    return Figure(
        "the 192 month-ends of those firms from 2004 to 2019, as stored runs",
        f"{finite:,} of {rows:,} rows finite, {converged:,} converged; {seconds:.1f} s a run",
        "all finite",
        bool(finite == rows),
    )
