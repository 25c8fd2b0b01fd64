"""Scoring forecasts against outcomes: of rankings, of default rates and of VaR."""

from prudens.models.backtest.calibration import (
    DefaultTests,
    default_tail,
    default_tests,
    most_prudent_pd,
)
from prudens.models.backtest.discrimination import Auc, auc, auc_difference, average_precision
from prudens.models.backtest.exceptions import (
    LikelihoodRatio,
    conditional_coverage,
    independence,
    kupiec,
    tail_bound,
    traffic_light,
)

__all__ = [
    "Auc",
    "DefaultTests",
    "LikelihoodRatio",
    "auc",
    "auc_difference",
    "average_precision",
    "conditional_coverage",
    "default_tail",
    "default_tests",
    "independence",
    "kupiec",
    "most_prudent_pd",
    "tail_bound",
    "traffic_light",
]
