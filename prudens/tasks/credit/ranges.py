"""The range of each bank's VaR, from the error of what the cohorts estimate."""

import numpy as np

from prudens.engine.context import Context
from prudens.engine.memo import memoised
from prudens.models.creditrisk import LossDistribution, cohort_limits, convert_pd, var_range
from prudens.system.cycle.calibration import Calibration
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.tables import CREDIT_VAR_RANGES


def write_var_range(
    context: Context,
    calibration: Calibration,
    bank: str,
    versions: dict[str, LossDistribution],
) -> None:
    """Write the range of the decisive version's VaR, if the cohorts give anything behind it."""
    if (cohorts := calibration.ratings) is None:
        return
    settings, losses = context.section(CreditSettings), list(versions.values())[-1]
    loans, defaults = (
        cohorts.rows.pivot(index="period", columns="name", values=column).fillna(0).to_numpy()
        for column in ("loans", "defaults")
    )
    limits = memoised(cohort_limits, loans, defaults)
    months, level = calibration.horizon_months, settings.adequacy_level
    rating_ends = convert_pd(limits.pd, months / calibration.calendar.months)

    # A borrower whose PD is no rating's has its own, and the error of that is not known.
    book, rated = losses.book, np.zeros(len(losses.book.pd), bool)
    ends = np.array([book.pd, book.pd])
    for pd, (low, high) in zip(calibration.rating_pds(months).values(), rating_ends.T, strict=True):
        alike = book.pd == pd
        rated |= alike
        # Ratings that share a PD, as those with no default do, take the widest of their limits.
        np.minimum(ends[0], low, out=ends[0], where=alike)
        np.maximum(ends[1], high, out=ends[1], where=alike)
    calibrated = bool(calibration.factors) and not settings.weights
    if not (calibrated or rated.any()):
        return
    low, high = var_range(losses, level, ends, limits.variance if calibrated else (1, 1))
    row = {
        "bank": bank,
        "level": level,
        "var": losses.var[losses.levels == level][0],
        "var_low": low,
        "var_high": high,
        "own_pd_exposure": book.exposure[~rated].sum(),
        "horizon_months": months,
    }
    context.write(CREDIT_VAR_RANGES, [row])
