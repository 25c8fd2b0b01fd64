"""Result tables of the stress model."""

from functools import partial

from prudens.schemas.results.fields import Capital, capital, field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import amount, count, day, flag, number, probability, text, with_error

_table = partial(ResultTable, model="stress")

_SCENARIO = field("scenario", "Its name: `baseline`, a past period's last day, or the user's.")
_HORIZON = count("horizon_months", "Horizon of the losses and probabilities.")
_CAPITAL = (capital(Capital.BOOK, "It is before any loss."), field("threshold"))
_LOSSES = (
    field("loan_loss"),
    *with_error(field("placement_loss")),
    field("interbank_loss"),
    *with_error(field("total_loss")),
)
_SHARES = (
    *with_error(field("expected_loss")),
    *with_error(field("var", "Part of the system's VaR.")),
    *with_error(field("es", "Part of the system's expected shortfall.")),
    _HORIZON,
)

_GAP = field(
    "provision_gap",
    "The prior loss on non-performing loans and on claims on failed banks, within the loan loss.",
)

STRESS_SCENARIOS = _table(
    "stress_scenarios",
    "The system's losses and failures in each scenario.",
    (
        _SCENARIO,
        text("kind", "Where it comes from.", "baseline", "past", "named"),
        day("date", "Last day of a past period.", optional=True),
        *_LOSSES,
        count("failures", "Banks that fail, for whatever reason."),
        count("named_failures", "Banks that the scenario itself fails."),
        count("direct_failures", "Banks that fail on their loans and placements."),
        count("contagion_failures", "Banks that fail only once others have."),
        probability("failed_assets_share", "The failed banks' share of the system's assets."),
        *with_error(
            field(
                "instability",
                "The instability index after the scenario's losses, counting the banks that the "
                "scenario fails; empty without the interbank channel.",
                optional=True,
            )
        ),
        _HORIZON,
    ),
    key=("scenario",),
    main=True,
    first_columns=(
        "total_loss",
        "failures",
        "failed_assets_share",
        "loan_loss",
        "placement_loss",
        "interbank_loss",
    ),
)

STRESS_WATERFALL = _table(
    "stress_waterfall",
    "Each bank's capital, and its loss by channel, in each scenario.",
    (
        _SCENARIO,
        field("bank"),
        *_CAPITAL,
        amount("gross_loan_loss", "Expected loan loss before provisions.", optional=True),
        field("provisions", optional=True),
        *_LOSSES,
        *with_error(amount("capital_after", "Capital less the total loss.")),
        text("outcome", "Whether it fails, and how.", "survives", "named", "direct", "contagion"),
        count("round", "Round of the cascade in which it fails; 0 at the start.", optional=True),
        flag("only_together", "It fails, though it would bear each channel's loss alone."),
        _HORIZON,
        _GAP,
    ),
    key=("scenario", "bank"),
    first_columns=(
        "outcome",
        "total_loss",
        "capital_after",
        "loan_loss",
        "placement_loss",
        "interbank_loss",
    ),
)

STRESS_COUNTERPARTIES = _table(
    "stress_counterparties",
    "Each counterparty's PD in the baseline and in the named scenarios.",
    (
        _SCENARIO,
        field("entity"),
        field("exposure", "The domestic banks' placements with it."),
        *with_error(field("pd", "Its PD over the horizon, given the named failures.")),
        _HORIZON,
    ),
    key=("scenario", "entity"),
)

STRESS_REVERSE = _table(
    "stress_reverse",
    "The mildest multiple of a scenario at which banks fail, other than those that it names.",
    (
        _SCENARIO,
        text("goal", "What must fail.", "first_bank", "asset_share"),
        probability("asset_share", "The share of assets sought, for that goal.", optional=True),
        *with_error(
            number(
                "multiple",
                "0 is the baseline and 1 the scenario; empty if `max_multiple` is not enough.",
                optional=True,
            )
        ),
        count("failures", "Banks that fail at that multiple.", optional=True),
        text("banks", "Their names, in order of failure, between semicolons.", optional=True),
        probability("failed_assets_share", "Their share of the system's assets.", optional=True),
        _HORIZON,
    ),
    key=("scenario", "goal"),
    first_columns=("asset_share", "multiple", "failures", "failed_assets_share"),
)

STRESS_BANKS = _table(
    "stress_banks",
    "Each bank's probability of failing within the horizon, and the capital that it needs.",
    (
        field("bank"),
        *_CAPITAL,
        *with_error(probability("failure_probability", "Direct plus by contagion.")),
        *with_error(probability("direct_probability", "It fails before any interbank loss.")),
        *with_error(probability("contagion_probability", "It fails only once others have.")),
        *with_error(
            probability("together_probability", "It fails, yet would bear each channel alone.")
        ),
        probability("target_probability", "The most that its failure probability should be."),
        *with_error(
            amount(
                "capital_needed",
                "The least capital that meets the target, the other banks' staying as it is; "
                "empty if none does.",
                optional=True,
            )
        ),
        *with_error(amount("shortfall", "Capital needed less capital, or 0.", optional=True)),
        field("draws"),
        _HORIZON,
        _GAP,
    ),
    key=("bank",),
    main=True,
    first_columns=("failure_probability", "capital_needed", "shortfall"),
)

STRESS_SYSTEM = _table(
    "stress_system",
    "The simulated loss of all banks over all channels, with loans net of provisions.",
    (
        field("level"),
        *with_error(field("expected_loss")),
        *with_error(field("var")),
        *with_error(field("es")),
        capital(Capital.BOOK, "It is summed over the banks, before any loss."),
        field("draws"),
        _HORIZON,
    ),
    key=("level",),
)

STRESS_BY_CHANNEL = _table(
    "stress_by_channel",
    "The figures of `stress_system`, split among the channels that are on.",
    (*fields("level", "channel"), *_SHARES),
    key=("level", "channel"),
)

STRESS_BY_BANK = _table(
    "stress_by_bank",
    "The figures of `stress_system`, split among the banks that bear the loss.",
    (*fields("level", "bank"), *_SHARES),
    key=("level", "bank"),
)

STRESS_CONTRIBUTIONS = _table(
    "stress_contributions",
    "The figures of `stress_system`, split by bank and channel at once.",
    (*fields("level", "bank", "channel"), *_SHARES),
    key=("level", "bank", "channel"),
)

STRESS_FAILURES = _table(
    "stress_failures",
    "How many banks fail together: from one up to the most in any draw.",
    (
        count("failures", "A number of banks."),
        *with_error(probability("probability", "That at least so many fail within the horizon.")),
        _HORIZON,
    ),
    key=("failures",),
)

STRESS_DISTRIBUTION = _table(
    "stress_distribution",
    "The tail of the system's simulated loss, at evenly spaced losses.",
    (
        amount("loss", "A loss of all banks over all channels."),
        *with_error(probability("probability", "That the loss is greater than this.")),
        _HORIZON,
    ),
    key=("loss",),
)

TABLES = (
    STRESS_SCENARIOS,
    STRESS_WATERFALL,
    STRESS_COUNTERPARTIES,
    STRESS_REVERSE,
    STRESS_BANKS,
    STRESS_SYSTEM,
    STRESS_BY_CHANNEL,
    STRESS_BY_BANK,
    STRESS_CONTRIBUTIONS,
    STRESS_FAILURES,
    STRESS_DISTRIBUTION,
)
