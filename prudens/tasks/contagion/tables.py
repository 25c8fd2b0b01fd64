"""Result tables of the contagion model."""

from functools import partial

from prudens.schemas.results.fields import Capital, capital, field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import (
    amount,
    count,
    error_of,
    flag,
    fraction,
    number,
    probability,
    range_of,
    text,
    with_error,
)

_table = partial(ResultTable, model="contagion")

_ESTIMATORS = ("max_entropy", "min_density", "allocation")


_METHOD = text("method", "Whether every shock set was computed, or a sample.", "exact", "sampled")
_INDEX = with_error(field("instability"))
_LOSS_SHARE = probability(
    "loss_share", "λ(n): mean assets failed by contagion over mean unshocked."
)
_NETWORK = fields("links", "gross_exposure", "net_exposure")

CONTAGION = _table(
    "contagion",
    "The instability index of the banking system: one row.",
    (
        count("banks", "Banks in the system."),
        _METHOD,
        *_INDEX,
        *_NETWORK,
        probability("estimated_share", "Share of the gross exposure that is estimated."),
        text("estimate", "How; empty when nothing is estimated.", *_ESTIMATORS, optional=True),
        count("immune_banks", "Banks that survive the failure of all the others."),
        count("contagious_banks", "Banks whose failure alone takes another down."),
        count("samples", "Random orders of failure drawn; 0 where the index is exact."),
    ),
    key=("banks",),
    first_columns=("instability", "contagious_banks"),
)

CONTAGION_BY_SIZE = _table(
    "contagion_by_size",
    "The terms of the index, by the number of banks shocked.",
    (
        count("shock_size", "Banks that fail at the start, n."),
        _LOSS_SHARE,
        probability("probability", "P(n): probability that exactly n banks are shocked."),
        error_of(_LOSS_SHARE),
        _METHOD,
    ),
    key=("shock_size",),
)

CONTAGION_BANKS = _table(
    "contagion_banks",
    "Each bank as a source and as a victim of contagion.",
    (
        *fields("bank", "total_assets"),
        capital(Capital.BOOK),
        field("threshold"),
        amount("claims", "Its claims on the other banks, after any netting."),
        amount("debts", "Its debts to the other banks, after any netting."),
        flag("immune", "Whether it survives the failure of all the others."),
        count("failures_caused", "Other banks that fail when it fails alone."),
        count("rounds", "Rounds that this cascade lasts."),
        amount("assets_lost", "Total assets of those other banks."),
        probability("assets_lost_share", "The same, as a share of all other banks' assets."),
        count("felled_by", "Other banks whose failure alone takes it down."),
        *with_error(
            probability(
                "fall_probability", "Probability that it fails by contagion, over all shocks."
            )
        ),
        *with_error(
            probability(
                "contribution", "The part of the index that is its own assets; they add up."
            )
        ),
        *with_error(
            probability(
                "trigger_contribution",
                "The part of the index that it sets off, each shock's loss being shared among the "
                "shocked banks by their debts; these add up too.",
            )
        ),
    ),
    key=("bank",),
    main=True,
    first_columns=(
        "capital",
        "failures_caused",
        "assets_lost_share",
        "felled_by",
        "fall_probability",
    ),
)

CONTAGION_CASCADES = _table(
    "contagion_cascades",
    "Whom each bank's failure takes down, round by round.",
    (
        text("trigger", "The bank that fails first, alone."),
        count("round", "1 for a bank felled by its claim on the trigger, 2 for the next, etc."),
        field("bank", "A bank that fails by contagion."),
        field("total_assets"),
        amount("loss", "Its interbank loss when the cascade ends."),
    ),
    key=("trigger", "round", "bank"),
)

CONTAGION_COMPARISON = _table(
    "contagion_comparison",
    "Each bank's failure under the threshold cascade, clearing and DebtRank.",
    (
        field("bank", "The bank that fails first, alone."),
        count("cascade_failures", "Other banks that fail in the threshold cascade."),
        amount("cascade_loss", "Other banks' interbank losses in it."),
        count("clearing_failures", "Other banks that default in clearing.", optional=True),
        amount("clearing_loss", "Other banks' interbank losses in it.", optional=True),
        probability(
            "debtrank",
            "Other banks' shares of capital lost, weighted by their shares of system assets.",
            optional=True,
        ),
    ),
    key=("bank",),
)

CONTAGION_LINKS = _table(
    "contagion_links",
    "The network that the cascades run on.",
    (
        text("lender", "Who holds the claim."),
        text("borrower", "Who owes it."),
        amount("amount", "The claim, after any netting."),
        fraction("capital_ratio", "The claim over the lender's book capital.", optional=True),
        flag("fatal", "Whether the loss on this claim alone makes the lender fail."),
        flag("estimated", "Whether the amount rests on an estimate, wholly or in part."),
    ),
    key=("lender", "borrower"),
)

CONTAGION_ESTIMATES = _table(
    "contagion_estimates",
    "The index under each estimate of the unobserved exposures; empty when there are none.",
    (
        text("estimate", "How they are spread.", *_ESTIMATORS),
        flag("chosen", "Whether the other tables use this one."),
        _METHOD,
        *_INDEX,
        *_NETWORK,
    ),
    key=("estimate",),
)

CONTAGION_SENSITIVITY = _table(
    "contagion_sensitivity",
    "The index with one setting changed at a time.",
    (
        text(
            "parameter",
            "The setting.",
            "capital_share",
            "lgd",
            "stress_probability",
            "pd_stress",
            "pd_normal",
        ),
        number("multiple", "What it is multiplied by, banks' own PDs too; 1 is the run itself."),
        probability("value", "The setting's value then."),
        *_INDEX,
    ),
    key=("parameter", "multiple"),
)

_UNKNOWN = "the unobserved claims"
_MEDIAN_INDEX = field("instability", "Median of the index over the networks.")
_MEDIAN_FALL = probability("fall_probability", "Median of its probability of failing by contagion.")

CONTAGION_RANGE = _table(
    "contagion_range",
    "The index over networks that meet the totals and the observed claims: one row, or none if no "
    "claim is estimated.",
    (
        count("networks", "Networks drawn."),
        _MEDIAN_INDEX,
        *range_of(_MEDIAN_INDEX, _UNKNOWN),
        fraction(
            "network_error", "Median standard error of one network's index; part of the range."
        ),
        number("effective_networks", "As many independent networks would tell as much."),
        number("r_hat", "1 where the sampler has mixed; above 1.1 the range is in doubt."),
    ),
    key=("networks",),
    since="0.2.0",
)

CONTAGION_BANK_RANGES = _table(
    "contagion_bank_ranges",
    "Each bank's chance of falling by contagion, over the same networks.",
    (
        field("bank"),
        _MEDIAN_FALL,
        *range_of(_MEDIAN_FALL, _UNKNOWN),
        probability("mean_fall_probability", "Its mean, which also counts the rare networks."),
    ),
    key=("bank",),
    since="0.2.0",
)

LARGE_BANK_EXPOSURES = _table(
    "large_bank_exposures",
    "The observed claims on other banks that are large for their holder's capital.",
    (
        field("bank"),
        text("debtor", "The bank that owes them, or its economic group."),
        field("exposure", "Interbank claims, and placements with a bank of the system, gross."),
        fraction("share_of_capital", "That over Tier 1 capital, if positive.", optional=True),
        flag("over_limit", "Whether it is above `contagion.large_exposure_limit`."),
    ),
    key=("bank", "debtor"),
    since="0.4.0",
)

TABLES = (
    CONTAGION,
    CONTAGION_BY_SIZE,
    CONTAGION_BANKS,
    CONTAGION_CASCADES,
    CONTAGION_COMPARISON,
    CONTAGION_LINKS,
    CONTAGION_ESTIMATES,
    CONTAGION_SENSITIVITY,
    CONTAGION_RANGE,
    CONTAGION_BANK_RANGES,
    LARGE_BANK_EXPOSURES,
)
