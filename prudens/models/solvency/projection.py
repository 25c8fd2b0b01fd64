"""Each bank's capital, quarter by quarter, under given shocks and the rounds that follow them."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._checks import check_share, require
from prudens.models._result import Result
from prudens.models.solvency.accounts import Accounts
from prudens.models.solvency.fire_sales import equilibrium

# The causes of a change in capital, in the order in which they are shown.
CAUSES = (
    *("income", "provisions", "interest_margin", "bond_prices", "exchange_rate"),
    *("counterparties", "assumed_failure", "deposit_runs", "fire_sales", "interbank"),
    *("tax", "dividends"),
)
_TAXED = [cause for cause in CAUSES if cause not in ("assumed_failure", "tax", "dividends")]
# A ratio that equals its minimum must not fall under it by rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Sheets:
    """The banks' balance sheets at the start. Each field is one value a bank, or one for all."""

    capital: Any
    total_assets: Any
    # NaN for a bank that is tested on leverage alone.
    rwa: Any = np.nan
    # The capital of the leverage ratio. Where it is NaN, it is `capital`.
    tier1: Any = np.nan
    # Before provisions and tax, at a yearly rate.
    income: Any = 0.0
    securities: Any = 0.0
    duration: Any = 0.0
    rate_gap: Any = 0.0
    fx_position: Any = 0.0
    # The share of its assets that is in foreign currency.
    foreign_share: Any = 0.0
    deposits: Any = 0.0
    liquid_assets: Any = 0.0

    def __post_init__(self) -> None:
        shape = np.atleast_1d(self.capital).shape
        for name in (each.name for each in fields(self)):
            values = np.array(np.broadcast_to(getattr(self, name), shape), float)
            if name not in ("rwa", "tier1"):
                require(name, values, np.isfinite(values), "give finite amounts")
            object.__setattr__(self, name, values)
        require("total_assets", self.total_assets, self.total_assets > 0, "give amounts above 0")
        require("rwa", self.rwa, ~(self.rwa <= 0), "give amounts above 0, or NaN")


@dataclass(frozen=True)
class Rules:
    """The limits, and how banks and their depositors behave. Rates are yearly unless said."""

    minimum_ratio: float = 0.08
    minimum_leverage: float = 0.03
    # Above the minimum of the capital ratio or, for a bank that has none, of leverage.
    buffer: float = 0.025
    tax_rate: float = 0.25
    payout: float = 0.3
    growth: float = 0.0
    # The share of its deposits that a bank under its minimum loses in a quarter; 0 for no runs.
    run_rate: float = 0.0
    # What the funds that replace them cost beyond the deposits.
    run_cost: float = 0.03
    # The fall in the price of securities if all were sold; 0 for no fire sales.
    price_impact: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_share(name, value)

    def sizes(self, quarters: int) -> Floats:
        """Return a bank's size at the start and at each quarter's end, as a multiple of today's."""
        return np.asarray((1 + self.growth) ** (np.arange(quarters + 1) / 4))


@dataclass(frozen=True)
class Shocks:
    """The shocks to the banks. Each array must broadcast to quarters by paths by banks."""

    # Amounts in each quarter.
    provisions: ArrayLike = 0.0
    extra_income: ArrayLike = 0.0
    counterparty_losses: ArrayLike = 0.0
    # Levels at each quarter's end, against the start.
    depreciation: ArrayLike = 0.0
    rate_shift: ArrayLike = 0.0
    # The share that a bank loses of its income, `extra_income` included, if that is positive.
    income_cut: ArrayLike = 0.0
    # A flag for each bank that is made to fail in the first quarter.
    fail: ArrayLike = False
    # The fall in the price of securities at each quarter's end, beyond what rates do.
    securities_haircut: ArrayLike = 0.0


@dataclass(frozen=True)
class Projection(Result):
    """The paths of capital. Arrays are the start and each quarter's end, by paths, by banks."""

    accounts: Accounts
    tier1: Floats
    rwa: Floats
    total_assets: Floats
    # Capital above the minimum that binds, and above the buffer. Both may be negative.
    headroom: Floats
    buffer_room: Floats
    failed: Flags

    _axes = {
        "path bank": "shortfall first_breach",
        "quarter path bank": "capital ratio tier1 rwa total_assets headroom buffer_room failed",
    }

    @property
    def capital(self) -> Floats:
        return self.accounts.capital

    @cached_property
    def weighted(self) -> Flags:
        """Whether each bank has risk-weighted assets."""
        return np.asarray(np.isfinite(self.rwa[0, 0]))

    @cached_property
    def terms(self) -> tuple[Floats, Floats]:
        """The numerator and denominator of each bank's capital ratio, or else of its leverage."""
        return (
            np.where(self.weighted, self.capital, self.tier1),
            np.where(self.weighted, self.rwa, self.total_assets),
        )

    @cached_property
    def ratio(self) -> Floats:
        return np.asarray(np.divide(*self.terms))

    @property
    def shortfall(self) -> Floats:
        """The most that each bank lacks of its minimum in any quarter, by paths and banks."""
        return np.asarray((-self.headroom).max(axis=0).clip(0) + 0.0)

    @property
    def first_breach(self) -> Ints:
        """The first quarter under a minimum, by paths and banks: 0 is the start, and -1 never."""
        return first_quarter(self.headroom < 0)


def first_quarter(flags: Flags) -> Ints:
    """Return the first index along the first axis at which a flag is set, or -1."""
    return np.where(flags.any(axis=0), flags.argmax(axis=0), -1)


def project(
    sheets: Sheets,
    shocks: Shocks,
    rules: Rules | None = None,
    quarters: int = 12,
    interbank: Any = None,
) -> Projection:
    """Project each bank's capital through its income, losses, tax and dividends.

    A bank fails when its capital is gone. `interbank`, dense or sparse, is what each bank (a row)
    then loses on each other one (a column).

    >>> sheets = Sheets([100], [2000], fx_position=-200, securities=400, duration=3)
    >>> project(sheets, Shocks(depreciation=0.3, rate_shift=0.02), quarters=1).capital.ravel()
    array([100.,  16.])
    """
    rules = rules or Rules()
    shape = np.broadcast_shapes(
        (quarters, 1, len(sheets.capital)), *map(np.shape, vars(shocks).values())
    )
    size = rules.sizes(quarters)[:, None, None]
    flows = {cause: np.zeros(shape) for cause in CAUSES}
    for cause, flow in _first_round(sheets, shocks, size[1:], shape).items():
        flows[cause] += flow
    flows["assumed_failure"][0] -= np.where(shocks.fail, sheets.capital.clip(0), 0)
    depreciation = np.insert(np.broadcast_to(shocks.depreciation, shape), 0, 0, axis=0)
    size = size * (1 + sheets.foreign_share * depreciation)
    rwa, assets = sheets.rwa * size, sheets.total_assets * size
    # Capital other than Tier 1. It stays constant, since every loss falls on Tier 1.
    tier2 = np.nan_to_num(sheets.capital - sheets.tier1)
    for_leverage = rules.minimum_leverage * assets + tier2
    minimum = np.fmax(rules.minimum_ratio * rwa, for_leverage) - _ROUNDING * assets
    buffer = rules.buffer * np.where(np.isnan(rwa), assets, rwa)
    main = np.where(np.isnan(rwa), for_leverage, rules.minimum_ratio * rwa)
    buffered = np.maximum(main + buffer - _ROUNDING * assets, minimum)

    failure_point = tier2.clip(0)
    capital, earned = np.broadcast_to(sheets.capital, shape[1:]), np.zeros(shape[1:])
    failed = np.zeros(rwa.shape, bool)
    failed[0] = capital <= failure_point
    funding, written_down = _Funding(sheets, rules, shape[1:]), np.zeros(shape[1:], bool)
    for quarter in range(quarters):
        now = {cause: flow[quarter] for cause, flow in flows.items()}
        failing = failed[quarter] | np.asarray(shocks.fail, bool)
        for earnings in (now["income"], now["interest_margin"]):
            earnings[failing & (earnings > 0)] = 0
        under = (buffered[quarter] - capital).clip(0, buffer[quarter]) / buffer[quarter].clip(
            1e-300
        )
        weakness = np.where(failed[quarter] | (capital < minimum[quarter]), 1, under)
        now["deposit_runs"] -= funding.run(weakness)
        now["fire_sales"] -= funding.sell()
        while True:
            # Taxing the total so far keeps a loss that comes sooner from saving more tax.
            total = earned + sum(now[cause] for cause in _TAXED)
            now["tax"][:] = rules.tax_rate * (earned.clip(0) - total.clip(0))
            profit = sum(now.values())
            failing |= capital + profit <= failure_point
            if interbank is None or not (newly_failed := failing & ~written_down).any():
                break
            now["interbank"] -= (interbank @ newly_failed.T).T
            written_down |= newly_failed
        # Dividends come only from capital above the buffer, or a weaker bank could end above a
        # stronger one.
        payable = np.minimum(rules.payout * profit, capital + profit - buffered[quarter + 1])
        now["dividends"] -= payable.clip(0)
        capital, earned, failed[quarter + 1] = capital + sum(now.values()), total, failing
    accounts = Accounts(sheets.capital, flows)
    path = accounts.capital
    return Projection(accounts, path - tier2, rwa, assets, path - minimum, path - buffered, failed)


def _first_round(
    sheets: Sheets, shocks: Shocks, size: Floats, shape: tuple[int, ...]
) -> dict[str, Floats]:
    """Return the flows that do not depend on how any bank fares."""
    shift, fx = (np.broadcast_to(x, shape) for x in (shocks.rate_shift, shocks.depreciation))
    income = sheets.income * size / 4 + shocks.extra_income
    bonds = sheets.securities * np.minimum(sheets.duration * shift + shocks.securities_haircut, 1)
    return {
        "income": income - np.asarray(shocks.income_cut) * income.clip(0),
        "provisions": -np.asarray(shocks.provisions, float),
        "interest_margin": sheets.rate_gap * shift / 4,
        "bond_prices": -np.diff(bonds, axis=0, prepend=0),
        "exchange_rate": sheets.fx_position * np.diff(fx, axis=0, prepend=0),
        "counterparties": -np.asarray(shocks.counterparty_losses, float),
    }


class _Funding:
    """The state of deposit runs and fire sales: the deposits lost, and the fall in prices."""

    def __init__(self, sheets: Sheets, rules: Rules, shape: tuple[int, ...]) -> None:
        self._sheets, self._rules = sheets, rules
        self._lost, self._discount = np.zeros(shape), np.zeros((shape[0], 1))

    def run(self, weakness: Floats) -> Floats:
        """Withdraw a quarter's deposits, and return its cost of replacing all withdrawn so far.

        `weakness` is paths by banks, from 0 at the top of the buffer to 1 at the minimum.
        """
        self._lost += (self._sheets.deposits - self._lost) * self._rules.run_rate * weakness
        return self._lost * self._rules.run_cost / 4

    def sell(self) -> Floats:
        """Sell securities to pay what liquid assets cannot. Return the quarter's loss on all."""
        held, impact = self._sheets.securities, self._rules.price_impact
        short = (self._lost - self._sheets.liquid_assets).clip(0)
        if not (impact and held.any() and short.any()):
            return np.zeros(short.shape)
        before, needed = self._discount, short / held.clip(1e-100)
        self._discount = equilibrium(
            held[:, None],
            lambda discount: np.minimum(needed / (1 - discount).clip(1e-100), 1),
            lambda sold: impact * sold / held.sum(),
            before,
        )
        return np.asarray(held * (self._discount - before))
