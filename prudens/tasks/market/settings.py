"""The `[market]` settings."""

from pydantic import Field

from prudens.schemas.settings.section import Level, Probability, Section


class MarketSettings(Section):
    """What share prices say of each listed entity in a crash: leverage, SRISK, MES and ΔCoVaR."""

    crash: Level = 0.4
    """The fall of the market, over six months, behind LRMES and SRISK."""
    capital_ratio: Level = 0.08
    """Market value of equity that an entity should keep, as a share of that plus its debt."""
    window_years: float = Field(10.0, ge=2, le=100)
    """Most years of daily returns behind the betas and ΔCoVaR. One year is the least."""
    history_years: float = Field(3.0, ge=0, le=100)
    """Years of weekly history stored with each run."""
    alert_leverage: float = Field(12.5, gt=1)
    """Market leverage at or above this raises an alert. At 12.5, equity is 8% of assets."""
    alert_crash_ratio: Probability = 0.03
    """An entity whose equity would be less than this share of its assets after the crash raises
    an alert. 0 turns it off."""
