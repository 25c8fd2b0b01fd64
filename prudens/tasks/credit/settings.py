"""The `[credit]` settings."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from prudens.schemas.settings.section import Probability
from prudens.system.cycle.settings import CycleSettings

# Past this level, rounding in the Fourier transform is no longer negligible.
_LossLevel = Annotated[float, Field(gt=0, le=0.999999)]


class CreditSettings(CycleSettings):
    """CreditRisk+: each bank's loan losses against its provisions and required capital."""

    levels: list[_LossLevel] = Field([0.9, 0.95, 0.99, 0.999], min_length=1, max_length=50)
    """Confidence levels of VaR and ES."""
    adequacy_level: _LossLevel = 0.99
    """A bank whose VaR at this level exceeds its provisions plus required capital is in breach.
    Contributions are given at this level too."""

    capital_ratio: Probability = 0.08
    """Required capital is this x `risk_weight` x (balance - provisions)."""
    risk_weight: float = Field(1.25, ge=0, le=12.5)
    """Risk weight of loans in required capital."""

    large_exposure: float = Field(0.1, gt=0)
    """From this share of a bank's Tier 1 capital, or else of its capital, an exposure to one group
    is large."""
    large_exposure_limit: float = Field(0.25, gt=0)
    """Above this share, it is a breach."""

    banding: Literal["split", "nearest", "up"] = "split"
    """How an exposure becomes a whole number of loss units. `split` shares it between the two
    nearest bands, keeping expected loss; `nearest` is Fernández's plain rounding; `up` is Credit
    Suisse's, with PDs rescaled, and a unit of a hundredth of the largest exposure unless set."""
    loss_unit: float | None = Field(None, gt=0)
    """The loss unit, as an amount. If unset, it is made fine enough to meet `tolerance`."""
    coverage: float = Field(1.0, gt=0, le=1)
    """Only the largest exposures that make up this share of a book count. Fernández takes 0.95
    for some banks."""
    interpolate: bool = False
    """Whether VaR is interpolated between bands, as Credit Suisse does."""
    tolerance: float = Field(0.005, ge=0.0001, le=0.1)
    """The most that banding and truncation may move VaR, as a share of it. This is a proven
    bound; the actual error is far smaller."""
    top_borrowers: int = Field(50, ge=0, le=1_000_000)
    """How many borrowers of each bank have their contributions stored singly."""
    distribution_points: int = Field(200, ge=10, le=100_000)
    """The most points stored of each loss distribution."""

    @field_validator("levels")
    @classmethod
    def _in_order(cls, levels: list[float]) -> list[float]:
        return sorted(set(levels))
