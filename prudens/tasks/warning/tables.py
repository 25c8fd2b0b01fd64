"""Result tables of the warning model."""

from functools import partial

from prudens.schemas.results.fields import field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import count, flag, fraction, number, probability, text

_table = partial(ResultTable, model="warning", since="0.2.0")

BANK_RISK = _table(
    "bank_risk",
    "The banks, ranked by their risk of failure.",
    (
        field("bank"),
        count("rank", "1 is the riskiest. Equal scores share a rank."),
        probability(
            "failure_probability",
            "Probability of failure within a year; empty with too few failures to fit.",
            optional=True,
        ),
        number("score", "The sum of its points. Higher is worse, and it is no probability."),
        flag("on_watch", "Whether it reaches `watch_probability`, or else `watch_score`."),
        fraction("capital_ratio", "Book capital over total assets."),
        count("blanks", "Ratios that it leaves blank, and that take their worst points."),
        field("balance_date"),
        fraction(
            "leverage_ratio",
            "Tier 1 capital, less the provisioning gap, over total assets.",
            optional=True,
        ),
    ),
    key=("rank", "bank"),
    main=True,
)

BANK_RISK_REASONS = _table(
    "bank_risk_reasons",
    "The ratios behind each bank's score, against its peers and its own past.",
    (
        *fields("bank", "indicator"),
        text("area", "What it measures: capital, earnings, asset_quality, growth or funding."),
        fraction("value", "The bank's ratio; empty if it cannot be worked out.", optional=True),
        fraction("earlier_value", "The same about a year before.", optional=True),
        fraction("median", "The median among the ranked banks."),
        probability("worse_than", "Share of those banks whose ratio is better.", optional=True),
        number("points", "What it adds to the score."),
        number("excess_points", "Those points less the median's."),
    ),
    key=("bank", "indicator"),
    first_columns=("value", "median", "points", "excess_points"),
)

SCORECARD = _table(
    "scorecard",
    "The points that each value of a ratio earns. They run straight from one value to the next.",
    (
        field("indicator"),
        fraction("value", "A value of the ratio."),
        number("points", "Its points."),
        number(
            "intercept",
            "The log odds of failure are this plus the score; empty unless fitted.",
            optional=True,
        ),
        count("failures", "Past failures that the card was fitted to, or that were too few."),
    ),
    key=("indicator", "value"),
)

TABLES = (BANK_RISK, BANK_RISK_REASONS, SCORECARD)
