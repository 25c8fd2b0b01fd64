"""The settings from which PDs and their correlations are estimated."""

from typing import Literal

from pydantic import Field

from prudens.schemas.settings.section import Level, Probability, Section


class QuoteSettings(Section):
    """The part of `[stability]` that turns a CDS quote into a PD."""

    recovery: float = Field(0.4, ge=0, lt=1)
    """Recovery behind CDS quotes that give none of their own."""
    pd_form: Literal["linear", "hazard"] = "linear"
    """For a lone quote: `linear` is spread / (1 - recovery); `hazard` is 1 - exp(-that). A curve
    of several tenors is bootstrapped."""


class PdSettings(Section):
    """The part of `[merton]` from which PDs and their correlations are estimated."""

    method: Literal["two_equation", "iterative"] = "two_equation"
    """`two_equation` solves for assets and their volatility each day; `iterative` is KMV's
    estimate from the asset values of the whole window."""
    iterative_returns: Literal["market", "total"] = "market"
    """For `iterative`: `market` takes each day's return on assets with debt, rate and shares held
    fixed; `total` counts their changes too, so each new balance sheet is a jump in assets."""
    long_term_debt_weight: Probability = 0.6
    """Share of long-term debt in the default point."""
    window: int = Field(260, ge=2, le=5200)
    """Daily returns behind each volatility."""
    min_returns: int = Field(60, ge=2)
    """Fewest returns that give a volatility; a shorter `window` must be full."""
    days_per_year: int = Field(260, ge=200, le=366)
    """Trading days in a year."""
    max_quote_age_days: int = Field(7, ge=1, le=366)
    """A share price or CDS quote older than this is stale, as is a share price that has not moved
    for longer."""
    max_supplied_age_days: int = Field(100, ge=0, le=3660)
    """A PD in `entity_pds` older than this is not used for a counterparty."""
    publication_lag_days: int = Field(0, ge=0, le=366)
    """Days after its date on which a balance sheet with no `available_from` becomes known."""
    rate: float | None = Field(None, ge=-0.1, le=1)
    """Risk-free rate on days for which `rates` has none yet."""
    history_years: float = Field(3.0, ge=0, le=100)
    """Years of daily history, and of past alerts, stored with each run."""

    alert_pd: Level = 0.05
    """A PD at or above this raises a `level` alert."""
    alert_change_days: int = Field(30, ge=1, le=366)
    """Calendar days over which a change in PD is measured. An alert that comes back within as
    many days continues the same spell."""

    pd_source: Literal["merton", "cds"] = "merton"
    """The PD that counterparty VaR takes first. The other comes next, then `entity_pds`."""
    correlation: Literal["kendall", "sine"] = "kendall"
    """`kendall` uses tau-b as the copula's correlation; `sine` uses sin(πτ/2)."""
    correlation_years: float = Field(3.0, gt=0, le=100)
    """Years of PD history behind the correlations."""
    min_common_days: int = Field(20, ge=3)
    """A pair with fewer days in common takes the mean correlation."""
    fallback_correlation: Probability = 0.5
    """The correlation of every pair when none can be measured."""
    copula: Literal["gaussian", "t"] = "gaussian"
    """How defaults depend on each other; `t` makes joint defaults likelier."""
    degrees_of_freedom: float = Field(5.0, ge=2, le=1000)
    """Degrees of freedom of the `t` copula."""
