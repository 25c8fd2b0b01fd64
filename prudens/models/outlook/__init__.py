"""The outlook: from default cohorts to next year's losses, starting from where the cycle is now.

The model is Prudens's own. `forecast_cycle` draws hazards, `default_rates` takes them through
migration and repayment, and `forecast_severity` draws recoveries, each by path and quarter. `Year`
turns the first four quarters into the losses of books.
"""

from prudens.models.outlook.cycle import Cycle, forecast_cycle
from prudens.models.outlook.history import History, cohort_history
from prudens.models.outlook.losses import Debtors, Loans, Outcomes, Year
from prudens.models.outlook.moves import (
    Migration,
    cohort_matrix,
    default_rates,
    generator,
    migration,
)
from prudens.models.outlook.severity import Mix, Resolved, Severity, forecast_severity

__all__ = [
    "Cycle",
    "Debtors",
    "History",
    "Loans",
    "Migration",
    "Mix",
    "Outcomes",
    "Resolved",
    "Severity",
    "Year",
    "cohort_history",
    "cohort_matrix",
    "default_rates",
    "forecast_cycle",
    "forecast_severity",
    "generator",
    "migration",
]
