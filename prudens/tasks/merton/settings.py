"""The `[merton]` settings."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from prudens.schemas.names import fold
from prudens.schemas.ratings import notch
from prudens.schemas.settings.section import Level, Probability, Section

# The moments of Beta(0.5, 5).
PAPER_LGD_MEAN = 1 / 11
PAPER_LGD_SD = math.sqrt(PAPER_LGD_MEAN * (1 - PAPER_LGD_MEAN) / 6.5)


def _check_rating(rating: str) -> str:
    if notch(rating) is None:
        raise ValueError(f"'{rating}' is not an agency rating. Write one such as A, BBB- or Baa3.")
    return rating


def _check_beta(mean: float, sd: float, sd_name: str) -> None:
    if sd > 0 and sd * sd >= mean * (1 - mean):
        raise ValueError(
            f"no beta distribution has mean {mean:g} and deviation {sd:g}. Set {sd_name} below "
            f"{math.sqrt(mean * (1 - mean)):.4g}, or to 0 for a fixed loss."
        )


Rating = Annotated[str, AfterValidator(_check_rating)]


class LgdRule(Section):
    """The loss given default of one rating, one seniority, or one pair of them."""

    rating: Rating | None = None
    """The counterparty's rating. `A` also covers A+ and A-, unless they have rules of their own."""
    seniority: str | None = None
    """The placement's seniority, as written in `placements`."""
    mean: Probability
    """Mean share of the placement that is lost."""
    sd: float = Field(ge=0, lt=0.5)
    """Its standard deviation; 0 makes the loss fixed."""

    @property
    def scope(self) -> tuple[str | None, int | None]:
        return fold(self.seniority) if self.seniority else None, notch(self.rating)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scope == (None, None):
            raise ValueError("give a rating or a seniority; lgd_mean and lgd_sd cover the rest.")
        _check_beta(self.mean, self.sd, "sd")
        return self


class MertonSettings(Section):
    """Default probabilities from share prices, early warning, and the credit VaR of placements."""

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
    alert_change_ratio: float = Field(2.0, ge=1)
    """A `change` alert needs the PD to be at least this multiple of the earlier one."""
    alert_change_rise: Level = 0.005
    """A `change` alert also needs the PD to have risen by this much: 0.005 is half a point."""
    alert_rating: Rating = "A"
    """A rating below this raises a `rating` alert; A- is below A."""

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
    levels: list[Level] = Field([0.9, 0.95, 0.99, 0.999], min_length=1, max_length=20)
    """Confidence levels of VaR and expected shortfall."""
    paths: int = Field(50_000, ge=1000, le=1_000_000_000)
    """Simulated years for each portfolio."""
    lgd_mean: Probability = PAPER_LGD_MEAN
    """Mean loss given default. The default is that of the paper's Beta(0.5, 5), far below the 0.6
    behind CDS quotes."""
    lgd_sd: float = Field(PAPER_LGD_SD, ge=0, lt=0.5)
    """Standard deviation of the loss given default; 0 makes it fixed."""
    lgd: list[LgdRule] = []
    """Loss given default by rating and seniority. A rule that names both comes first, then one
    that names the seniority, then one that names the rating."""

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

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_beta(self.lgd_mean, self.lgd_sd, "lgd_sd")
        if len({rule.scope for rule in self.lgd}) < len(self.lgd):
            raise ValueError("two lgd rules name the same rating and seniority. Keep one.")
        return self
