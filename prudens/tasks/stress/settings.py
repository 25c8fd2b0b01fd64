"""The `[stress]` settings."""

from typing import Literal, Self

from pydantic import Field, model_validator

from prudens.schemas.settings import Settings
from prudens.schemas.settings.scenario import BASELINE, Scenario, overlaid, refuse_reserved_names
from prudens.schemas.settings.section import Level, Section
from prudens.system.cycle.settings import credit_scenarios

Channel = Literal["loans", "placements", "interbank"]


class StressSettings(Section):
    """Loans, placements and interbank claims under one stress. A bank fails when its total loss
    is greater than `contagion.capital_share` of its capital."""

    horizon_months: int = Field(12, ge=1, le=120)
    """Horizon of every channel."""
    channels: list[Channel] = Field(["loans", "placements", "interbank"], min_length=1)
    """The channels that count."""
    prefer_cds: bool = False
    """Whether counterparties take their CDS-implied PD first, whatever `merton.pd_source` says."""
    without_pd: Literal["survive", "default"] = "survive"
    """What becomes of a counterparty that has no current PD."""

    scenarios: dict[str, Scenario] = {}
    """Scenarios for the stress test alone, with the keys of `[scenarios.NAME]`. One here replaces
    one of the same name in `credit.scenarios`, which are run too."""
    reverse: list[str] | None = None
    """Scenarios to scale until banks fail; a past period is named as in "2002Q3". If
    unset, the named ones and the worst past period."""
    reverse_asset_share: float = Field(0.25, gt=0, le=1)
    """The reverse test looks for the first failure, and for that of this share of all assets."""
    max_multiple: float = Field(20.0, ge=1, le=1000)
    """The largest multiple of a scenario that the reverse test tries."""

    draws: int = Field(100_000, ge=1000, le=100_000_000)
    """Joint draws of the simulation. If a default is too rare for them, a tenth as many again
    each force one."""
    levels: list[Level] = Field([0.9, 0.95, 0.99, 0.999], min_length=1, max_length=20)
    """Confidence levels of the system's VaR and ES."""
    target_probability: float = Field(0.01, gt=0, le=0.5)
    """A bank more likely than this to fail within the horizon is in breach, and is given the
    capital that would bring it down to this."""
    dependence: float = Field(0.0, ge=-1, le=1)
    """Correlation, in the simulation, between a bad year at home and a bad year for the
    counterparties. 0 makes them independent."""
    single_borrowers: int = Field(200, ge=0, le=10_000_000)
    """The fewest of each bank's largest borrowers that are drawn singly. More are, where the rest
    would be too lumpy to draw together."""
    loan_defaults: Literal["single", "poisson"] = "single"
    """`single` lets a borrower default once; `poisson` repeatedly, as CreditRisk+ does."""
    random_failures: bool = False
    """Whether, in the simulation, banks also fail on their own, with the probabilities of
    `[contagion]` taken as they are."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        refuse_reserved_names(self.scenarios)
        return self


def own_scenarios(settings: Settings) -> dict[str, Scenario]:
    """Return the named scenarios that reach the stress test."""
    of_credit = {
        f"{name} (credit)" if name == BASELINE else name: each
        for name, each in credit_scenarios(settings).items()
    }
    return overlaid(settings.scenarios, of_credit | settings.section(StressSettings).scenarios)
