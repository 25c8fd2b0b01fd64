"""The table that the step of every run has to itself."""

from prudens.schemas.results import DATA
from prudens.schemas.results.fields import field
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import amount, number, probability, text

CURRENCY_EXPOSURES = ResultTable(
    "currency_exposures",
    "Each bank's loans, placements and interbank claims by currency, if any is in a foreign one.",
    (
        field("bank", "Who holds them."),
        text("dataset", "What they are.", "loans", "placements", "interbank_exposures"),
        field("currency"),
        amount("amount", "Their balance, in the project's currency."),
        probability("share", "That as a share of the bank's total of this dataset.", optional=True),
        number("rate", "The exchange rate applied; empty if none was.", optional=True),
    ),
    key=("bank", "dataset", "currency"),
    model=DATA,
    since="0.2.0",
)
