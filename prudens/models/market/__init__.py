"""What share prices say of a firm in a crash: betas, LRMES, SRISK, MES and ΔCoVaR."""

from prudens.models.market.dcc import DccFit, fit_dcc
from prudens.models.market.garch import GarchFit, fit_garch
from prudens.models.market.shortfall import conditional_betas, lrmes, market_leverage, srisk
from prudens.models.market.tails import delta_covar, mes, quantile_slope

__all__ = [
    "DccFit",
    "GarchFit",
    "conditional_betas",
    "delta_covar",
    "fit_dcc",
    "fit_garch",
    "lrmes",
    "market_leverage",
    "mes",
    "quantile_slope",
    "srisk",
]
