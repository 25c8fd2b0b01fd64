"""The credit model's tables of concentration."""

from functools import partial

from prudens.schemas.results.fields import Capital, capital, field
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import Column, amount, count, flag, fraction, probability, text

_table = partial(ResultTable, model="credit", since="0.2.0")

_GROUP = Column("group", "text", "Identifier of the group, or lone borrower.", confidential=True)
_EXPOSURE = field(
    "exposure", "Balance and the counted part of undrawn lines, before collateral and provisions."
)

LARGE_EXPOSURES = _table(
    "large_exposures",
    "The groups and borrowers that are large for their bank's capital. At most 200 of each bank.",
    (
        field("bank"),
        count("rank", "Place by exposure."),
        _GROUP,
        count("borrowers", "The group's borrowers at this bank."),
        _EXPOSURE,
        fraction(
            "share_of_capital",
            "That over Tier 1, or else book capital, if positive.",
            optional=True,
        ),
        amount("exempt", "The part of the exposure that does not count towards the limit."),
        flag("over_limit", "Whether the rest is above the limit."),
    ),
    key=("bank", "rank"),
    main=True,
    first_columns=("exposure", "share_of_capital", "over_limit"),
)

LOAN_CONCENTRATION = _table(
    "loan_concentration",
    "How much of each bank's lending goes to few groups.",
    (
        field("bank"),
        count("groups", "Groups and lone borrowers."),
        _EXPOSURE,
        probability("largest_share", "The largest one's share of the exposure."),
        probability("top_ten_share", "That of the ten largest."),
        probability("herfindahl", "The sum of all their squared shares."),
        capital(Capital.TIER1, "Exposures are held against it.", optional=True),
        text("capital_basis", "Which figure that is.", "tier1", "capital", optional=True),
        count("large", "Number of large exposures.", optional=True),
        amount("large_exposure", "Their sum.", optional=True),
        count("over_limit", "How many are above the limit.", optional=True),
    ),
    key=("bank",),
)

GROUP_FAILURES = _table(
    "group_failures",
    "What the failure of each of the system's ten largest groups would cost each of its banks.",
    (
        count("rank", "The group's place by what it owes all banks, without what is exempt."),
        _GROUP,
        field("bank"),
        _EXPOSURE,
        amount("loss", "Loss beyond collateral, provisions and the provisioning gap."),
        amount("cumulative_loss", "The bank's loss if every larger group failed too."),
        capital(Capital.BOOK_LESS_GAP, optional=True),
        amount("capital_left", "That less `loss`.", optional=True),
    ),
    key=("rank", "bank"),
)

TABLES = (LARGE_EXPOSURES, LOAN_CONCENTRATION, GROUP_FAILURES)
