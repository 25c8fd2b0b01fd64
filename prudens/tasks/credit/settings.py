"""The `[credit]` settings."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from prudens.schemas.settings.section import (
    CONFIDENTIAL,
    Level,
    Probability,
    Section,
    names_a_period,
)
from prudens.tasks.credit.scales import SCALES, ScaleName

# Names the share of a PD that no factor moves, in tables that list it beside the factors.
IDIOSYNCRATIC = "idiosyncratic"

# Past this level, rounding in the Fourier transform is no longer negligible.
_LossLevel = Annotated[float, Field(gt=0, le=0.999999)]
_Months = Annotated[int, Field(ge=1, le=120)]


class CreditSettings(Section):
    """CreditRisk+: each bank's loan losses against its provisions and required capital."""

    levels: list[_LossLevel] = Field([0.9, 0.95, 0.99, 0.999], min_length=1, max_length=50)
    """Confidence levels of VaR and ES."""
    adequacy_level: _LossLevel = 0.99
    """A bank whose VaR at this level exceeds its provisions plus required capital is in breach.
    Contributions are given at this level too."""
    horizon_months: _Months | None = None
    """Horizon of PDs and losses. If unset, the cohorts' period, or `loan_pd_months` where there
    are no cohorts."""
    loan_pd_months: _Months = 12
    """Horizon of the `pd` column of `loans`."""
    cohort_months: _Months | None = None
    """Length of a cohort's period. If unset, the spacing of `default_history`, or else a quarter
    (more, if the register's snapshots are further apart)."""
    pd_confidence: Level = 0.95
    """Confidence level of the intervals around rating PDs."""

    scale: ScaleName | None = None
    """The register's rating scale, which fills the next five settings where they are not given:
    `uruguay`, `argentina`, `a_to_e`, `agency`, `ifrs9` or `none`. If unset, it is Uruguay's."""
    ratings: dict[str, str] = {"1C": "1", "2A": "2", "2B": "2"}
    """Ratings that count as another, in loans and cohorts. Any other stays as it is."""
    excluded_ratings: list[str] = ["1A", "5"]
    """Ratings that are left out of the distribution, besides those of the next three settings. One
    that none of them lists is taken as riskless."""
    riskless_ratings: list[str] = []
    """Ratings whose loans cannot be lost. They are left out and totalled."""
    non_performing_ratings: list[str] = []
    """Ratings whose loans count as overdue, whatever their status."""
    lost_ratings: list[str] | None = None
    """Ratings whose loans are lost already. If unset, 5, if `excluded_ratings` has it."""
    past_due_days: int = Field(90, ge=1, le=3660)
    """A loan with this many `days_past_due`, or more, is overdue."""
    written_off: Literal["on_balance", "memoranda"] | None = None
    """Whether the register's written-off loans are still `on_balance`, or are `memoranda` already
    charged to capital. Until it is set they count as lost, with a warning."""
    sectors: list[str] = []
    """Restricts the run to loans of these sectors. If empty, all loans count."""
    mortgage_share: Probability = 0.8
    """Share of a mortgage's value that is recovered. Other collateral counts in full."""
    capital_ratio: Probability = 0.08
    """Required capital is this x `risk_weight` x (balance - provisions)."""
    risk_weight: float = Field(1.25, ge=0, le=12.5)
    """Risk weight of loans in required capital."""
    shared_borrowers: bool = True
    """Whether one identifier at two banks is one borrower, or one group. Set to false if each bank
    numbers its own."""
    undrawn_factor: Probability = 0.4
    """The share of `undrawn` that counts as exposure. The default is Basel III's."""

    large_exposure: float = Field(0.1, gt=0)
    """From this share of a bank's Tier 1 capital, or else of its capital, an exposure to one group
    is large."""
    large_exposure_limit: float = Field(0.25, gt=0)
    """Above this share, it is a breach."""
    exempt_sectors: list[str] = []
    """Sectors whose loans do not count towards that limit, such as the government."""
    exempt_ratings: list[str] = []
    """Ratings whose loans do not count towards it, such as those secured by cash."""
    exempt_borrowers: Annotated[list[str], CONFIDENTIAL] = []
    """Borrowers and groups that do not count towards it. Reports give only their number."""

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
    """Named scenarios, each giving raw values of factors (of the log difference, where one is
    set). A factor left out stays at its mean."""
    scenario_periods: int = Field(80, ge=0, le=1000)
    """How many of the latest past periods the historical simulation replays."""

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

    @property
    def lost(self) -> list[str]:
        """The ratings of lost loans, and those that count as one of them."""
        assumed = [rating for rating in SCALES["uruguay"].lost if rating in self.excluded_ratings]
        return self._with_mapped(assumed if self.lost_ratings is None else self.lost_ratings)

    @property
    def non_performing(self) -> list[str]:
        """The ratings of overdue loans, and those that count as one of them."""
        return self._with_mapped(self.non_performing_ratings)

    @property
    def left_out(self) -> list[str]:
        """Every rating that has no part in the distribution of losses or in the cohorts."""
        riskless = self._with_mapped([*self.excluded_ratings, *self.riskless_ratings])
        return sorted({*riskless, *self.lost, *self.non_performing})

    def _with_mapped(self, ratings: list[str]) -> list[str]:
        return sorted({*ratings, *(given for given, to in self.ratings.items() if to in ratings)})

    def mapped(self, rating: str) -> str:
        return self.ratings.get(rating, rating)

    @model_validator(mode="before")
    @classmethod
    def _fill_from_scale(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and (scale := SCALES.get(str(given.get("scale"))))):
            return given
        return {
            "ratings": scale.merged,
            "excluded_ratings": [],
            "riskless_ratings": list(scale.riskless),
            "non_performing_ratings": list(scale.non_performing),
            "lost_ratings": list(scale.lost),
        } | given

    @field_validator("levels")
    @classmethod
    def _in_order(cls, levels: list[float]) -> list[float]:
        return sorted(set(levels))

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
