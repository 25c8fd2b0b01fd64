"""From a scenario's macroeconomic paths to its PDs, collateral and interest rates."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.creditrisk import pd_multipliers
from prudens.models.solvency.losses import LEAD
from prudens.models.solvency.scenario import ShockPaths, levels
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.settings.scenario import Scenario
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.evidence import factor_series, monthly_series, property_prices
from prudens.system.cycle.products import CALIBRATION
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.solvency import notes as reasons
from prudens.tasks.solvency.banks import Projected
from prudens.tasks.solvency.settings import SolvencySettings

# The least and the most that factors multiply PDs by.
_LEAST_MULTIPLE, _MOST_MULTIPLE = 0.05, 1000.0


class _Paths:
    """A scenario's series by quarter, found by any spelling. It records which were used."""

    def __init__(self, given: Scenario, series: pd.DataFrame, quarters: int) -> None:
        self._paths = {fold(name): levels(path, quarters) for name, path in given.factors.items()}
        known = {fold(str(n)): column.dropna().iloc[-1] for n, column in series.items()}
        self._now = known | {fold(name): value for name, value in given.factors_now.items()}
        self.used: set[str] = set()
        self.unanchored: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return fold(name) in self._paths

    def __getitem__(self, name: str) -> Floats:
        self.used.add(name)
        return self._paths[fold(name)]

    def now(self, name: str) -> float:
        if fold(name) not in self._now:
            self.unanchored.add(name)
        return float(self._now.get(fold(name), self[name][0]))


def from_factors(context: Context, banks: Projected, name: str, given: Scenario) -> ShockPaths:
    settings, series = context.section(SolvencySettings), monthly_series(context)
    paths = _Paths(given, series, banks.system.quarters + LEAD)
    cycle, by_segment = _calibrated(context, banks, series, paths) or (None, None)
    if cycle is None:
        moves = [
            x * (paths[n] - paths.now(n)) for n, x in settings.sensitivities.items() if n in paths
        ]
        if not moves:
            context.note(reasons.FACTORS_IDLE.note(name))
        cycle = np.exp(np.clip(sum(moves), np.log(_LEAST_MULTIPLE), np.log(_MOST_MULTIPLE)))
    haircut, shift = np.zeros(1), np.zeros(1)
    followed = [banks.basis.prices] if banks.basis and banks.basis.prices else []
    prices = [n for n in (*followed, *property_prices(list(given.factors))) if n in paths]
    if banks.register and prices and (today := paths.now(prices[0])) > 0:
        haircut = 1 - paths[prices[0]].clip(0) / today
    if (rate := settings.rate_series) in paths:
        shift = (paths[rate] - paths.now(rate)) / 100
    if paths.used:
        names = listing(sorted(paths.used))
        context.note(reasons.FACTORS_USED.note(name, count=len(given.factors), names=names))
    if paths.unanchored:
        context.note(reasons.START_UNKNOWN.note(name, names=listing(sorted(paths.unanchored))))
    return ShockPaths(
        cycle, segment_multiples=by_segment, collateral_haircut=haircut, rate_shift=shift
    )


def _calibrated(
    context: Context, banks: Projected, series: pd.DataFrame, paths: _Paths
) -> tuple[Floats, Floats | None] | None:
    """Return the cycle that the weights of `credit` give, and each segment's multiple beyond it."""
    if banks.basis is None or banks.cycle is None:
        return None
    calibration, credit = context.use(CALIBRATION), context.section(CreditSettings)
    if not any(credit.series.get(name, name) in paths for name in calibration.factors):
        return None
    base = banks.system.future.baseline.common[0]
    factors = _factor_paths(context, calibration, series, paths, len(base))
    by_class = (
        pd_multipliers(calibration.weights, factors).T[:-1].clip(_LEAST_MULTIPLE, _MOST_MULTIPLE)
    )
    shares = np.ones(len(by_class))
    if cohorts := calibration.weight_cohorts:
        defaults = cohorts.rows.groupby("name")["defaults"].sum()
        shares += defaults.reindex(calibration.classes, fill_value=0).to_numpy(float)
    common = shares @ by_class / shares.sum()
    # The weights multiply long-run PDs, and the baseline is at today's point of the cycle.
    past = np.exp(banks.cycle.estimate + banks.cycle.variance / 2)
    cycle = common * (past.mean() / base if len(past) else 1)
    if banks.register is None:
        return cycle, None
    labels = banks.register.segments["mapped" if credit.weights_by == "rating" else "sector"]
    place = pd.Index(calibration.classes).get_indexer(pd.Index(labels))
    return cycle, np.vstack([by_class, common])[place] / common


def _factor_paths(
    context: Context, calibration: Calibration, series: pd.DataFrame, paths: _Paths, quarters: int
) -> Floats:
    """Return quarters by factors. Lags and differences reach back into the series' past."""
    sources = context.section(CreditSettings).series
    ahead = series.reindex(range(series.index[0], 3 * quarters + 1))
    for source in {sources.get(name, name) for name in calibration.factors}:
        if source in paths and source in ahead:
            ahead.loc[1:, source] = np.repeat(paths[source], 3)
    raw = factor_series(context, ahead.interpolate(), calibration.calendar.months)
    raw = raw.loc[3 * np.arange(1, quarters + 1)]
    for name in calibration.factors:
        if name not in raw and name in paths:
            raw[name] = paths[name]
    rows = ({str(n): x for n, x in row.items() if np.isfinite(x)} for row in raw.to_dict("records"))
    return np.array([calibration.transform(row) for row in rows])
