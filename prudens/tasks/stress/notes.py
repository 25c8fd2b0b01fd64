"""Notes and limits of the stress model."""

from prudens.schemas.notes import Reason, Rule

NOTHING_TO_STRESS = Reason(
    "nothing_to_stress",
    "info",
    "The stress test was skipped: on {day} no domestic bank has both a balance sheet with capital "
    "and loans, placements or interbank claims in a channel that is on.",
)
CHANNEL_MISSING = Reason(
    "channel_missing",
    "warning",
    "The stress test runs without the channel '{subject}': the banks have no usable data for it "
    "on {day}. Losses and failures may be understated.",
)
CHANNEL_OFF = Reason(
    "channel_off",
    "info",
    "The stress test runs without the channel '{subject}', which stress.channels leaves out.",
)
OUTSIDE_SYSTEM = Reason(
    "outside_system",
    "info",
    "The {subject} of {names} are left out of the stress test, which covers only supervised banks "
    "with total assets and capital.",
)
BANKS_WITHOUT_ROWS = Reason(
    "banks_without_rows",
    "warning",
    "No current {subject} count for {names}, so the stress test gives them no loss there.",
)
UNPRICED_SURVIVE = Reason(
    "unpriced_survive",
    "warning",
    "Placements of {amount:,.2f} with {names} have no current PD. The stress test takes them as "
    "safe, unless a scenario names them; stress.without_pd = 'default' takes them as in default.",
)
UNPRICED_DEFAULT = Reason(
    "unpriced_default",
    "warning",
    "Placements of {amount:,.2f} with {names} have no current PD. The stress test takes them as "
    "in default, as stress.without_pd asks.",
)
DOMESTIC_COUNTERPARTY = Reason(
    "domestic_counterparty",
    "warning",
    "Placements with the domestic banks {names} are lost when the stress test fails those banks, "
    "as interbank claims are, and not by their PD. stress.random_failures and contagion.bank_pds "
    "let them fail on their own.",
)
NAME_WITHOUT_EFFECT = Reason(
    "name_without_effect",
    "warning",
    "The scenario '{subject}' names {names}, to no effect: only a current placement's "
    "counterparty can be stressed, and only a debtor or a bank of the system can fail.",
)
FACTORS_WITHOUT_EFFECT = Reason(
    "factors_without_effect",
    "warning",
    "The factors of the scenario '{subject}' have no effect, since the loan channel is absent.",
)
REMOTE_FAILURE = Reason(
    "remote_failure",
    "warning",
    "The scenario '{subject}' fails {names}, whose PD is under one in a million. The copula reads "
    "that as a very deep slump for all counterparties; a higher PD in the scenario's pds makes it "
    "milder.",
)
CONDITIONING_UNSURE = Reason(
    "conditioning_unsure",
    "warning",
    "The correlations make the failures of the scenario '{subject}' all but impossible together, "
    "so the other counterparties' PDs are less sure than their standard errors show.",
)
GOAL_NOT_REACHED = Reason(
    "goal_not_reached",
    "info",
    "Even {multiple:g} times the scenario '{subject}' misses a goal of the reverse stress test, "
    "whose multiple is left empty.",
)
NOT_SIMULATED = Reason(
    "not_simulated",
    "info",
    "There is no joint simulation: with interbank claims alone, nothing starts a cascade. "
    "stress.random_failures lets banks fail on their own.",
)
DEPENDENCE_WITHOUT_EFFECT = Reason(
    "dependence_without_effect",
    "warning",
    "stress.dependence has no effect: it needs both loans that factors move and placements.",
)
FEW_TAIL_DRAWS = Reason(
    "few_tail_draws",
    "warning",
    "Only {tail:.0f} draws lie beyond the rarest level or target of the stress test, so those "
    "figures and their errors are rough. Raise stress.draws to {needed:,}.",
)
NO_CAPITAL_SUFFICES = Reason(
    "no_capital_suffices",
    "warning",
    "No capital brings {names} to the target: contagion.capital_share is 0, or they fail on their "
    "own more often than that.",
)

FAILURE_PROBABILITY = Rule(
    "failure_probability",
    "fraction",
    "more likely to fail than the target allows",
    "{subject} fails within {months} months with probability {value:.2%} ± {error:.2%}, over all "
    "channels; the target is {limit:.2%}. To fail is to lose over {share:.0%} of capital, or to "
    "have none.",
)
SCENARIO_WITHOUT_EFFECT = Reason(
    "scenario_without_effect",
    "warning",
    "The scenario '{subject}' moves nothing: its losses are the baseline's. That banks survive it "
    "says nothing.",
    gap_rank=8,
)
PD_SCALE_WITHOUT_EFFECT = Reason(
    "pd_scale_without_effect",
    "warning",
    "In the scenario '{subject}', pd_scale has no effect: it multiplies the PDs of foreign "
    "counterparties, and there are none. Loans move with `factors`, `period` or `pd_multiple`.",
    gap_rank=8,
)
