"""All that is estimated from the cohorts and the macroeconomic series, for any bank."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.engine.memo import memoised
from prudens.models._arrays import Floats
from prudens.models.creditrisk import (
    Portfolio,
    WeightFit,
    assess_weights,
    calibrate_weights,
    convert_pd,
)
from prudens.models.creditrisk.borrowers import Borrowers
from prudens.models.creditrisk.cohorts import LEAST_PERIODS, pearson
from prudens.schemas.notes import listing
from prudens.system.cycle import notes as reasons
from prudens.system.cycle.calendar import Calendar
from prudens.system.cycle.cohorts import Cohorts, Cures, load_cohorts
from prudens.system.cycle.factors import Factor, load_factors
from prudens.system.cycle.settings import CycleSettings

# Calibrated weights whose residuals exceed this share of the covariances get a warning.
_POOR_FIT = 0.25


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """The PDs of the ratings, and the factors that move them."""

    calendar: Calendar
    # The credit model's own horizon.
    horizon_months: float
    ratings: Cohorts | None
    # Those by which weights go: the same, or by sector.
    weight_cohorts: Cohorts | None
    candidates: dict[str, Factor]
    # The factors in use. With none, defaults are independent.
    factors: list[str]
    weights_by: Literal["rating", "sector"]
    # The ratings, or sectors, that have weights.
    classes: list[str]
    # Classes by factors, and then a row of zeros for every other borrower.
    weights: Floats
    fit: WeightFit | None
    cures: Cures

    @property
    def not_cured(self) -> float:
        """The share of an overdue loan's exposure that is taken as lost."""
        return self.cures.rate_not_cured

    @property
    def variances(self) -> Floats:
        return np.array([self.candidates[name].variance for name in self.factors])

    @property
    def history(self) -> pd.DataFrame:
        """The factors in use, indexed by the last days of past periods, in order.

        One with no series stays at 1; a period that any other lacks is left out.
        """
        used = {name: self.candidates[name] for name in self.factors}
        table = pd.DataFrame({name: f.history for name, f in used.items() if f.scale})
        table = table.dropna().sort_index().reindex(columns=self.factors, fill_value=1.0)
        return table.set_axis([self.calendar.end(period) for period in table.index])

    def rating_pds(self, months: float) -> dict[str, float]:
        """Each rating's PD over a horizon."""
        if self.ratings is None:
            return {}
        pds = convert_pd(self.ratings.estimates.pd, months / self.calendar.months)
        return dict(zip(self.ratings.names, pds.tolist(), strict=True))

    def transform(self, raw: Mapping[str, float]) -> Floats:
        """The factors in use, given raw values of some. The others stay at their mean of 1.

        For a factor with no series, the raw value is the factor's own.
        """

        def value(name: str) -> float:
            scale = self.candidates[name].scale
            return float(scale.transform(raw[name])) if scale else max(0.0, raw[name])

        return np.array([value(name) if name in raw else 1.0 for name in self.factors])

    def portfolio(self, borrowers: Borrowers) -> Portfolio:
        """Return these borrowers as a portfolio under the factors."""
        return Portfolio(
            borrowers.exposure, borrowers.pd, self.weights, self.variances, borrowers.classes
        )


def calibrate(context: Context) -> Calibration:
    """Estimate cohorts, PDs, factors and weights as of the run's date. Any may be absent."""
    settings = context.section(CycleSettings)
    calendar, ratings, cohorts, cures = load_cohorts(context)
    candidates = load_factors(context, calendar, cohorts)
    fit = _fit(settings, cohorts, candidates) if cohorts and candidates else None
    classes, weights = [], np.zeros((0, len(candidates)))
    if settings.weights:
        classes = sorted(settings.weights)
        weights = _given(settings, classes, list(candidates))
    elif fit and cohorts:
        known = np.isfinite(np.diag(cohorts.estimates.covariances))
        classes = [name for name, has in zip(cohorts.names, known, strict=True) if has]
        weights = fit.weights[known]
    used = np.flatnonzero(weights.any(axis=0))
    own_months = calendar.months if ratings else settings.loan_pd_months
    calibration = Calibration(
        calendar=calendar,
        horizon_months=settings.horizon_months or own_months,
        ratings=ratings,
        weight_cohorts=cohorts,
        candidates=candidates,
        factors=[list(candidates)[place] for place in used],
        weights_by=settings.weights_by,
        classes=classes,
        weights=np.vstack([weights[:, used], np.zeros(len(used))]),
        fit=fit,
        cures=cures,
    )
    _note_factors(context, calibration)
    return calibration


def _given(settings: CycleSettings, classes: list[str], factors: list[str]) -> Floats:
    rows = [[settings.weights.get(name, {}).get(f, 0.0) for f in factors] for name in classes]
    return np.array(rows, float)


def _fit(
    settings: CycleSettings, cohorts: Cohorts, candidates: dict[str, Factor]
) -> WeightFit | None:
    estimates = cohorts.estimates
    if np.isnan(estimates.covariances).all():
        return None
    variances = np.array([factor.variance for factor in candidates.values()])
    history = np.column_stack([factor.at(cohorts.periods) for factor in candidates.values()])
    if settings.weights:
        weights = _given(settings, cohorts.names, list(candidates))
        return assess_weights(weights, estimates, variances, history)
    return memoised(
        calibrate_weights,
        estimates,
        variances,
        history,
        max_factors=settings.max_factors,
        tolerance=settings.fit_tolerance,
        idiosyncratic=settings.calibrate_idiosyncratic,
    )


def _note_factors(context: Context, calibration: Calibration) -> None:
    settings, fit, cohorts = (
        context.section(CycleSettings),
        calibration.fit,
        calibration.weight_cohorts,
    )
    if not calibration.classes:
        context.note(reasons.NO_FACTORS.note("credit", least=LEAST_PERIODS))
    used = {name: calibration.candidates[name] for name in calibration.factors}
    if inferred := [name for name in used if used[name].scale and name not in settings.factors]:
        context.note(reasons.DIRECTION_INFERRED.note("credit", names=listing(inferred)))
    for name, other in combinations(used, 2):
        periods = list(used[name].history.index)
        correlation = pearson(used[name].at(periods), used[other].at(periods))
        if abs(correlation) > settings.strong_correlation:
            context.note(
                reasons.FACTORS_CORRELATED.note(name, other=other, correlation=correlation)
            )
    if spare := sorted(set(settings.variances) - {*calibration.candidates, *settings.factors}):
        context.note(reasons.VARIANCE_UNUSED.note("credit", names=listing(spare)))
    if fit and cohorts and fit.candidates:
        if fit.candidates < (offered := len(calibration.candidates)):
            context.note(
                reasons.CANDIDATES_SCREENED.note("credit", candidates=offered, kept=fit.candidates)
            )
        size = np.nansum(np.triu(cohorts.estimates.covariances) ** 2)
        if size and (miss := (fit.squared_error / size) ** 0.5) > _POOR_FIT:
            context.note(reasons.POOR_FIT.note("credit", miss=miss))
        constant = assess_weights(fit.weights[:, :0], cohorts.estimates, []).tracking_error
        if fit.tracking_error and constant and fit.tracking_error >= constant:
            context.note(reasons.POOR_TRACKING.note("credit"))
