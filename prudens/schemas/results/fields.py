"""The dictionary of the columns that several result tables share.

A table lists these by name, with `field` or `fields`, and declares the columns that are its own.
A name that is here has one kind, unit and bounds in every table. A name that released tables use
for different things, such as `value` or `source`, cannot be here.
"""

from dataclasses import replace
from enum import Enum

from prudens.schemas.table import Column, amount, count, day, fraction, number, probability, text

_SHARED = (
    # Who or what a row is about.
    text("bank", "The bank."),
    text("entity", "Bank or counterparty."),
    text("other_entity", "The other of the pair."),
    text("holder", "Who owns the placements."),
    text("portfolio", "`all`, `system`, or the holder's name."),
    text("scenario", "The scenario."),
    count("quarter", "Quarters from the run's date; 0 is the start."),
    text("channel", "Where the loss arises.", "loans", "placements", "interbank"),
    text("rating", "Supervisory rating, after mapping."),
    text("sector", "Economic sector."),
    text("weight_class", "The rating, or the sector where weights go by sector."),
    text("factor", "Risk factor."),
    text("indicator", "A ratio; the method's page defines each."),
    text("currency", "The currency in which they are owed."),
    # The terms of a figure.
    probability("level", "Confidence level."),
    count("draws", "Joint draws simulated."),
    day("balance_date", "Date of the balance sheet."),
    day("price_date", "Day of the market value."),
    count("returns", "Daily returns behind the estimate."),
    # Balance sheets and loans.
    amount("total_assets", "The bank's total assets."),
    amount("balance", "Amount outstanding."),
    amount("provisions", "Provisions on the loans counted."),
    amount(
        "provision_gap",
        "The loss on non-performing loans that their provisions do not cover.",
        optional=True,
    ),
    amount("required_capital", "Capital required on the loans counted."),
    amount("threshold", "The loss beyond which the bank fails: `capital_share` x its capital."),
    # Defaults and losses.
    probability("pd", "One-year probability of default."),
    probability("weight", "Share of the PD that moves with the factor."),
    amount("exposure", "Loss if every borrower defaulted: net of collateral, times LGD."),
    amount("expected_loss", "Mean loss over the horizon."),
    amount("var", "Value at risk: the quantile of the loss at `level`."),
    amount("es", "Expected shortfall: the mean loss in the worst 1 - `level` of outcomes."),
    fraction("var_share", "VaR as a share of exposure; empty with no exposure.", optional=True),
    amount("surplus", "Provisions plus required capital, less the provisioning gap and VaR."),
    fraction("surplus_share", "Surplus as a share of exposure.", optional=True),
    amount("error_bound", "The most that banding and truncation can have moved VaR or ES."),
    # The losses of a stress test, by channel.
    amount("loan_loss", "Expected loan loss beyond provisions; empty if off.", optional=True),
    amount(
        "placement_loss",
        "Expected loss on placements, and on failed outsiders; empty if off.",
        optional=True,
    ),
    amount("interbank_loss", "Loss on claims on the failed banks; empty if off.", optional=True),
    amount("total_loss", "The sum over the channels."),
    # The interbank network.
    probability(
        "instability",
        "Expected share of the unshocked banks' assets that fails by contagion, over the "
        "horizon of the shock probabilities.",
    ),
    count("links", "Claims of one bank on another, after any netting."),
    amount("gross_exposure", "Claims among the banks, before netting."),
    amount("net_exposure", "Claims that can carry contagion: after netting, where that is on."),
    # Joint default.
    count("entities", "How many entities the measures cover."),
    probability("jpod", "Probability that all default within a year; 0 if below 1e-308."),
    number("log10_jpod", "Decimal logarithm of `jpod`; empty if that is truly 0.", optional=True),
    number(
        "bsi",
        "Banking stability index: defaults expected within a year, given at least one.",
        optional=True,
        minimum=0,
    ),
    probability(
        "steady_jpod",
        "JPoD under Prudens's steady correlations. All share one matrix, and so can be compared.",
        optional=True,
    ),
    probability(
        "pao",
        "Probability that at least one other member defaults within the year, given that it does.",
        optional=True,
    ),
    # Market values.
    amount("equity", "Market value of equity."),
    fraction("equity_vol", "Yearly volatility of equity."),
    amount("default_point", "Debt below which assets mean default."),
    amount("asset_value", "Implied market value of assets."),
    fraction("asset_vol", "Implied yearly volatility of assets."),
    number("distance_to_default", "d2, in standard deviations over one year."),
    probability("cds_pd", "One-year PD implied by a current CDS quote.", optional=True),
    fraction("pd_gap", "`pd` less `cds_pd`.", optional=True),
    amount(
        "debt",
        "Total assets less book capital, or else short-term plus long-term debt.",
        optional=True,
    ),
    number("leverage", "`debt` plus `equity`, over `equity`."),
    number("beta", "Beta on the market for the next day, by GJR-GARCH and DCC.", optional=True),
    probability("lrmes", "Share of `equity` that is lost in the crash.", optional=True),
    amount(
        "srisk", "Capital that is lacking after the crash; negative is a surplus.", optional=True
    ),
    fraction("crash_ratio", "Equity over debt plus equity, after the crash.", optional=True),
    fraction("mes", "Mean loss on the market's worst 5% of the last 252 days.", optional=True),
    fraction(
        "delta_covar",
        "Rise in the market's daily 95% VaR when the entity is at its own, not at its median.",
        optional=True,
    ),
)
FIELDS = {column.name: column for column in _SHARED}


def field(name: str, doc: str = "", *, optional: bool | None = None) -> Column:
    """Return a column of the dictionary. Give `doc` or `optional` only where a table differs."""
    column = FIELDS[name]
    return replace(
        column, doc=doc or column.doc, optional=column.optional if optional is None else optional
    )


def fields(*names: str) -> tuple[Column, ...]:
    """Return several columns as the dictionary has them."""
    return tuple(FIELDS[name] for name in names)


class Capital(Enum):
    """The meanings of a column called `capital`. Two figures compare only if theirs is the same."""

    BOOK = "Book capital, as reported"
    BOOK_LESS_GAP = "Book capital, less the provisioning gap"
    TIER1 = "Tier 1 capital or, where none is filed, the lower of book and regulatory capital"
    REGULATORY_LESS_GAP = (
        "Regulatory capital, or book capital where none is filed, less the provisioning gap"
    )


def capital(meaning: Capital, detail: str = "", *, optional: bool = False) -> Column:
    """Return the column `capital`, whose description starts by saying which capital it is."""
    return amount("capital", f"{meaning.value}. {detail}".strip(), optional=optional)
