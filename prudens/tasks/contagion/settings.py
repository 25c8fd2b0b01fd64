"""The `[contagion]` settings."""

from typing import Annotated, Literal

from pydantic import Field

from prudens.schemas.settings.section import Probability, Section

Estimator = Literal["max_entropy", "min_density", "allocation"]


class BankPds(Section):
    """One bank's own probabilities of being shocked."""

    stress: float = Field(ge=1e-9, le=0.999999)
    """In place of `pd_stress`."""
    normal: float = Field(ge=1e-9, le=0.999999)
    """In place of `pd_normal`."""


class ContagionSettings(Section):
    """Interbank cascades and the instability index."""

    capital_share: Probability = 0.4
    """A bank fails when its loss is greater than this share of its capital."""
    lgd: Probability = 1.0
    """Share of a claim that is lost when the borrowing bank fails."""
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
    exact_banks: int = Field(26, ge=0, le=30)
    """Up to this many banks, every shock set is computed. Each one more doubles time and memory:
    26 take 0.3 GB."""
    target_error: float = Field(0.005, ge=1e-4, le=0.5)
    """With more banks, sample until the index's standard error is this share of it."""
    max_steps: float = Field(5e9, ge=1e4, le=1e15)
    """Sampling stops, with a note, after about this many losses have been passed along links."""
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
