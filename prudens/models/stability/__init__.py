"""Banking stability measures: how likely the depositaries of a portfolio are to fail together.

After Rodríguez Bruné, and Segoviano and Goodhart (2009). `gaussian_measures` and `cimdo_measures`
give every measure of a portfolio of any size, each with its standard error.
"""

from prudens.models._estimate import Estimate
from prudens.models.stability._posterior import NoPosterior, Posterior
from prudens.models.stability.cimdo import CimdoPrior, cimdo_measures, cimdo_prior
from prudens.models.stability.correlation import (
    ShrunkCorrelation,
    shrunk_correlation,
    threshold_correlation,
)
from prudens.models.stability.gaussian import gaussian_measures
from prudens.models.stability.grid import Grid
from prudens.models.stability.indicators import (
    Concentration,
    concentration,
    exposure_indicator,
    systemic_importance,
    vulnerability,
)
from prudens.models.stability.orthant import joint_default
from prudens.models.stability.ranges import bsi_range, log10_jpod_range, pao_range
from prudens.models.stability.results import JointDefault, Measures
from prudens.models.stability.steady import steady_correlation
from prudens.models.stability.uncertainty import UncertainCorrelation, level_uncertainty

__all__ = [
    "CimdoPrior",
    "Concentration",
    "Estimate",
    "Grid",
    "JointDefault",
    "Measures",
    "NoPosterior",
    "Posterior",
    "ShrunkCorrelation",
    "UncertainCorrelation",
    "bsi_range",
    "cimdo_measures",
    "cimdo_prior",
    "concentration",
    "exposure_indicator",
    "gaussian_measures",
    "joint_default",
    "level_uncertainty",
    "log10_jpod_range",
    "pao_range",
    "shrunk_correlation",
    "steady_correlation",
    "systemic_importance",
    "threshold_correlation",
    "vulnerability",
]
