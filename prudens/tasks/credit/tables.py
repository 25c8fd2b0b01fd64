"""Result tables of the credit model."""

from functools import partial

from prudens.schemas.results.fields import Capital, capital, field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import (
    Column,
    amount,
    count,
    day,
    flag,
    fraction,
    number,
    probability,
    range_of,
    text,
)
from prudens.system.loans.settings import TREATMENTS

_table = partial(ResultTable, model="credit")

_BANK_OR_POOL = field("bank", "The lender; empty for all banks' loans pooled.", optional=True)
_BANK_OR_MEAN = field("bank", "The lender; empty for the system, the banks' sum.", optional=True)
_MODEL = text(
    "model", "`simple` has independent defaults; `factor`, gamma factors.", "simple", "factor"
)
_PERIOD = day("date", "Last day of the period.")
_SCENARIO = field("scenario", "A name from the settings, or the last day of a past period.")
_SCENARIO_DATE = day("date", "Last day of the past period; empty if named.", optional=True)
_HORIZON = number("horizon_months", "Horizon of the PDs and losses, in months.", minimum=0)
_DETAILS = (*fields("var_share", "surplus_share", "error_bound"), _HORIZON, field("provision_gap"))
_FIGURES = fields(
    "level", "exposure", "expected_loss", "var", "es", "provisions", "required_capital", "surplus"
)
_CONTRIBUTIONS = (
    field("expected_loss"),
    amount("deviation", "Contribution to the standard deviation of the loss."),
    field("var", "Contribution to VaR: its mean loss when the book loses VaR."),
    field("es", "Contribution to ES: its mean loss in the tail."),
    _HORIZON,
)

RATING_PDS = _table(
    "rating_pds",
    "Each rating's probability of default, from the cohorts.",
    (
        field("rating"),
        field("pd", "Probability of default over the horizon."),
        _HORIZON,
        probability("pd_lower", "Lower confidence limit, allowing for correlated defaults."),
        probability("pd_upper", "Upper confidence limit, allowing for correlated defaults."),
        probability("binomial_lower", "Lower confidence limit if defaults were independent."),
        probability("binomial_upper", "Upper confidence limit if defaults were independent."),
        probability("quarterly_pd", "The PD over three months."),
        probability("yearly_pd", "The PD over twelve months."),
        number("loans", "Borrowers, summed over the cohorts."),
        number("defaults", "Defaults, summed over the cohorts."),
        count("periods", "Number of cohorts."),
    ),
    key=("rating",),
)

DEFAULT_COHORTS = _table(
    "default_cohorts",
    "The cohorts behind the rating PDs.",
    (
        field("rating"),
        _PERIOD,
        text("source", "The dataset that it comes from.", "default_history", "loans"),
        number("loans", "Borrowers who were current at the period's start."),
        number("defaults", "Those who defaulted in the period, and were not cured in the next."),
        probability("default_rate", "Defaults over loans, for one period."),
    ),
    key=("rating", "date"),
)

DEFAULT_CORRELATIONS = _table(
    "default_correlations",
    "Correlation between the defaults of two borrowers, over a cohort's period.",
    (
        field("rating"),
        text("other_rating", "The other borrower's rating."),
        number("correlation", "Correlation of the two default events."),
        number("rate_correlation", "Correlation of the two ratings' default rates.", optional=True),
    ),
    key=("rating", "other_rating"),
)

FACTOR_WEIGHTS = _table(
    "factor_weights",
    "Factor weights by rating. What is short of 1 is idiosyncratic.",
    fields("rating", "factor", "weight"),
    key=("rating", "factor"),
)

SECTOR_WEIGHTS = _table(
    "sector_weights",
    "Factor weights, where they go by sector. What is short of 1 is idiosyncratic.",
    fields("sector", "factor", "weight"),
    key=("sector", "factor"),
)

CREDIT_FACTORS = _table(
    "credit_factors",
    "The candidate factors, and which are in use.",
    (
        field("factor"),
        flag("used", "Whether any weight falls on it."),
        number("variance", "Variance of the factor, whose mean is 1.", minimum=0),
        text(
            "direction", "The way in which the raw value raises risk.", "up", "down", optional=True
        ),
        number("best", "The raw value at which the factor is 0.", optional=True),
        number("mean", "The raw value at which the factor is 1.", optional=True),
        count("periods", "Periods of history."),
    ),
    key=("factor",),
)

FACTOR_FIT = _table(
    "factor_fit",
    "How well the weights fit the cohorts.",
    (
        text("source", "Where the weights come from.", "calibrated", "given"),
        count(
            "equations", "Number of equations: pairs of ratings (or sectors) with a correlation."
        ),
        number("squared_error", "Sum of the equations' squared residuals."),
        number("best_squared_error", "The least found with any weights.", optional=True),
        number(
            "tracking_error",
            "Root mean square of (default rate - conditional PD) / PD.",
            optional=True,
        ),
    ),
    key=("source",),
)

FACTOR_EQUATIONS = _table(
    "factor_equations",
    "The equations that the weights solve: covariances of default rates, each divided by its PD.",
    (
        field("weight_class"),
        text("other_class", "The other of the pair."),
        number("observed", "Covariance implied by the default correlation."),
        number("fitted", "Covariance implied by the weights."),
        number("residual", "Observed less fitted."),
    ),
    key=("weight_class", "other_class"),
)

FACTOR_TRACKING = _table(
    "factor_tracking",
    "Observed default rates beside the PDs that the factors imply, over a cohort's period.",
    (
        field("weight_class"),
        _PERIOD,
        probability("observed", "The cohort's default rate."),
        probability("fitted", "The PD given the period's factors."),
        fraction("residual", "Observed less fitted."),
    ),
    key=("weight_class", "date"),
)

CREDIT_EXPOSURES = _table(
    "credit_exposures",
    "Each bank's loans by rating and sector, with those left out.",
    (
        field("bank"),
        text(
            "treatment",
            "The loans' class. `counted` ones make the distribution of losses, and an "
            "`excluded_rating` is riskless.",
            *TREATMENTS,
        ),
        field("rating", "The borrower's worst rating; the loan's own where it is left out."),
        field("sector", "The loan's sector.", optional=True),
        count("loans", "Number of loans."),
        *fields("balance", "exposure"),
        field("provisions", "Provisions made."),
    ),
    key=("bank", "treatment", "rating", "sector"),
)

ASSET_QUALITY = _table(
    "asset_quality",
    "Each bank's non-performing loans, and what its provisions leave uncovered.",
    (
        field("bank"),
        field("balance", "Balance of its loans, without memoranda or other sectors."),
        amount("non_performing", "Balance of those that are overdue or lost."),
        probability("npl_ratio", "That as a share of the balance.", optional=True),
        field("provisions", "Provisions on the non-performing loans."),
        field("provision_gap", "Their loss beyond provisions, loan by loan.", optional=False),
        field("exposure", "What they would lose if none were cured: net of collateral, times LGD."),
        amount("loss", "The exposure of the lost loans, and `not_cured` of that of the overdue."),
        probability(
            "not_cured", "The register's share of overdue borrowers that do not cure; 1 if unknown."
        ),
        capital(Capital.BOOK, optional=True),
        amount(
            "capital_after_gap",
            "`capital` less `provision_gap` and `gap_elsewhere`.",
            optional=True,
        ),
        amount("fully_secured", "The performing balance that collateral reduces to no exposure."),
        amount(
            "gap_elsewhere",
            "The provisioning gap on loans outside the register, or in sectors left out.",
            optional=True,
        ),
    ),
    key=("bank",),
    since="0.2.0",
    main=True,
    first_columns=(
        "balance",
        "non_performing",
        "npl_ratio",
        "provisions",
        "provision_gap",
        "capital_after_gap",
    ),
)

CREDIT_LOSS = _table(
    "credit_loss",
    "Each bank's loan losses against its provisions and required capital.",
    (
        field("bank"),
        _MODEL,
        *_FIGURES,
        amount("deviation", "Standard deviation of the loss over the horizon."),
        *_DETAILS,
    ),
    key=("bank", "model", "level"),
    first_columns=("exposure", "expected_loss", "var", "es", "surplus"),
)

CREDIT_SYSTEM = _table(
    "credit_system",
    "The system's loan losses.",
    (
        text(
            "basis",
            "`mean` sums the banks that have exposure, so its shares are their exposure-weighted "
            "means; `pooled` takes all loans as one book.",
            "mean",
            "pooled",
        ),
        _MODEL,
        *_FIGURES,
        amount("deviation", "Standard deviation of the loss; for `mean`, the banks' summed."),
        *_DETAILS,
    ),
    key=("basis", "model", "level"),
)

CREDIT_ADEQUACY = _table(
    "credit_adequacy",
    "The verdict on each bank at the adequacy level, and the highest level that it covers.",
    (
        _BANK_OR_POOL,
        _MODEL,
        flag("decisive", "Whether breaches follow this version: `factor`, where there is one."),
        field("level"),
        count("borrowers", "Borrowers counted."),
        *fields("exposure", "var"),
        amount("cover", "Provisions plus required capital, less the provisioning gap."),
        field("surplus"),
        probability("level_covered", "Probability that the loss does not exceed the cover."),
        amount("loss_unit", "Width of a band in the whole distribution."),
        _HORIZON,
        field("provision_gap"),
        capital(Capital.BOOK, optional=True),
    ),
    key=("bank", "model"),
    main=True,
    first_columns=("decisive", "var", "cover", "surplus", "level_covered"),
)

CREDIT_VAR_RANGES = _table(
    "credit_var_ranges",
    "The range of the VaR behind each bank's verdict. A bank has none if no cohort bears on it.",
    (
        *fields("bank", "level", "var"),
        *range_of(field("var"), "the cohorts' PDs and correlations"),
        amount("own_pd_exposure", "Exposure at loans' own PDs, whose error the range leaves out."),
        _HORIZON,
    ),
    key=("bank",),
    since="0.2.0",
)

CREDIT_DISTRIBUTION = _table(
    "credit_distribution",
    "Loss distributions over the horizon, gathered into intervals.",
    (
        _BANK_OR_POOL,
        _MODEL,
        amount("loss", "Upper end of the interval, which starts just above the row before."),
        probability("probability", "Probability of a loss in the interval."),
        probability("cumulative", "Probability of this loss or less."),
        amount("mean_loss", "Mean loss within the interval."),
    ),
    key=("bank", "model", "loss"),
)

CREDIT_CONTRIBUTIONS = _table(
    "credit_contributions",
    "Where the risk comes from. The rows of one `dimension` add up to the book's figures.",
    (
        _BANK_OR_POOL,
        _MODEL,
        text("dimension", "What the risk is split by.", "rating", "sector", "factor", "bank"),
        text("name", "The rating, sector, factor or bank; empty for no sector.", optional=True),
        field("level"),
        *_CONTRIBUTIONS,
    ),
    key=("bank", "model", "dimension", "name"),
)

BORROWER_CONTRIBUTIONS = _table(
    "borrower_contributions",
    "The borrowers who add most to ES, then all others in one row. They add up to the book.",
    (
        _BANK_OR_POOL,
        _MODEL,
        count("rank", "Place by contribution to ES."),
        Column(
            "borrower",
            "text",
            "Identifier of the borrower or its group; empty for all others.",
            optional=True,
            confidential=True,
        ),
        count("borrowers", "Borrowers in the row."),
        *fields("level", "exposure"),
        *_CONTRIBUTIONS,
    ),
    key=("bank", "model", "rank"),
)

SCENARIO_FACTORS = _table(
    "scenario_factors",
    "The factors in each past period and named scenario.",
    (
        _SCENARIO,
        _SCENARIO_DATE,
        field("factor"),
        number("value", "The factor, shifted to 0 at its best and scaled to mean 1.", minimum=0),
    ),
    key=("scenario", "factor"),
)

CONDITIONAL_PDS = _table(
    "conditional_pds",
    "How each scenario moves PDs.",
    (
        _SCENARIO,
        _SCENARIO_DATE,
        field("weight_class"),
        number("multiplier", "Idiosyncratic share plus the weighted factors.", minimum=0),
        field("pd", "The rating's PD over the horizon, in the scenario.", optional=True),
        _HORIZON,
    ),
    key=("scenario", "weight_class"),
)

CREDIT_SCENARIOS = _table(
    "credit_scenarios",
    "Losses on today's loans if a past period recurred, or in a named scenario.",
    (_SCENARIO, _SCENARIO_DATE, _BANK_OR_MEAN, *_FIGURES, *_DETAILS),
    key=("scenario", "bank", "level"),
    first_columns=("expected_loss", "var", "surplus"),
)

CREDIT_CYCLE = _table(
    "credit_cycle",
    "Statistics of the historical simulation. VaR, cover and surplus are shares of exposure.",
    (
        _BANK_OR_MEAN,
        field("level"),
        count("periods", "Past periods replayed."),
        count("deficits", "Periods in which VaR exceeds the cover."),
        fraction("mean_var", "Mean VaR."),
        fraction("cover", "Provisions plus required capital, less the provisioning gap."),
        fraction("mean_surplus", "Mean surplus."),
        fraction("surplus_deviation", "Sample standard deviation of the surplus.", optional=True),
        number("variation", "That deviation over the absolute mean surplus.", optional=True),
        fraction("max_surplus", "Surplus in the best period."),
        day("best_period", "Last day of the best period."),
        fraction("min_surplus", "Surplus in the worst period."),
        day("worst_period", "Last day of the worst period."),
        _HORIZON,
    ),
    key=("bank", "level"),
    first_columns=("deficits", "mean_var", "cover", "min_surplus", "worst_period"),
)

TABLES: tuple[ResultTable, ...] = (
    RATING_PDS,
    DEFAULT_COHORTS,
    DEFAULT_CORRELATIONS,
    FACTOR_WEIGHTS,
    SECTOR_WEIGHTS,
    CREDIT_FACTORS,
    FACTOR_FIT,
    FACTOR_EQUATIONS,
    FACTOR_TRACKING,
    CREDIT_EXPOSURES,
    ASSET_QUALITY,
    CREDIT_LOSS,
    CREDIT_SYSTEM,
    CREDIT_ADEQUACY,
    CREDIT_VAR_RANGES,
    CREDIT_DISTRIBUTION,
    CREDIT_CONTRIBUTIONS,
    BORROWER_CONTRIBUTIONS,
    SCENARIO_FACTORS,
    CONDITIONAL_PDS,
    CREDIT_SCENARIOS,
    CREDIT_CYCLE,
)
