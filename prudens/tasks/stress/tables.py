"""Result tables of the stress model."""

from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import amount, count, day, flag, number, probability, text, with_error

_SCENARIO = text("scenario", "Its name: `baseline`, a past period's last day, or the user's.")
_BANK = text("bank", "Domestic bank.")
_CHANNEL = text("channel", "Where the loss arises.", "loans", "placements", "interbank")
_LEVEL = probability("level", "Confidence level.")
_HORIZON = count("horizon_months", "Horizon of the losses and probabilities.")
_DRAWS = count("draws", "Joint draws simulated.")
_CAPITAL = (
    amount("capital", "Starting capital."),
    amount("threshold", "The loss beyond which the bank fails: `capital_share` x its capital."),
)
_LOSSES = (
    amount("loan_loss", "Expected loan loss beyond provisions; empty if off.", optional=True),
    *with_error(
        amount("placement_loss", "Expected loss on placements; empty if off.", optional=True)
    ),
    amount("interbank_loss", "Loss on claims on the failed banks; empty if off.", optional=True),
    *with_error(amount("total_loss", "The sum over the channels.")),
)
_SHARES = (
    *with_error(amount("expected_loss", "Mean loss over the horizon.")),
    *with_error(amount("var", "Part of the system's VaR.")),
    *with_error(amount("es", "Part of the system's expected shortfall.")),
    _HORIZON,
)

_GAP = amount(
    "provision_gap",
    "The prior loss on non-performing loans and on claims on failed banks, within the loan loss.",
    optional=True,
)

STRESS_SCENARIOS = ResultTable(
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
            probability(
                "instability",
                "The instability index after the scenario's losses, counting the banks that the "
                "scenario fails; empty without the interbank channel.",
                optional=True,
            )
        ),
        _HORIZON,
    ),
    key=("scenario",),
    model="stress",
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

STRESS_WATERFALL = ResultTable(
    "stress_waterfall",
    "Each bank's capital, and its loss by channel, in each scenario.",
    (
        _SCENARIO,
        _BANK,
        *_CAPITAL,
        amount("gross_loan_loss", "Expected loan loss before provisions.", optional=True),
        amount("provisions", "Provisions on the loans that count.", optional=True),
        *_LOSSES,
        *with_error(amount("capital_after", "Capital less the total loss.")),
        text("outcome", "Whether it fails, and how.", "survives", "named", "direct", "contagion"),
        count("round", "Round of the cascade in which it fails; 0 at the start.", optional=True),
        flag("only_together", "It fails, though it would bear each channel's loss alone."),
        _HORIZON,
        _GAP,
    ),
    key=("scenario", "bank"),
    model="stress",
    first_columns=(
        "outcome",
        "total_loss",
        "capital_after",
        "loan_loss",
        "placement_loss",
        "interbank_loss",
    ),
)

STRESS_COUNTERPARTIES = ResultTable(
    "stress_counterparties",
    "Each counterparty's PD in the baseline and in the named scenarios.",
    (
        _SCENARIO,
        text("entity", "Counterparty."),
        amount("exposure", "The domestic banks' placements with it."),
        *with_error(probability("pd", "Its PD over the horizon, given the named failures.")),
        _HORIZON,
    ),
    key=("scenario", "entity"),
    model="stress",
)

STRESS_REVERSE = ResultTable(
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
    model="stress",
    first_columns=("asset_share", "multiple", "failures", "failed_assets_share"),
)

STRESS_BANKS = ResultTable(
    "stress_banks",
    "Each bank's probability of failing within the horizon, and the capital that it needs.",
    (
        _BANK,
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
        _DRAWS,
        _HORIZON,
        _GAP,
    ),
    key=("bank",),
    model="stress",
    main=True,
    first_columns=("failure_probability", "capital_needed", "shortfall"),
)

STRESS_SYSTEM = ResultTable(
    "stress_system",
    "The simulated loss of all banks over all channels, with loans net of provisions.",
    (
        _LEVEL,
        *with_error(amount("expected_loss", "Mean loss over the horizon.")),
        *with_error(amount("var", "The loss that is passed with probability 1 - level.")),
        *with_error(amount("es", "Mean loss in the worst 1 - level of draws.")),
        amount("capital", "The banks' starting capital."),
        _DRAWS,
        _HORIZON,
    ),
    key=("level",),
    model="stress",
)

STRESS_BY_CHANNEL = ResultTable(
    "stress_by_channel",
    "The figures of `stress_system`, split among the channels that are on.",
    (_LEVEL, _CHANNEL, *_SHARES),
    key=("level", "channel"),
    model="stress",
)

STRESS_BY_BANK = ResultTable(
    "stress_by_bank",
    "The figures of `stress_system`, split among the banks that bear the loss.",
    (_LEVEL, _BANK, *_SHARES),
    key=("level", "bank"),
    model="stress",
)

STRESS_CONTRIBUTIONS = ResultTable(
    "stress_contributions",
    "The figures of `stress_system`, split by bank and channel at once.",
    (_LEVEL, _BANK, _CHANNEL, *_SHARES),
    key=("level", "bank", "channel"),
    model="stress",
)

STRESS_FAILURES = ResultTable(
    "stress_failures",
    "How many banks fail together: from one up to the most in any draw.",
    (
        count("failures", "A number of banks."),
        *with_error(probability("probability", "That at least so many fail within the horizon.")),
        _HORIZON,
    ),
    key=("failures",),
    model="stress",
)

STRESS_DISTRIBUTION = ResultTable(
    "stress_distribution",
    "The tail of the system's simulated loss, at evenly spaced losses.",
    (
        amount("loss", "A loss of all banks over all channels."),
        *with_error(probability("probability", "That the loss is greater than this.")),
        _HORIZON,
    ),
    key=("loss",),
    model="stress",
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
