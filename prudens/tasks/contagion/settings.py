"""The `[contagion]` settings."""

from typing import Annotated, Literal

from pydantic import Field

from prudens.schemas.settings.section import Probability
from prudens.system.claims.settings import NetworkSettings


class ContagionSettings(NetworkSettings):
    """Interbank cascades and the instability index."""

    large_exposure_limit: float = Field(0.25, gt=0)
    """A bank whose observed claims on one bank, or group of banks, pass this share of its Tier 1
    capital is in breach. The default is Basel's."""
    range_networks: int = Field(400, ge=0, le=100_000)
    """Where claims are estimated, the index's range comes from this many networks that meet the
    totals; from 64 at least. 0 turns the range off."""
    range_links_per_bank: list[Annotated[float, Field(gt=0)]] = Field(
        [2.0, 20.0], min_length=2, max_length=2
    )
    """The lowest and highest density of those networks, as unobserved claims expected for each
    bank. An assumption: totals say little of it."""
    max_range_banks: int = Field(300, ge=2)
    """A larger system gets no range, since its time grows with the square of the banks."""
    sensitivity: list[Annotated[float, Field(gt=0, le=100)]] = [0.5, 0.75, 1.5, 2.0]
    """Multiples of `capital_share`, `lgd` and each probability at which the index is also given.
    One that takes a value above 1 is passed over."""
    bankruptcy_cost: Probability = 0.1
    """Clearing: share of a defaulting bank's assets that is lost. An assumption; with 0 it is
    Eisenberg and Noe's model."""
    outside_debt: Literal["senior", "equal"] = "senior"
    """Clearing: whether deposits and other debts are paid before interbank debts, or alike."""
    max_compared_banks: int = Field(200, ge=0)
    """Clearing and DebtRank are computed for the failure of this many of the largest debtors;
    of fewer where the network has tens of thousands of links."""
    max_stored_rows: int = Field(20_000, ge=1)
    """The most rows kept in each of `contagion_links` and `contagion_cascades`."""
