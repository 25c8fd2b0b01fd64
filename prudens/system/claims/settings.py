"""The settings that say what a claim loses, and how claims make a network."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from prudens.schemas.names import fold
from prudens.schemas.ratings import notch
from prudens.schemas.settings.section import Probability, Section

CLAIM_DATASETS = ("interbank_exposures", "placements")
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


class PlacementSettings(Section):
    """The part of `[merton]` that says what a placement loses."""

    lgd_mean: Probability = PAPER_LGD_MEAN
    """Mean loss given default of placements, in every model once it is set. The default is that of
    the paper's Beta(0.5, 5), far below the 0.6 behind CDS quotes, and holds for counterparty VaR
    alone."""
    lgd_sd: float = Field(PAPER_LGD_SD, ge=0, lt=0.5)
    """Standard deviation of the loss given default; 0 makes it fixed."""
    lgd: list[LgdRule] = []
    """Loss given default by rating and seniority. A rule that names both comes first, then one
    that names the seniority, then one that names the rating."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_beta(self.lgd_mean, self.lgd_sd, "lgd_sd")
        if len({rule.scope for rule in self.lgd}) < len(self.lgd):
            raise ValueError("two lgd rules name the same rating and seniority. Keep one.")
        return self


Estimator = Literal["max_entropy", "min_density", "allocation"]


class BankPds(Section):
    """One bank's own probabilities of being shocked."""

    stress: float = Field(ge=1e-9, le=0.999999)
    """In place of `pd_stress`."""
    normal: float = Field(ge=1e-9, le=0.999999)
    """In place of `pd_normal`."""


class NetworkSettings(Section):
    """The part of `[contagion]` that gives the network, its rule of failure and its index."""

    capital_share: Probability = 0.4
    """A bank fails when its loss is greater than this share of its capital."""
    lgd: Probability = 1.0
    """Share of a claim that is lost when its debtor fails, in every model but counterparty VaR.
    A placement loses what `[merton]` sets instead, if it sets anything."""
    stress_probability: Probability = 0.1
    """Probability that the economy is under stress. An assumption: the paper gives no value."""
    pd_stress: Probability = 0.1
    """Probability that a bank fails on its own under stress. An assumption."""
    pd_normal: Probability = 0.01
    """Probability that a bank fails on its own in normal times. An assumption."""
    bank_pds: dict[str, BankPds] = {}
    """Banks with probabilities of their own, as `"Banco A" = { stress = 0.2, normal = 0.02 }`."""
    netting: bool = True
    """Net each pair's claims on each other; false keeps them gross."""
    estimate: Estimator | Literal["none"] = "max_entropy"
    """How to spread the interbank totals that observed exposures leave unexplained:
    `max_entropy`, `min_density`, the paper's random `allocation`, or `none`."""
    missing_liabilities: Literal["zero", "equal_to_assets", "by_size"] = "zero"
    """What a bank with no `interbank_liabilities` owes: `zero` beyond what is observed, as much as
    its interbank assets (`equal_to_assets`), or a share of all interbank assets `by_size`."""
    totals_tolerance: float = Field(0.001, ge=1e-12, le=0.5)
    """Observed exposures within this share of a balance sheet's total are taken to match it."""
    exact_banks: int = Field(26, ge=0, le=30)
    """Up to this many banks, every shock set is computed. Each one more doubles time and memory:
    26 take 0.3 GB."""
    target_error: float = Field(0.005, ge=1e-4, le=0.5)
    """With more banks, sample until the index's standard error is this share of it."""
    max_steps: float = Field(5e9, ge=1e4, le=1e15)
    """Sampling stops, with a note, after about this many losses have been passed along links."""
