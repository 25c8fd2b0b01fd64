"""The notes and limits of the solvency model."""

from prudens.schemas.notes import DECISIVE, Reason, Rule

BELOW_MINIMUM = Rule(
    "below_minimum_capital",
    "amount",
    "under its minimum capital",
    "{subject} is under its minimum capital today, with a ratio of {ratio:.1%} against "
    "{minimum:.1%}. It lacks {value:,.2f}.",
    since="0.3.0",
)
BELOW_MINIMUM_IN_TEST = Rule(
    "below_minimum_in_test",
    "amount",
    "under its minimum capital in the test",
    "{subject} is under its minimum capital by quarter {quarter} of the scenario '{scenario}', "
    "where its ratio is as low as {ratio:.1%} against {minimum:.1%}. It needs {value:,.2f}.",
    since="0.3.0",
)
STILL_BELOW_IN_TEST = Rule(
    BELOW_MINIMUM_IN_TEST.code,
    "amount",
    BELOW_MINIMUM_IN_TEST.title,
    "{subject} starts the scenario '{scenario}' under its minimum capital, and its ratio is then "
    "as low as {ratio:.1%} against {minimum:.1%}. It needs {value:,.2f}.",
    since="0.3.0",
)

NO_BANKS = Reason(
    "no_banks_to_project",
    "info",
    "No bank has a recent balance sheet with total assets and capital, so none is projected.",
)
NO_LOANS = Reason(
    "solvency_no_loans",
    "warning",
    "No bank has loans in the register or a loans_total, so the projections count no loan losses, "
    "and no bank passes. Add either.",
    gap_rank=130,
)
INCOMPLETE = Reason(
    "solvency_incomplete",
    "warning",
    "These banks leave blank what others report, so their projections leave a risk out and they "
    "cannot pass: {names}. Fill in {columns}.",
    gap_rank=DECISIVE,
)
LOSS_RATE_ASSUMED = Reason(
    "solvency_loss_rate_assumed",
    "warning",
    "Nothing in the data gives a rate of loss for the loans outside the register, so the baseline "
    "assumes {rate:.1%} a year. Set solvency.loss_rate.",
    gap_rank=131,
)
NO_OUTLOOK = Reason(
    "solvency_no_outlook",
    "warning",
    "The projections assume a cycle of the usual size, and give a loan with no PD the system's, "
    "since the outlook cannot be drawn: {cause}",
    gap_rank=DECISIVE,
)
CYCLE_ASSUMED = Reason(
    "solvency_cycle_assumed",
    "info",
    "There are no default cohorts, so the adverse and severe scenarios and the random paths assume "
    "a credit cycle of the usual size.",
)
WORST_STRETCH = Reason(
    "solvency_worst_stretch",
    "info",
    "The loan losses of the severe scenario replay the worst stretch of the history, which begins "
    "with the quarter to {day}.",
)
FEWER_PATHS = Reason(
    "solvency_fewer_paths",
    "info",
    "With {banks:,} banks, the probabilities of a breach rest on {paths:,} paths.",
)
REPLAY_UNKNOWN = Reason(
    "solvency_replay_unknown",
    "warning",
    "The scenario '{subject}' is not run: no history of losses or prices covers {day}.",
    gap_rank=DECISIVE,
)
REPLAY_WITHOUT_LOSSES = Reason(
    "solvency_replay_without_losses",
    "warning",
    "No history of loan losses covers {day}, so the scenario '{subject}' replays only prices.",
    gap_rank=DECISIVE,
)
FACTORS_IDLE = Reason(
    "solvency_factors_idle",
    "warning",
    "No factor of the scenario '{subject}' moves loan PDs. Name a series that the credit model "
    "uses, or give one a value in solvency.sensitivities.",
    gap_rank=DECISIVE,
)
FACTORS_USED = Reason(
    "solvency_factors_used",
    "info",
    "Of its {count} series, the scenario '{subject}' acts through {names}.",
)
START_UNKNOWN = Reason(
    "solvency_start_unknown",
    "warning",
    "Today's value of {names} is not known, so the scenario '{subject}' counts no change in its "
    "first quarter. Add the file of history to solvency.scenario_files, or set factors_now.",
    gap_rank=DECISIVE,
)
SHOCK_IDLE = Reason(
    "solvency_shock_idle",
    "warning",
    "In the scenario '{subject}', these strike nothing that the data hold: {names}. Check their "
    "spelling, or add the data.",
    gap_rank=DECISIVE,
)
BEYOND_REACH = Reason(
    "solvency_beyond_reach",
    "warning",
    "In the scenario '{subject}', {shocks} cannot strike these banks, which have no loans in the "
    "register and so cannot pass it: {names}. Add their loans.",
    gap_rank=DECISIVE,
)
SERIES_UNKNOWN = Reason(
    "solvency_series_unknown",
    "warning",
    "solvency.rate_series or solvency.sensitivities names series that no scenario has, and that "
    "therefore move nothing: {names}. Check their spelling.",
    gap_rank=DECISIVE,
)
ALL_FOREIGN = Reason(
    "solvency_all_foreign",
    "warning",
    "No loan of the register is in {currency}, so all count as owed in foreign currency. Check "
    "solvency.home_currency, base_currency and the loans' currency.",
    gap_rank=DECISIVE,
)
BREAKS_OUTSIDE_TEST = Reason(
    "breach_outside_test",
    "info",
    "The scenario '{subject}', which is not a test, takes {names} under the minimum capital.",
)
