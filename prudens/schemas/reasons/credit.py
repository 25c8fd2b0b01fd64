"""Notes and limits of the credit model."""

from prudens.schemas.notes import Reason, Rule

CREDIT_SHORTFALL = Rule(
    "credit_shortfall",
    "amount",
    "{subject}: loan-loss VaR of {value:,.2f} ({level:g}%, {months:g}-month horizon) exceeds its "
    "provisions plus required capital of {limit:,.2f}.",
    "{subject}: el VaR de la cartera, {value:,.2f} ({level:g}%, horizonte en meses: {months:g}), "
    "supera sus previsiones más el capital requerido, {limit:,.2f}.",
)

CREDIT_HORIZON = Reason(
    "credit_horizon",
    "info",
    "Loan PDs and losses have a {months:g}-month horizon. Set credit.horizon_months for another.",
    "Horizonte de las PD y las pérdidas de la cartera, en meses: {months:g}. "
    "Use credit.horizon_months para cambiarlo.",
)
PERIOD_ASSUMED = Reason(
    "cohort_period_assumed",
    "warning",
    "default_history has one date, so its period is taken to be a quarter. "
    "Set credit.cohort_months if it is not.",
    "default_history tiene una sola fecha, por lo que se supone un período trimestral. "
    "Indique credit.cohort_months si no lo es.",
)
FEW_COHORTS = Reason(
    "few_cohorts",
    "warning",
    "Ratings {names} have fewer than {least} cohorts: their PDs may not span a cycle, and their "
    "correlations are unsure or absent.",
    "Las calificaciones {names} tienen menos de {least} cohortes: sus PD pueden no abarcar un "
    "ciclo, y sus correlaciones son inciertas o faltan.",
)
NO_DEFAULTS = Reason(
    "no_defaults",
    "warning",
    "No borrower rated {names} has defaulted, so the PD is 0 and such loans add no risk. "
    "See pd_upper in rating_pds; give the loans a pd, or merge ratings in credit.ratings.",
    "Ningún deudor calificado {names} ha incumplido, por lo que la PD es 0 y esos préstamos no "
    "suman riesgo. Vea pd_upper en rating_pds; asígneles una pd o agrupe calificaciones en "
    "credit.ratings.",
)
NO_LOANS = Reason(
    "no_loans",
    "info",
    "There is no usable snapshot of loans on {day}, so no bank's losses are computed.",
    "No hay datos utilizables de loans al {day}, por lo que no se calculan pérdidas por banco.",
)
LOANS_LEFT_OUT = Reason(
    "loans_left_out",
    "info",
    "Loans rated {names} are left out: {loans:,} of them, with a balance of {balance:,.2f}.",
    "Se excluyen los préstamos calificados {names}: son {loans:,}, con un saldo de {balance:,.2f}.",
)
SECTORS_ONLY = Reason(
    "sectors_only",
    "info",
    "Only loans to {names} count. The {loans:,} others have a balance of {balance:,.2f}.",
    "Solo cuentan los préstamos a {names}. Los otros {loans:,} tienen un saldo de {balance:,.2f}.",
)
SECTOR_ABSENT = Reason(
    "sector_absent",
    "warning",
    "No loan is in {names}. Check the spelling in credit.sectors.",
    "No hay préstamos en {names}. Revise cómo está escrito en credit.sectors.",
)
NOTHING_COUNTED = Reason(
    "no_loans_counted",
    "info",
    "{subject} has no loan left once ratings and sectors are excluded.",
    "A {subject} no le quedan préstamos tras excluir calificaciones y sectores.",
)
NO_PROVISIONS = Reason(
    "no_provisions",
    "warning",
    "{loans:,} loans of {names} give no provisions, which count as 0.",
    "{loans:,} préstamos de {names} no informan previsiones, que se toman como 0.",
)
NO_FACTORS = Reason(
    "no_factors",
    "info",
    "Only the simple version is computed, which takes defaults as independent and so understates "
    "the tail. The factor version needs macro_factors or credit.variances, and either "
    "credit.weights or at least {least} cohorts.",
    "Solo se calcula la versión simple, que supone incumplimientos independientes y subestima la "
    "cola. La versión con factores necesita macro_factors o credit.variances, y además "
    "credit.weights o al menos {least} cohortes.",
)
FACTOR_UNUSABLE = Reason(
    "factor_unusable",
    "warning",
    "The factors {names} are left out: their series are absent or flat, or have fewer than "
    "{least} periods (in common with the cohorts, where weights or directions are estimated).",
    "Se omiten los factores {names}: sus series faltan, son constantes o tienen menos de {least} "
    "períodos (en común con las cohortes, si se estiman ponderadores o sentidos).",
)
DIRECTION_INFERRED = Reason(
    "direction_inferred",
    "info",
    "The direction in which {names} raise risk is taken from the default rates. "
    "State it in credit.factors.",
    "El sentido en que {names} aumentan el riesgo se deduce de las tasas de incumplimiento. "
    "Indíquelo en credit.factors.",
)
CANDIDATES_SCREENED = Reason(
    "candidates_screened",
    "info",
    "There are too many subsets of {candidates} factors to try all, so the search keeps the "
    "{kept} most promising. List fewer in credit.factors to choose them yourself.",
    "Hay demasiados subconjuntos de {candidates} factores para probarlos todos, por lo que se "
    "conservan los {kept} más prometedores. Indique menos en credit.factors para elegirlos.",
)
FACTORS_CORRELATED = Reason(
    "factors_correlated",
    "warning",
    "The factors {subject} and {other} have a correlation of {correlation:.2f}, but the model "
    "takes them as independent.",
    "Los factores {subject} y {other} tienen una correlación de {correlation:.2f}, pero el modelo "
    "los supone independientes.",
)
POOR_FIT = Reason(
    "poor_factor_fit",
    "warning",
    "The weights miss the observed default covariances by {miss:.0%}; see factor_equations. "
    "Try other factors, or credit.calibrate_idiosyncratic = true.",
    "Los ponderadores se apartan un {miss:.0%} de las covarianzas observadas; vea "
    "factor_equations. Pruebe otros factores, o credit.calibrate_idiosyncratic = true.",
)
POOR_TRACKING = Reason(
    "poor_factor_tracking",
    "warning",
    "The factors follow the observed default rates no better than constant PDs do, so scenarios "
    "say little. Check directions and lags, or raise credit.fit_tolerance.",
    "Los factores no siguen las tasas de incumplimiento observadas mejor que unas PD constantes, "
    "por lo que los escenarios dicen poco. Revise sentidos y rezagos, o suba credit.fit_tolerance.",
)
VARIANCE_UNUSED = Reason(
    "variance_unused",
    "warning",
    "credit.variances gives {names}, which neither credit.weights nor the candidate factors "
    "name: that has no effect.",
    "credit.variances indica {names}, que no figura en credit.weights ni entre los factores "
    "candidatos: eso no tiene efecto.",
)
NO_WEIGHTS = Reason(
    "no_weights",
    "warning",
    "There are no factor weights for {names}, so these borrowers default independently and no "
    "scenario moves them. Give theirs in credit.weights.",
    "No hay ponderadores para {names}, por lo que esos deudores incumplen de forma independiente "
    "y ningún escenario los afecta. Indíquelos en credit.weights.",
)
FACTOR_WITHOUT_HISTORY = Reason(
    "factor_without_history",
    "info",
    "No usable series gives {names}, so past periods are replayed only as far as other factors "
    "move them.",
    "No hay una serie utilizable de {names}, por lo que los períodos pasados solo se simulan en lo "
    "que dependen de otros factores.",
)
SCENARIO_FACTOR_UNUSED = Reason(
    "scenario_factor_unused",
    "warning",
    "The scenario {subject} sets {names}, on which no weight falls: that has no effect.",
    "El escenario {subject} fija {names}, sin ponderador alguno: eso no tiene efecto.",
)
SCENARIO_FAR_OUT = Reason(
    "scenario_far_out",
    "warning",
    "The scenario {subject} sets {factor} to {value:g}, far outside its history of {low:g} to "
    "{high:g}. Check the unit.",
    "El escenario {subject} fija {factor} en {value:g}, muy lejos de su historia, de {low:g} a "
    "{high:g}. Revise la unidad.",
)
VAR_ABOVE_EXPOSURE = Reason(
    "var_above_exposure",
    "warning",
    "The VaR of {subject} exceeds its whole exposure from the {level:g}% level up, because "
    "CreditRisk+ lets a borrower default more than once.",
    "El VaR de {subject} supera toda su exposición a partir del nivel de {level:g}%, porque "
    "CreditRisk+ admite que un deudor incumpla más de una vez.",
)
COARSE_BANDS = Reason(
    "coarse_bands",
    "warning",
    "Banding may move the VaR of {subject} by up to {bound:,.2f}, more than credit.tolerance "
    "allows; see error_bound.",
    "Las bandas pueden alterar el VaR de {subject} hasta en {bound:,.2f}, más de lo que admite "
    "credit.tolerance; vea error_bound.",
)
