"""The settings from which the credit cycle is estimated."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from prudens.schemas.settings import Settings
from prudens.schemas.settings.scenario import Scenario
from prudens.schemas.settings.section import (
    Level,
    Probability,
    Section,
    names_a_period,
)
from prudens.system.loans.settings import LoanSettings, Months

# Names the share of a PD that no factor moves, in tables that list it beside the factors.
IDIOSYNCRATIC = "idiosyncratic"

HORIZON_MONTHS = 12


class CycleSettings(LoanSettings):
    """The part of `[credit]` from which PDs, factors and their weights are estimated."""

    horizon_months: Months | None = None
    """Horizon of PDs and losses. If unset, the cohorts' period, or `loan_pd_months` where there
    are no cohorts."""
    cohort_months: Months | None = None
    """Length of a cohort's period. If unset, the spacing of `default_history`, or else a quarter
    (more, if the register's snapshots are further apart)."""
    pd_confidence: Level = 0.95
    """Confidence level of the intervals around rating PDs."""

    factors: dict[str, Literal["up", "down"]] = {}
    """Candidate factors, and the direction in which each raises risk. If empty, every series of
    `macro_factors` is a candidate, in the direction that the default rates suggest."""
    series: dict[str, str] = {}
    """By factor, its series in `macro_factors`, where the names differ: one series may give
    several factors, at different lags."""
    lags: dict[str, Annotated[int, Field(ge=0, le=120)]] = {}
    """By factor, the number of cohort periods by which it is lagged."""
    log_differences: dict[str, Annotated[int, Field(ge=1, le=120)]] = {}
    """By factor, the number of cohort periods over which the change in its logarithm is taken."""
    variances: dict[str, Annotated[float, Field(ge=0, le=100)]] = {}
    """By factor, its variance about a mean of 1. Others are estimated from `macro_factors`."""
    weights_by: Literal["rating", "sector"] = "rating"
    """Whether borrowers take the factor weights of their rating or of their sector."""
    weights: dict[str, dict[str, Probability]] = {}
    """Factor weights by rating (or sector); what is short of 1 is idiosyncratic. If empty, they
    are calibrated."""
    calibrate_idiosyncratic: bool = False
    """Whether calibrated weights may add up to less than 1."""
    max_factors: int = Field(4, ge=1, le=12)
    """The most factors that calibration chooses among the candidates."""
    fit_tolerance: float = Field(0.05, ge=0, le=1e6)
    """Of the weights whose squared error is within this share of the best, calibration takes
    those that track the observed default rates most closely."""
    strong_correlation: Probability = 0.7
    """Two factors in use whose correlation is stronger than this get a warning."""

    scenarios: dict[str, dict[str, float]] = {}
    """Scenarios for credit and the stress test alone, each giving raw values of factors (of the
    log difference, where one is set). A factor left out stays at its mean."""
    scenario_periods: int = Field(80, ge=0, le=1000)
    """How many of the latest past periods the historical simulation replays."""

    @model_validator(mode="after")
    def _check_names_and_sums(self) -> Self:
        for name, weights in self.weights.items():
            if (total := math.fsum(weights.values())) > 1 + 1e-9:
                raise ValueError(
                    f"the weights of '{name}' add up to {total:g}. Lower them to 1 or less."
                )
        named = {*self.factors, *self.variances, *self.series}
        if IDIOSYNCRATIC in named.union(*self.weights.values()):
            raise ValueError(
                f"'{IDIOSYNCRATIC}' is not a factor. Leave it out: it is what weights lack of 1."
            )
        for name in self.scenarios:
            if names_a_period(name):
                raise ValueError(
                    f"the scenario '{name}' is named like a past period. Give it another name."
                )
        return self


class CollateralSettings(Section):
    """The part of `[outlook]` that says what collateral is worth over the cycle."""

    collateral_prices: str | None = None
    """The series of `macro_factors` that mortgage collateral follows: an index of prices, or ""
    for none. If unset, one whose name says house or property prices."""


def credit_scenarios(settings: Settings) -> dict[str, Scenario]:
    """Return `[credit.scenarios]`, whose tables give only factors."""
    given = settings.section(CycleSettings).scenarios
    return {name: Scenario(factors=dict(factors)) for name, factors in given.items()}
