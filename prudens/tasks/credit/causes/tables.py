"""The tables that a run keeps of each book, so that its change can be split later."""

from functools import partial

from prudens.schemas.results.fields import field
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import amount, probability, text
from prudens.system.loans.settings import TREATMENTS

_table = partial(ResultTable, model="credit", since="0.3.0")

DEFAULT_SIZES = _table(
    "default_sizes",
    "The expected loss of each bank's ratings, and the size of the defaults behind it.",
    (
        field("bank"),
        field("rating", "The borrower's worst rating."),
        field("expected_loss"),
        amount("common_deviation", "Its part of the deviation that the factors give the loss."),
        amount("mean_size", "Mean exposure by expected loss, with the outlier's taken as 0."),
        amount("rms_size", "Its root mean square, likewise."),
        amount("outlier", "Exposure of the borrower who most skews the bank's loss, if rated so."),
        probability("outlier_pd", "That borrower's PD; 0 in the other ratings."),
    ),
    key=("bank", "rating"),
)

LOAN_CHECKSUMS = _table(
    "loan_checksums",
    "Checksums of each bank's loans, which tell `explain` which columns changed.",
    (
        field("bank"),
        text("content", "What is summed. A `cover` is taken as a share of each loan's balance."),
        text("checksum", "It is the same in two runs if that is the same for every borrower."),
    ),
    key=("bank", "content"),
)

LOAN_CURRENCIES = _table(
    "loan_currencies",
    "Each bank's loans by rating and currency, if any is converted from a foreign one.",
    (
        field("bank"),
        text("treatment", "The loans' class, as in `credit_exposures`.", *TREATMENTS),
        field("rating", "The loan's own rating, after mapping."),
        field("currency"),
        field("balance", "Amount outstanding, in the project's currency."),
    ),
    key=("bank", "treatment", "rating", "currency"),
)

TABLES = (DEFAULT_SIZES, LOAN_CURRENCIES, LOAN_CHECKSUMS)
