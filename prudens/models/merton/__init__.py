"""KMV-Merton default probabilities, and the credit VaR of placements (Martínez and Ballón)."""

from prudens.models.merton.correlation import NearestCorrelation, nearest_correlation
from prudens.models.merton.iterative import IterativeEstimate, kmv_iterative
from prudens.models.merton.kendall import KendallMatrix, kendall_matrix
from prudens.models.merton.ranges import pd_range, volatility_limits
from prudens.models.merton.solver import MertonSolution, equity_from_assets, solve_merton
from prudens.models.merton.var import Contributions, CreditVar, beta_parameters, credit_var

__all__ = [
    "Contributions",
    "CreditVar",
    "IterativeEstimate",
    "KendallMatrix",
    "MertonSolution",
    "NearestCorrelation",
    "beta_parameters",
    "credit_var",
    "equity_from_assets",
    "kendall_matrix",
    "kmv_iterative",
    "nearest_correlation",
    "pd_range",
    "solve_merton",
    "volatility_limits",
]
