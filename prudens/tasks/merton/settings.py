"""The `[merton]` settings."""

from typing import Annotated

from pydantic import Field

from prudens.schemas.settings.section import Level, Probability
from prudens.system.claims.settings import PlacementSettings, Rating
from prudens.system.markets.settings import PdSettings


class MertonSettings(PlacementSettings, PdSettings):
    """Default probabilities from share prices, early warning, and the credit VaR of placements."""

    alert_change_ratio: float = Field(2.0, ge=1)
    """A `change` alert needs the PD to be at least this multiple of the earlier one."""
    alert_change_rise: Level = 0.005
    """A `change` alert also needs the PD to have risen by this much: 0.005 is half a point."""
    alert_rating: Rating = "A"
    """A rating below this raises a `rating` alert; A- is below A."""

    levels: list[Level] = Field([0.9, 0.95, 0.99, 0.999], min_length=1, max_length=20)
    """Confidence levels of VaR and expected shortfall."""
    paths: int = Field(50_000, ge=1000, le=1_000_000_000)
    """Simulated years for each portfolio."""

    share_limit: Probability = 0.35
    """Most of a holder's total assets that may be placed in banks."""
    non_banks: list[str] = []
    """Counterparties, such as treasuries, that do not count as banks in that share or in the
    what-if."""
    loss_limit: Probability = 0.08
    """Most of a holder's total assets that its VaR may reach."""
    loss_limit_level: Level = 0.99
    """Confidence level of the VaR held to `loss_limit`."""
    what_if_shares: list[Annotated[float, Field(gt=0, le=1)]] = [0.35]
    """Shares of total assets to place in banks, at equal weights, in the what-if."""
