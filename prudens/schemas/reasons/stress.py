"""Notes and limits of the stress model."""

from prudens.schemas.notes import Reason, Rule

NOTHING_TO_STRESS = Reason(
    "nothing_to_stress",
    "info",
    "The stress test was skipped: on {day} no domestic bank has both a balance sheet with capital "
    "and loans, placements or interbank claims in a channel that is on.",
    "Se omitió la prueba de estrés: al {day} ningún banco local tiene a la vez un balance con "
    "capital y préstamos, colocaciones o créditos interbancarios en un canal activo.",
)
CHANNEL_MISSING = Reason(
    "channel_missing",
    "warning",
    "The stress test runs without the channel '{subject}': the banks have no usable data for it "
    "on {day}. Losses and failures may be understated.",
    "La prueba de estrés se ejecuta sin el canal '{subject}': los bancos no tienen datos "
    "utilizables para él al {day}. Las pérdidas y las quiebras pueden estar subestimadas.",
)
CHANNEL_OFF = Reason(
    "channel_off",
    "info",
    "The stress test runs without the channel '{subject}', which stress.channels leaves out.",
    "La prueba de estrés se ejecuta sin el canal '{subject}', que stress.channels excluye.",
)
OUTSIDE_SYSTEM = Reason(
    "outside_system",
    "info",
    "The {subject} of {names} are left out of the stress test, which covers only supervised banks "
    "with total assets and capital.",
    "Las filas de {subject} de {names} quedan fuera de la prueba de estrés, que solo abarca los "
    "bancos supervisados con activos totales y capital.",
)
BANKS_WITHOUT_ROWS = Reason(
    "banks_without_rows",
    "warning",
    "No current {subject} count for {names}, so the stress test gives them no loss there.",
    "No hay filas vigentes de {subject} que cuenten para {names}, por lo que la prueba de estrés "
    "no les asigna pérdidas en ese canal.",
)
UNPRICED_SURVIVE = Reason(
    "unpriced_survive",
    "warning",
    "Placements of {amount:,.2f} with {names} have no current PD. The stress test takes them as "
    "safe, unless a scenario names them; stress.without_pd = 'default' takes them as in default.",
    "Colocaciones por {amount:,.2f} en {names} no tienen PD vigente. La prueba de estrés las toma "
    "como seguras, salvo que un escenario las nombre; stress.without_pd = 'default' las toma como "
    "incumplidas.",
)
UNPRICED_DEFAULT = Reason(
    "unpriced_default",
    "warning",
    "Placements of {amount:,.2f} with {names} have no current PD. The stress test takes them as "
    "in default, as stress.without_pd asks.",
    "Colocaciones por {amount:,.2f} en {names} no tienen PD vigente. La prueba de estrés las toma "
    "como incumplidas, según stress.without_pd.",
)
DOMESTIC_COUNTERPARTY = Reason(
    "domestic_counterparty",
    "warning",
    "Placements with the domestic banks {names} default by their PD, not when the cascade fails "
    "those banks. Move them to interbank_exposures.",
    "Las colocaciones en los bancos locales {names} incumplen según su PD, no cuando la cascada "
    "hace quebrar a esos bancos. Trasládelas a interbank_exposures.",
)
NAME_WITHOUT_EFFECT = Reason(
    "name_without_effect",
    "warning",
    "The scenario '{subject}' names {names}, to no effect: only a current placement's "
    "counterparty can be stressed, and only it or a bank of the system can fail.",
    "El escenario '{subject}' nombra a {names}, sin efecto: solo puede estresarse la contraparte "
    "de una colocación vigente, y solo ella o un banco del sistema puede quebrar.",
)
FACTORS_WITHOUT_EFFECT = Reason(
    "factors_without_effect",
    "warning",
    "The factors of the scenario '{subject}' have no effect, since the loan channel is absent.",
    "Los factores del escenario '{subject}' no tienen efecto, pues falta el canal de préstamos.",
)
PERIOD_UNKNOWN = Reason(
    "period_unknown",
    "warning",
    "The scenario '{subject}' is left out: no past period with factors ends on {day}. The table "
    "stress_scenarios lists those that do.",
    "Se excluye el escenario '{subject}': ningún período pasado con factores termina el {day}. La "
    "tabla stress_scenarios enumera los disponibles.",
)
REMOTE_FAILURE = Reason(
    "remote_failure",
    "warning",
    "The scenario '{subject}' fails {names}, whose PD is under one in a million. The copula reads "
    "that as a very deep slump for all counterparties; a higher PD in the scenario's pds makes it "
    "milder.",
    "El escenario '{subject}' hace quebrar a {names}, con PD menor que uno en un millón. La cópula "
    "lo interpreta como una crisis muy profunda de todas las contrapartes; una PD mayor en pds del "
    "escenario la atenúa.",
)
CONDITIONING_UNSURE = Reason(
    "conditioning_unsure",
    "warning",
    "The correlations make the failures of the scenario '{subject}' all but impossible together, "
    "so the other counterparties' PDs are less sure than their standard errors show.",
    "Las correlaciones hacen casi imposibles a la vez las quiebras del escenario '{subject}', por "
    "lo que las PD de las demás contrapartes son menos fiables de lo que indica su error estándar.",
)
GOAL_NOT_REACHED = Reason(
    "goal_not_reached",
    "info",
    "Even {multiple:g} times the scenario '{subject}' misses a goal of the reverse stress test, "
    "whose multiple is left empty.",
    "Ni {multiple:g} veces el escenario '{subject}' alcanza una meta de la prueba de estrés "
    "inversa, cuyo múltiplo queda vacío.",
)
NOT_SIMULATED = Reason(
    "not_simulated",
    "info",
    "There is no joint simulation: with interbank claims alone, nothing starts a cascade. "
    "stress.random_failures lets banks fail on their own.",
    "No hay simulación conjunta: solo con créditos interbancarios, nada inicia una cascada. "
    "stress.random_failures permite que los bancos quiebren por sí solos.",
)
DEPENDENCE_WITHOUT_EFFECT = Reason(
    "dependence_without_effect",
    "warning",
    "stress.dependence has no effect: it needs both loans that factors move and placements.",
    "stress.dependence no tiene efecto: necesita préstamos afectados por factores y colocaciones.",
)
FEW_TAIL_DRAWS = Reason(
    "few_tail_draws",
    "warning",
    "Only {tail:.0f} draws lie beyond the rarest level or target of the stress test, so those "
    "figures and their errors are rough. Raise stress.draws to {needed:,}.",
    "Solo {tail:.0f} simulaciones superan el nivel u objetivo más extremo de la prueba de estrés, "
    "por lo que esas cifras y sus errores son imprecisos. Aumente stress.draws a {needed:,}.",
)
NO_CAPITAL_SUFFICES = Reason(
    "no_capital_suffices",
    "warning",
    "No capital brings {names} to the target: contagion.capital_share is 0, or they fail on their "
    "own more often than that.",
    "Ningún capital lleva a {names} al objetivo: contagion.capital_share es 0, o quiebran por sí "
    "solos con mayor frecuencia.",
)

FAILURE_PROBABILITY = Rule(
    "failure_probability",
    "fraction",
    "{subject} fails within {months} months with probability {value:.2%} ± {error:.2%}, over "
    "all channels; the target is {limit:.2%}.",
    "{subject} quiebra en {months} meses con probabilidad {value:.2%} ± {error:.2%}, sumando "
    "todos los canales; el objetivo es {limit:.2%}.",
)
