"""The `[stability]` settings."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from prudens.schemas.ratings import SCALE, notch
from prudens.schemas.settings.section import Probability, Section
from prudens.system.markets.settings import QuoteSettings

Measure = Literal["jpod", "exposure_indicator", "pao", "bsi"]


class Band(Section):
    """One risk band. It runs up to the start of the next."""

    name: str = Field(min_length=1)
    """The band's label, such as `high`."""
    start: float = Field(ge=0)
    """The lowest value in the band: a fraction, or for BSI a number of entities."""
    add_on: Probability | None = None
    """Extra capital required in this band, as a fraction of the holder's placements."""
    breach: bool = False
    """Whether a holder in this band is reported as in breach."""


class StabilitySettings(QuoteSettings):
    """Joint default of foreign depositaries."""

    method: Literal["gaussian", "cimdo", "grid"] = "gaussian"
    """`gaussian` integrates the paper's model; `cimdo` tilts a long-run prior to today's PDs;
    `grid` is the paper's biased Riemann sum, only for continuing a published series."""
    max_quote_age_days: int = Field(7, ge=0, le=400)
    """A weekly observation is the last quote that is at most this old."""
    window: int = Field(12, ge=3, le=2600)
    """Weekly observations before the run's date from which correlations are taken."""
    fixed_period: list[date] = Field([], max_length=2)
    """First and last day of a fixed period for correlations, in place of the rolling `window`,
    such as `[2008-06-18, 2010-06-16]`."""
    shrink: Literal["singular", "always"] = "singular"
    """When correlations are shrunk toward their mean: for the JPoD of a portfolio whose matrix is
    `singular`, or `always`, for every measure."""
    shrinkage: Literal["auto"] | Annotated[float, Field(gt=0, le=1)] = "auto"
    """Weight of the mean correlation in a shrunk matrix; `auto` is Ledoit and Wolf's estimate."""
    system_size: int = Field(5, ge=1)
    """How many of the largest depositaries make the portfolio `system`."""
    watchlist: list[str] = []
    """Entities whose default is tried on every portfolio, though it holds nothing with them."""
    skip_portfolios: list[str] = []
    """Portfolios whose joint measures are not computed, such as `all`. Limits still apply."""
    subgroup_size: int = Field(2, ge=1, le=11)
    """The JPoD of every subgroup of up to this many entities is stored; 1 stores none."""
    max_subgroups: int = Field(20_000, ge=1)
    """A portfolio's subgroups stop at the last size that keeps their number within this."""
    history_weeks: int = Field(52, ge=0, le=2600)
    """Weeks before the run's date for which PDs, JPoD, BSI and PAO are also stored."""
    relative_error: float = Field(0.001, ge=1e-6, le=0.1)
    """Standard error sought for JPoD, BSI and PAO, as a fraction of each."""
    history_relative_error: float = Field(0.03, ge=1e-6, le=0.1)
    """The same for the earlier weeks of the history."""
    max_points: int = Field(1_000_000, ge=2_000, le=100_000_000)
    """The largest sample for one figure; a figure still short of its precision gets a note."""
    history_max_points: int = Field(50_000, ge=2_000, le=100_000_000)
    """The same for the earlier weeks of the history, whose errors are stored and not noted."""
    prior: Literal["student", "normal"] = "student"
    """CIMDO's prior distribution."""
    prior_degrees_of_freedom: float = Field(5, ge=1, le=200)
    """Of CIMDO's Student-t prior."""
    grid_step: float = Field(0.05, gt=0, le=3)
    """The step of `grid` for joint defaults: the paper's *incremento*."""
    grid_bsi_step: float = Field(0.2, gt=0, le=3)
    """The step of `grid` for the probability of no default: the paper's *decremento*."""
    grid_limit: float = Field(3, gt=0, le=10)
    """Where `grid` cuts its sums, in standard deviations."""
    max_grid_points: float = Field(1e10, ge=1)
    """`grid` refuses a run, history included, that needs more points than this."""
    limits: dict[str, Annotated[float, Field(ge=0)]] = {"AA+": 2.0, "A": 1.5}
    """Most that a holder may place with one economic group, in times its capital, by the lowest
    rating that earns it (Circular 2.008). A group rated below them all is not assessed."""
    bands: dict[Measure, list[Band]] = {}
    """Risk bands for `jpod`, `exposure_indicator`, `pao` and `bsi`, lowest first, such as
    `bsi = [{name = "low", start = 0}, {name = "high", start = 2, add_on = 0.01}]`.
    The paper proposes bands but gives no values, so there are none by default."""

    @field_validator("limits")
    @classmethod
    def _ratings_are_known(cls, limits: dict[str, float]) -> dict[str, float]:
        for rating in limits:
            if notch(rating) is None:
                raise ValueError(f"'{rating}' is not a rating. Choose from: {', '.join(SCALE)}.")
        if len({notch(rating) for rating in limits}) < len(limits):
            raise ValueError("two of these are the same rating. Keep one.")
        return limits

    @field_validator("bands")
    @classmethod
    def _bands_rise(cls, bands: dict[Measure, list[Band]]) -> dict[Measure, list[Band]]:
        for measure, listed in bands.items():
            if any(low.start >= high.start for low, high in pairwise(listed)):
                raise ValueError(f"list the bands of {measure} by rising start.")
            if measure != "bsi" and any(band.start > 1 for band in listed):
                raise ValueError(f"a band of {measure} starts above 1. Write 5% as 0.05.")
        return bands

    @model_validator(mode="after")
    def _enough_observations(self) -> Self:
        observations = self.window
        if self.fixed_period:
            observations = (self.fixed_period[-1] - self.fixed_period[0]).days // 7 + 1
            if observations < 3:
                raise ValueError(
                    "fixed_period needs a first day and a last, 14 or more days later."
                )
        if self.subgroup_size >= observations and self.shrink != "always":
            raise ValueError(
                f"{observations} observations give subgroups of {self.subgroup_size} a singular "
                'matrix. Lower subgroup_size, or set shrink = "always".'
            )
        return self
