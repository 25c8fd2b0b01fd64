"""The datasets that a user supplies."""

from dataclasses import dataclass, replace

from prudens.schemas.table import (
    Column,
    Table,
    amount,
    count,
    day,
    flag,
    number,
    probability,
    text,
)

AVAILABLE_FROM = day(
    "available_from", "Day of publication; earlier runs do not see it.", optional=True
)


def added_later(column: Column) -> Column:
    """Mark a column that is new to a dataset: it is optional, and its bad cells are emptied.

    An earlier release ignored the column, so it must not refuse a file that was valid then.
    """
    return replace(column, optional=True, lenient=True)


@dataclass(frozen=True)
class Dataset(Table):
    # Snapshots: the column naming who reports. A run reads each reporter's latest date.
    reporter: str | None = None
    # Rows are contracts that add up, so `key` binds only rows that fill all its columns.
    additive: bool = False
    # Wide form: the column that the headers fill, and the one that the cells fill by default.
    wide: tuple[str, str] | None = None
    # Whether rows come at intervals, so that a long silence means that their feed has stopped.
    regular: bool = True
    # Days after its date on which a row becomes known, unless it or the settings say.
    usual_lag_days: int = 0

    def __post_init__(self) -> None:
        if AVAILABLE_FROM.name not in self.names:
            object.__setattr__(self, "columns", (*self.columns, added_later(AVAILABLE_FROM)))

    @property
    def counterparty_columns(self) -> list[str]:
        """The columns of text that every contract fills, and a nil return leaves empty."""
        required = [c.name for c in self.columns if c.kind == "text" and not c.optional]
        return [name for name in required if self.additive and name != self.reporter]

    @property
    def amounts(self) -> list[str]:
        return [column.name for column in self.columns if column.unit == "amount"]

    @property
    def series_key(self) -> list[str]:
        """The key's columns that name a series, such as its entity."""
        return [name for name in self.key if self.column(name).kind == "text"]

    @property
    def entity_columns(self) -> list[str]:
        return [column.name for column in self.columns if column.names_entity]


def entity(name: str, doc: str) -> Column:
    """Return a column of names of banks or counterparties, to which aliases apply."""
    return Column(name, "text", doc, names_entity=True)


_CURRENCY = added_later(text("currency", "Currency of the row's amounts; if empty, the project's."))
_OBSERVATION_DATE = day("date", "Day of the observation.")
_SNAPSHOT_DATE = day("date", "Day that the snapshot describes.")
_DURATION = Column(
    "securities_duration", "number", "Duration of `securities`, in years.", minimum=0, maximum=50
)
_ENTITY = entity("entity", "Bank or counterparty.")

CDS_SPREADS = Dataset(
    "cds_spreads",
    "Credit default swap quotes. Several tenors on one day make a curve.",
    (
        _OBSERVATION_DATE,
        _ENTITY,
        Column("spread_bp", "number", "Yearly spread; 0 is no quote.", "bp", minimum=0),
        Column("recovery", "number", "Recovery behind the quote.", "fraction", True, 0, 0.99),
        added_later(
            Column("tenor_years", "number", "Its term, as 0.5 or 6M.", minimum=0.01, maximum=50)
        ),
    ),
    key=("date", "entity", "tenor_years"),
    wide=("entity", "spread_bp"),
)

ENTITY_PDS = Dataset(
    "entity_pds",
    "PDs from any other source, used where an entity has no CDS.",
    (_OBSERVATION_DATE, _ENTITY, probability("pd", "One-year probability of default.")),
    key=("date", "entity"),
    wide=("entity", "pd"),
)

EQUITY_PRICES = Dataset(
    "equity_prices",
    "Daily market values: `market_cap`, or `price` with `shares`.",
    (
        _OBSERVATION_DATE,
        _ENTITY,
        amount("market_cap", "Market value of equity; 0 is no quote.", optional=True, minimum=0),
        number("price", "Share price; when given, it supplies returns.", optional=True, minimum=0),
        number("shares", "Shares outstanding.", optional=True, minimum=0),
    ),
    key=("date", "entity"),
    wide=("entity", "market_cap"),
)

BALANCE_SHEETS = Dataset(
    "balance_sheets",
    "Balance sheets of banks and counterparties.",
    (
        _SNAPSHOT_DATE,
        _ENTITY,
        amount("total_assets", "Total assets.", optional=True, minimum=0),
        amount("capital", "Capital; it may be negative.", optional=True),
        amount("short_term_debt", "Debt due within a year.", optional=True, minimum=0),
        amount("long_term_debt", "Debt due later.", optional=True, minimum=0),
        amount("interbank_assets", "Claims on other banks.", optional=True, minimum=0),
        amount("interbank_liabilities", "Debts to other banks.", optional=True, minimum=0),
        AVAILABLE_FROM,
        *map(
            added_later,
            (
                amount(
                    "loans_total", "Gross loans, against which the register is checked.", minimum=0
                ),
                amount("regulatory_capital", "Capital as the regulator counts it."),
                amount("tier1", "Tier 1 capital."),
                amount("rwa", "Risk-weighted assets.", minimum=0),
                amount("npl", "Non-performing loans.", minimum=0),
                amount("allowance", "The allowance for loan losses.", minimum=0),
                amount("net_income", "Net income, at a yearly rate."),
                amount("deposits", "Customers' deposits.", minimum=0),
                amount("liquid_assets", "Cash, and what can be sold at once.", minimum=0),
                amount("securities", "Securities held.", minimum=0),
            ),
        ),
        _CURRENCY,
        *map(
            added_later,
            (
                amount("pre_provision_income", "Income before provisions and tax, yearly rate."),
                _DURATION,
                amount("rate_gap", "Assets less liabilities that reprice within a year."),
                amount("fx_position", "Net assets in foreign currency; negative if short."),
            ),
        ),
    ),
    key=("date", "entity"),
    reporter="entity",
)

RATES = Dataset(
    "rates",
    "The risk-free rate.",
    (_OBSERVATION_DATE, Column("rate", "number", "Yearly rate: 0.03 is 3%.", "fraction")),
    key=("date",),
)

MARKET_INDEX = Dataset(
    "market_index",
    "The daily level of a broad stock index.",
    (_OBSERVATION_DATE, number("value", "Level of the index; 0 is no quote.", minimum=0)),
    key=("date",),
)

EXCHANGE_RATES = Dataset(
    "exchange_rates",
    "What other currencies are worth.",
    (
        _OBSERVATION_DATE,
        text("currency", "Its code, as in the other datasets."),
        number("rate", "Units of `base_currency` for one of it; 0 is no quote.", minimum=0),
    ),
    key=("date", "currency"),
    wide=("currency", "rate"),
)

ENTITIES = Dataset(
    "entities",
    "Who is who. A row with a `date` applies from that day; one without, to all dates.",
    (
        _ENTITY,
        text("name", "Full name.", optional=True),
        text("aliases", "Other spellings and tickers, parted by `;` or `|`.", optional=True),
        text("group", "Economic group, of a counterparty or of a borrower.", optional=True),
        text("rating", "Agency rating, such as AA- or Aa3.", optional=True),
        flag("supervised", "Whether it is one of the supervised banks.", optional=True),
        day("date", "Day from which the row applies.", optional=True),
    ),
    key=("entity", "date"),
    regular=False,
)

EVENTS = Dataset(
    "events",
    "The ends of banks and counterparties.",
    (
        day("date", "First day on which it no longer exists."),
        _ENTITY,
        text("event", "How it ended.", "failure", "merger", "closure"),
        replace(entity("successor", "Who took over its business."), optional=True),
    ),
    key=("date", "entity"),
    regular=False,
)

PLACEMENTS = Dataset(
    "placements",
    "A bank's deposits abroad, or the central bank's reserves.",
    (
        _SNAPSHOT_DATE,
        entity("holder", "Who owns the deposit."),
        entity("entity", "Who holds the money."),
        amount("amount", "Amount placed.", minimum=0),
        text("seniority", "Rank of the claim, such as senior or subordinated.", optional=True),
        _CURRENCY,
    ),
    reporter="holder",
    additive=True,
)

INTERBANK_EXPOSURES = Dataset(
    "interbank_exposures",
    "Observed claims between banks.",
    (
        _SNAPSHOT_DATE,
        entity("lender", "Who holds the claim."),
        entity("borrower", "Who owes it."),
        amount("amount", "Amount owed.", minimum=0),
        _CURRENCY,
    ),
    reporter="lender",
    additive=True,
)

LOANS = Dataset(
    "loans",
    "Snapshots of the credit register.",
    (
        _SNAPSHOT_DATE,
        entity("bank", "The lender."),
        Column("borrower", "text", "Borrower's identifier.", confidential=True),
        text("rating", "Supervisory rating."),
        amount("balance", "Amount outstanding.", minimum=0),
        Column("loan_id", "text", "A key within bank and date.", optional=True, confidential=True),
        text("sector", "Economic sector.", optional=True),
        text("status", "Payment status.", "current", "overdue", "written_off", optional=True),
        amount("mortgage_collateral", "Value of mortgages.", optional=True, minimum=0),
        amount("other_collateral", "Value of other collateral.", optional=True, minimum=0),
        amount("provisions", "Provisions made.", optional=True, minimum=0),
        probability("pd", "The loan's own PD, in place of its rating's.", optional=True),
        probability("lgd", "Share of the unsecured part lost on default.", optional=True),
        added_later(
            number("days_past_due", "Days since the oldest unpaid instalment fell due.", minimum=0)
        ),
        _CURRENCY,
        added_later(
            Column("group", "text", "Identifier of the borrower's group.", confidential=True)
        ),
        added_later(amount("undrawn", "What is committed and not yet drawn.", minimum=0)),
    ),
    key=("date", "bank", "loan_id"),
    reporter="bank",
    additive=True,
)

DEFAULT_HISTORY = Dataset(
    "default_history",
    "Default cohorts by rating, at any regular frequency.",
    (
        day("date", "Last day of the cohort's period."),
        text("rating", "Rating at the start of the period."),
        number("loans", "Loans in the cohort.", minimum=0),
        number("defaults", "How many defaulted; it may be fractional.", minimum=0),
    ),
    key=("date", "rating"),
    # A default counts only if it is not cured a quarter later.
    usual_lag_days=90,
)

LOAN_LOSSES = Dataset(
    "loan_losses",
    "What was lost on defaulted loans, one by one or in totals.",
    (
        day("date", "Day on which the default was resolved."),
        amount("defaulted", "Balance at default.", minimum=0),
        amount("loss", "What was not recovered; it may be negative."),
        replace(entity("bank", "The lender."), optional=True),
        text("rating", "Rating before the default.", optional=True),
        text("sector", "Economic sector.", optional=True),
        amount("collateral", "Value of the collateral at default.", optional=True, minimum=0),
    ),
    regular=False,
)

MACRO_FACTORS = Dataset(
    "macro_factors",
    "Macroeconomic series: candidates for the factors of CreditRisk+.",
    (_OBSERVATION_DATE, text("factor", "Name of the series."), number("value", "Its raw value.")),
    key=("date", "factor"),
    wide=("factor", "value"),
)

# The datasets of every plug-in that this process has loaded, for whichever project.
PLUGIN_DATASETS: dict[str, Dataset] = {}


class _OwnDatasets(dict[str, Dataset]):
    """Lists only Prudens's own datasets, but also finds a loaded plug-in's by its name.

    `Settings.known_datasets` lists those of one project.
    """

    def __missing__(self, name: str) -> Dataset:
        return PLUGIN_DATASETS[name]


DATASETS = _OwnDatasets(
    (dataset.name, dataset)
    for dataset in (
        CDS_SPREADS,
        ENTITY_PDS,
        EQUITY_PRICES,
        BALANCE_SHEETS,
        RATES,
        MARKET_INDEX,
        ENTITIES,
        PLACEMENTS,
        INTERBANK_EXPOSURES,
        LOANS,
        DEFAULT_HISTORY,
        MACRO_FACTORS,
        EXCHANGE_RATES,
        EVENTS,
        LOAN_LOSSES,
    )
)
# Those in which each reporter gives whole snapshots.
REPORTED = [name for name, dataset in DATASETS.items() if dataset.reporter]

REJECTS = Table(
    "rejects",
    "Bad rows that `max_rejected_share` let through. No model sees them.",
    (
        count("line", "Line of the file, or row of the sheet."),
        text("column", "Header of the first bad cell; empty if the row is bad.", optional=True),
        text("problem", "What is wrong."),
        amount("amount", "The row's balance or amount, where it can be read.", optional=True),
        Column("cells", "text", "The row's cells, parted by `|`.", confidential=True),
    ),
)
