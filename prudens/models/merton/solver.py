"""Assets, distance to default and PD from equity (Merton, 1974)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import require
from prudens.models._result import Result
from prudens.models.merton._option import invert_calls, solve_pairs, value_calls


@dataclass(frozen=True)
class MertonSolution(Result):
    """Arrays in the shape of the inputs. Every figure is NaN where `converged` is false.

    Attributes
    ----------
    asset_value, asset_vol
        Market value of assets, and its yearly volatility.
    distance_to_default, pd
        d2, and N(-d2).
    log10_pd
        Stays accurate past a distance of 38, where `pd` rounds to zero.
    simple_distance
        (V - D) / (V σ), from footnote 11 of Martínez and Ballón.
    """

    asset_value: Floats
    asset_vol: Floats
    distance_to_default: Floats
    pd: Floats
    log10_pd: Floats
    simple_distance: Floats
    converged: Flags

    _axes = {
        "entity": "asset_value asset_vol distance_to_default pd log10_pd simple_distance converged"
    }


@dataclass(frozen=True)
class _Firms:
    """Flat inputs. `value` and `vol` are of equity or of assets."""

    value: Floats
    vol: Floats
    default_point: Floats
    rate: Floats
    horizon: float
    shape: tuple[int, ...]

    @property
    def discounted_debt(self) -> Floats:
        return self.default_point * np.exp(-self.rate * self.horizon)

    def blank(self) -> Floats:
        return np.full(len(self.value), np.nan)


def _firms(horizon: float, rate: ArrayLike, **amounts: ArrayLike) -> _Firms:
    require("horizon", horizon, 0 < horizon < np.inf, "give a positive number of years")
    arrays = np.broadcast_arrays(*(np.asarray(a, float) for a in (*amounts.values(), rate)))
    for name, values in zip(amounts, arrays, strict=False):
        require(name, values, ~(values < 0), "it must not be negative; use NaN where it is unknown")
    value, vol, debt, rates = (array.flatten() for array in arrays)
    return _Firms(value, vol, debt, rates, horizon, arrays[0].shape)


def _solution(firms: _Firms, distance: Floats, spread: Floats, lead: Floats) -> MertonSolution:
    """Return the figures of solved firms. `lead` is the assets' drift less the risk-free rate."""
    root = np.sqrt(firms.horizon)
    log_cover = spread * (distance + spread / 2) - firms.rate * firms.horizon
    assets, vol = firms.default_point * np.exp(log_cover), spread / root
    distance = distance + lead * root / vol
    figures = np.array(
        [
            assets,
            vol,
            distance,
            ndtr(-distance),
            log_ndtr(-distance) / np.log(10),
            -np.expm1(-log_cover) / vol,
        ]
    )
    converged = np.asarray(np.isfinite(figures).all(axis=0))
    figures[:, ~converged] = np.nan
    assets, vol, distance, pd, log10_pd, simple = figures.reshape(len(figures), *firms.shape)
    return MertonSolution(
        assets, vol, distance, pd, log10_pd, simple, converged.reshape(firms.shape)
    )


@np.errstate(all="ignore")
def solve_merton(
    equity: ArrayLike,
    equity_vol: ArrayLike,
    default_point: ArrayLike,
    rate: ArrayLike,
    *,
    horizon: float = 1.0,
    drift: ArrayLike | None = None,
) -> MertonSolution:
    """Solve E = V N(d1) - D exp(-rT) N(d2) and σE E = σV V N(d1) for V and σV (Merton, 1974).

    The arguments broadcast. A firm with a zero, infinite or NaN input is flagged in `converged`,
    and the others are solved.

    Parameters
    ----------
    equity, equity_vol
        Market value of equity, and its yearly volatility as a fraction.
    default_point
        Debt, in the unit of `equity`.
    rate
        Yearly risk-free rate, continuously compounded; it may be negative.
    horizon
        In years.
    drift
        Yearly growth of assets in the distance to default. By default `rate`, which makes the PD
        risk-neutral.

    Examples
    --------
    Annex 2 of Martínez and Ballón:

    >>> anz = solve_merton(51_471, 0.4062, 81_086, 0.0014)
    >>> print(f"{anz.asset_value:.0f} {anz.distance_to_default:.4f} {anz.pd:.4%}")
    132439 3.0355 0.1201%
    """
    firms = _firms(horizon, rate, equity=equity, equity_vol=equity_vol, default_point=default_point)
    growth = np.broadcast_to(np.asarray(rate if drift is None else drift, float), firms.shape)
    distance, spread = firms.blank(), firms.blank()
    solve_pairs(firms.value / firms.discounted_debt, firms.vol * np.sqrt(horizon), distance, spread)
    return _solution(firms, distance, spread, growth.ravel() - firms.rate)


@np.errstate(all="ignore")
def solve_given_asset_vol(
    equity: Floats, asset_vol: Floats, default_point: Floats, rate: Floats
) -> MertonSolution:
    """Return the one-year solution when the assets' volatility is already estimated."""
    firms = _firms(1.0, rate, equity=equity, asset_vol=asset_vol, default_point=default_point)
    log_assets = firms.blank()
    invert_calls(firms.value / firms.discounted_debt, firms.vol, log_assets)
    distance = log_assets / firms.vol - firms.vol / 2
    return _solution(firms, distance, firms.vol, np.zeros(1))


@np.errstate(all="ignore")
def equity_from_assets(
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    default_point: ArrayLike,
    rate: ArrayLike,
    *,
    horizon: float = 1.0,
) -> tuple[Floats, Floats]:
    """The value and yearly volatility of equity (Merton, 1974): the inverse of `solve_merton`.

    Examples
    --------
    >>> equity, vol = equity_from_assets(132_439.42, 0.157976, 81_086, 0.0014)
    >>> print(f"{equity:.0f} {vol:.2%}")
    51471 40.62%
    """
    firms = _firms(
        horizon, rate, asset_value=asset_value, asset_vol=asset_vol, default_point=default_point
    )
    spread = firms.vol * np.sqrt(horizon)
    distance = np.log(firms.value / firms.discounted_debt) / spread - spread / 2
    cushion, slope = firms.blank(), firms.blank()
    value_calls(distance, spread, cushion, slope)
    equity, vol = cushion * firms.discounted_debt, firms.vol * slope / cushion
    return equity.reshape(firms.shape), vol.reshape(firms.shape)
