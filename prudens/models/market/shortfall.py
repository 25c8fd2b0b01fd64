"""The capital that a firm would lack after a crash of the market (Brownlees and Engle)."""

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import check_share, require
from prudens.models.market.dcc import DccFit
from prudens.models.market.garch import GarchFit


def market_leverage(debt: ArrayLike, equity: ArrayLike) -> Floats:
    """Debt plus the market value of equity, over that value. NaN passes through.

    Examples
    --------
    >>> float(market_leverage(900, 100))
    10.0
    """
    owed, owned = _amounts(debt, equity)
    return (owed + owned) / owned


def conditional_betas(firm: GarchFit, market: GarchFit, together: DccFit) -> Floats:
    """The firm's beta as it stood at each day's close: correlation times relative volatility.

    Examples
    --------
    >>> from prudens.models.market import fit_dcc, fit_garch
    >>> index, own = np.random.default_rng(1).normal(0, 0.01, (2, 2000))
    >>> firm, market = fit_garch(1.5 * index + own), fit_garch(index)
    >>> betas = conditional_betas(firm, market, fit_dcc(firm.shocks, market.shocks))
    >>> round(float(betas.mean()), 1)
    1.5
    """
    return (together.correlation * firm.volatility / market.volatility)[1:]


def lrmes(beta: ArrayLike, fall: float = 0.4) -> Floats:
    """Long-run marginal expected shortfall: the share of equity lost if the market falls so far.

    It is 1 - (1 - fall)^beta. A negative beta counts as 0, so that no firm gains from a crash.
    NaN passes through.

    Examples
    --------
    >>> lrmes([1, 2, -1]).round(2).tolist()
    [0.4, 0.64, 0.0]
    """
    require("fall", fall, 0 < fall < 1, "give a fraction between 0 and 1, such as 0.4")
    lost: Floats = 1 - (1 - fall) ** np.maximum(np.asarray(beta, float), 0)
    return lost


def srisk(
    debt: ArrayLike, equity: ArrayLike, lrmes: ArrayLike, capital_ratio: float = 0.08
) -> Floats:
    """The capital that a firm would lack after the crash. A negative figure is a surplus.

    With k the `capital_ratio`, it is k debt - (1 - k) (1 - LRMES) equity. NaN passes through.

    Examples
    --------
    >>> round(float(srisk(900, 100, lrmes=0.5)), 6)
    26.0
    """
    check_share("capital_ratio", capital_ratio)
    (owed, owned), lost = _amounts(debt, equity), np.asarray(lrmes, float)
    require("lrmes", lost, ~(lost > 1), "give a fraction of equity, 1 at most")
    lacking: Floats = capital_ratio * owed - (1 - capital_ratio) * (1 - lost) * owned
    return lacking


def _amounts(debt: ArrayLike, equity: ArrayLike) -> tuple[Floats, Floats]:
    owed, owned = np.asarray(debt, float), np.asarray(equity, float)
    require("debt", owed, ~(owed < 0), "give amounts of 0 or more")
    require("equity", owned, ~(owned <= 0), "give market values above 0")
    return owed, owned
