"""Storing the calibration: PDs, correlations, factors, weights and their fit."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.creditrisk import WeightFit, convert_pd
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.cohorts import Cohorts
from prudens.tasks.credit import tables
from prudens.tasks.credit.settings import CreditSettings


def write_estimates(context: Context, calibration: Calibration) -> None:
    if calibration.ratings:
        _write_ratings(context, calibration, calibration.ratings)
    _write_factors(context, calibration)
    if calibration.fit and calibration.weight_cohorts:
        _write_fit(context, calibration, calibration.fit, calibration.weight_cohorts)


def long_form(axes: dict[str, list[str] | list[int]], **matrices: Floats) -> pd.DataFrame:
    """Lay out matrices over two named axes, with a row for each cell."""
    cells = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    return cells.assign(**{name: matrix.ravel() for name, matrix in matrices.items()})


def _write_ratings(context: Context, calibration: Calibration, cohorts: Cohorts) -> None:
    found, rows, calendar = cohorts.estimates, cohorts.rows, calibration.calendar

    def over(pds: Floats, months: float = calibration.horizon_months) -> Floats:
        return convert_pd(pds, months / calendar.months)

    totals = rows.groupby("name")[["loans", "defaults"]].sum()
    context.write(
        tables.RATING_PDS,
        {
            "rating": cohorts.names,
            "pd": over(found.pd),
            "horizon_months": calibration.horizon_months,
            "pd_lower": over(found.interval[0]),
            "pd_upper": over(found.interval[1]),
            "binomial_lower": over(found.binomial_interval[0]),
            "binomial_upper": over(found.binomial_interval[1]),
            "quarterly_pd": over(found.pd, 3),
            "yearly_pd": over(found.pd, 12),
            "loans": totals["loans"].to_numpy(),
            "defaults": totals["defaults"].to_numpy(),
            "periods": found.periods,
        },
    )
    context.write(
        tables.DEFAULT_COHORTS,
        rows[["source", "loans", "defaults"]].assign(
            rating=rows["name"],
            date=rows["period"].map(calendar.end),
            default_rate=rows["defaults"] / rows["loans"],
        ),
    )
    pairs = long_form(
        {"rating": cohorts.names, "other_rating": cohorts.names},
        correlation=found.correlations,
        rate_correlation=found.rate_correlations.round(15),
    )
    context.write(tables.DEFAULT_CORRELATIONS, pairs.dropna(subset="correlation"))


def _write_factors(context: Context, calibration: Calibration) -> None:
    context.write(
        tables.CREDIT_FACTORS,
        [
            {
                "factor": name,
                "used": name in calibration.factors,
                "variance": factor.variance,
                "periods": len(factor.history),
                **{
                    column: getattr(factor.scale, column, None)
                    for column in ("direction", "best", "mean")
                },
            }
            for name, factor in calibration.candidates.items()
        ],
    )
    by = context.section(CreditSettings).weights_by
    context.write(
        tables.FACTOR_WEIGHTS if by == "rating" else tables.SECTOR_WEIGHTS,
        long_form(
            {by: calibration.classes, "factor": calibration.factors},
            weight=calibration.weights[:-1],
        ),
    )


def _write_fit(
    context: Context, calibration: Calibration, fit: WeightFit, cohorts: Cohorts
) -> None:
    observed = cohorts.estimates.covariances
    equations = long_form(
        {"weight_class": cohorts.names, "other_class": cohorts.names},
        observed=np.where(np.tri(len(observed), k=-1, dtype=bool), np.nan, observed),
        fitted=fit.covariances,
        residual=observed - fit.covariances,
    ).dropna()
    context.write(tables.FACTOR_EQUATIONS, equations)
    summary = {
        "source": "given" if context.section(CreditSettings).weights else "calibrated",
        "equations": len(equations),
        "squared_error": fit.squared_error,
        "best_squared_error": fit.best_squared_error,
        "tracking_error": fit.tracking_error,
    }
    context.write(tables.FACTOR_FIT, [summary])
    tracked = long_form(
        {"date": cohorts.periods, "weight_class": cohorts.names},
        observed=cohorts.estimates.rates,
        fitted=fit.conditional_pd,
        residual=cohorts.estimates.rates - fit.conditional_pd,
    ).dropna()
    context.write(
        tables.FACTOR_TRACKING, tracked.assign(date=tracked["date"].map(calibration.calendar.end))
    )
