"""Result tables of the solvency model."""

from dataclasses import replace
from functools import partial

from prudens.schemas.results.fields import Capital, capital, field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import (
    amount,
    count,
    flag,
    fraction,
    number,
    probability,
    text,
    with_error,
)

_table = partial(ResultTable, model="solvency", since="0.3.0")

# The lines of the accounts.
FLOWS = {
    "income": "Income before provisions.",
    "provisions": "Provisions for loan losses.",
    "interest_margin": "The shift in rates, through the repricing gap.",
    "bond_prices": "The shift in rates, through the duration of securities, and their haircut.",
    "exchange_rate": "The depreciation, through the open position.",
    "counterparties": "Claims on failed entities that are not projected.",
    "assumed_failure": "The capital of a bank that the scenario fails.",
    "deposit_runs": "The cost of replacing the deposits that have run.",
    "fire_sales": "The fall in the price of securities that sales cause.",
    "interbank": "Claims on failed banks of the system.",
    "tax": "The change in the tax on all profit since the start.",
    "dividends": "Dividends.",
}
# From the best to the worst.
VERDICTS = ("passes", "incomplete", "in_buffer", "below_minimum", "fails")

_ANY_BANK = field("bank", "The bank; empty for the system.", optional=True)
_BASIS = text(
    "basis", "The main ratio: leverage where there is no `rwa`.", "capital_ratio", "leverage_ratio"
)
_SHORTFALL = amount("shortfall", "The capital that would keep it at both minimums throughout.")

SOLVENCY = _table(
    "solvency",
    "Each bank in each scenario: its lowest ratio, its first quarter in breach, and its shortfall.",
    (
        *fields("scenario", "bank"),
        text(
            "verdict",
            "The worst that befalls it. It is `incomplete` if it passes on figures that leave a "
            "risk out, and it `fails` if no capital is left.",
            *VERDICTS,
        ),
        fraction("start_ratio", "The main ratio at the start, after the provisioning gap."),
        fraction("lowest_ratio", "Its lowest value."),
        count("breach_quarter", "The first quarter under either minimum.", optional=True),
        _SHORTFALL,
        number(
            "reverse_multiple",
            "The multiple of the scenario's shocks that takes it under a minimum; empty if 10 "
            "does not, and in the baseline.",
            optional=True,
        ),
        count("lowest_quarter", "The quarter of the lowest ratio."),
        count("buffer_quarter", "The first quarter under the buffer.", optional=True),
        count("failure_quarter", "The first quarter with no capital.", optional=True),
        fraction("lowest_leverage", "The lowest leverage ratio."),
        _BASIS,
        field("provision_gap", "What was taken off capital at the start.", optional=False),
    ),
    key=("scenario", "bank"),
    first_columns=("verdict", "start_ratio", "lowest_ratio", "breach_quarter", "shortfall"),
)

CAPITAL_PATHS = _table(
    "capital_paths",
    "Each bank's capital in each quarter, and what each cause added to it. A loss is negative.",
    (
        *fields("scenario", "bank", "quarter"),
        capital(Capital.REGULATORY_LESS_GAP),
        amount("rwa", "Risk-weighted assets.", optional=True),
        fraction("capital_ratio", "`capital` over risk-weighted assets.", optional=True),
        fraction("leverage_ratio", "`tier1` over total assets."),
        amount(
            "tier1",
            "Tier 1 capital, or the lesser of book and regulatory capital where none is filed, "
            "less the provisioning gap.",
        ),
        field("total_assets"),
        *(amount(name, doc) for name, doc in FLOWS.items()),
        amount("write_offs", "Loans written off. They were charged earlier, as provisions."),
    ),
    key=("scenario", "bank", "quarter"),
    first_columns=("capital", "rwa", "capital_ratio", "leverage_ratio"),
)

SOLVENCY_SYSTEM = _table(
    "solvency_system",
    "The system in each quarter of each scenario, and the scenario's shocks.",
    (
        *fields("scenario", "quarter"),
        fraction("ratio", "The main ratio of the banks together."),
        count("banks_below", "Banks that have been under a minimum so far."),
        amount("shortfall", "The sum of their shortfalls so far."),
        number("pd_multiple", "The multiple of the baseline's PDs that strikes all loans."),
        fraction("collateral_haircut", "The fall in the value of collateral."),
        fraction("rate_shift", "The rise in interest rates."),
        fraction("depreciation", "The rise in the price of foreign currency."),
        fraction("income_cut", "The share of income that is lost."),
        replace(_BASIS, doc="Leverage, unless banks with `rwa` hold half of all assets."),
        capital(
            Capital.REGULATORY_LESS_GAP,
            "It is summed over the banks in `ratio`. Where `basis` is leverage, it is the sum of "
            "`tier1` in `capital_paths` instead.",
        ),
        amount("assets", "The assets in that ratio."),
    ),
    key=("scenario", "quarter"),
    main=True,
)

CAPITAL_BRIDGE = _table(
    "capital_bridge",
    "From the first ratio to the lowest, by cause. A cause that moved nothing has no row.",
    (
        field("scenario"),
        _ANY_BANK,
        text("cause", "A flow of `capital_paths`, or the growth of `assets`.", *FLOWS, "assets"),
        fraction("change", "What it adds to the main ratio."),
    ),
    key=("scenario", "bank", "cause"),
)

BREACH_PROBABILITIES = _table(
    "breach_probabilities",
    "Each bank's chance of falling under a minimum, on the outlook's paths.",
    (
        field("bank"),
        *with_error(probability("probability", "Within the horizon.")),
        *with_error(probability("first_year", "Within four quarters, or a shorter horizon.")),
        count("paths", "How many paths were drawn."),
    ),
    key=("bank",),
    main=True,
)

FAN_LEVELS = {"p01": 0.01, "p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}
CAPITAL_FAN = _table(
    "capital_fan",
    "The spread of the main ratio over those paths.",
    (
        _ANY_BANK,
        field("quarter"),
        *(fraction(n, f"{level:.0%} of the paths are lower.") for n, level in FAN_LEVELS.items()),
    ),
    key=("bank", "quarter"),
)

SOLVENCY_ASSUMPTIONS = _table(
    "solvency_assumptions",
    "Each figure that was assumed for a bank.",
    (
        field("bank"),
        text("figure", "What it lacks; most are columns of `balance_sheets`."),
        text(
            "assumption",
            "What stands in for it. The method's page explains each.",
            *("earlier", "book_capital", "leverage", "net_income", "none", "peers", "setting"),
            *("liabilities", "one_year", "system_rate", "highest_pd", "history"),
        ),
        number("value", "The figure that was used.", optional=True),
        flag(
            "flatters", "Whether it leaves out a risk that others report, so that it cannot pass."
        ),
    ),
    key=("bank", "figure"),
)

TABLES = (
    SOLVENCY,
    CAPITAL_PATHS,
    SOLVENCY_SYSTEM,
    CAPITAL_BRIDGE,
    BREACH_PROBABILITIES,
    CAPITAL_FAN,
    SOLVENCY_ASSUMPTIONS,
)
