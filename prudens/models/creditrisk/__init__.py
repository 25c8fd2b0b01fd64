"""CreditRisk+: from default cohorts and macroeconomic series to a book's loss distribution.

The model is Credit Suisse Financial Products' (1997), estimated as in Fernández (2010).
"""

from prudens.models.creditrisk.allocation import (
    Contributions,
    Shares,
    contributions,
    workbook_contributions,
)
from prudens.models.creditrisk.banding import Banding
from prudens.models.creditrisk.calibration import WeightFit, assess_weights, calibrate_weights
from prudens.models.creditrisk.cohorts import CohortEstimates, convert_pd, estimate_cohorts
from prudens.models.creditrisk.factors import FactorScale, scale_factor
from prudens.models.creditrisk.losses import Histogram, LossDistribution, loss_distribution
from prudens.models.creditrisk.portfolio import Portfolio, pd_multipliers
from prudens.models.creditrisk.ranges import CohortLimits, cohort_limits, var_range

__all__ = [
    "Banding",
    "CohortEstimates",
    "CohortLimits",
    "Contributions",
    "FactorScale",
    "Histogram",
    "LossDistribution",
    "Portfolio",
    "Shares",
    "WeightFit",
    "assess_weights",
    "calibrate_weights",
    "cohort_limits",
    "contributions",
    "convert_pd",
    "estimate_cohorts",
    "loss_distribution",
    "pd_multipliers",
    "scale_factor",
    "var_range",
    "workbook_contributions",
]
