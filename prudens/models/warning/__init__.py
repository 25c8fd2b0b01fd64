"""Early warning of bank failure from balance sheets: a scorecard, fitted where failures allow."""

from prudens.models.warning.fitting import fit_scorecard
from prudens.models.warning.indicators import INDICATORS, Indicator, ratios, usable_indicators
from prudens.models.warning.scorecard import Scorecard, standard_scorecard

__all__ = [
    "INDICATORS",
    "Indicator",
    "Scorecard",
    "fit_scorecard",
    "ratios",
    "standard_scorecard",
    "usable_indicators",
]
