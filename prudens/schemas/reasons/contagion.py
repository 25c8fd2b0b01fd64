"""Notes of the contagion model."""

from prudens.schemas.notes import Reason

NO_INTERBANK_DATA = Reason(
    "no_interbank_data",
    "info",
    "Interbank contagion was skipped: it needs interbank_exposures, or interbank_assets and "
    "interbank_liabilities in balance_sheets, that are usable on {day}.",
    "Se omitió el contagio interbancario: necesita interbank_exposures, o interbank_assets e "
    "interbank_liabilities en balance_sheets, utilizables al {day}.",
)
ESTIMATE_OFF = Reason(
    "estimate_off",
    "warning",
    "Interbank contagion was skipped: no exposure is observed, and contagion.estimate is 'none'.",
    "Se omitió el contagio interbancario: no hay exposiciones observadas y contagion.estimate es "
    "'none'.",
)
ONE_SIDED_TOTALS = Reason(
    "one_sided_totals",
    "warning",
    "No bank gives {subject}, so no exposure can be estimated. Add the column to balance_sheets; "
    "for liabilities, contagion.missing_liabilities can state an assumption instead.",
    "Ningún banco informa {subject}, por lo que no se pueden estimar exposiciones. Agregue la "
    "columna a balance_sheets; para los pasivos, contagion.missing_liabilities permite fijar un "
    "supuesto.",
)
TOO_FEW_BANKS = Reason(
    "too_few_banks",
    "warning",
    "Interbank contagion was skipped: it needs two banks or more with total_assets and capital, "
    "and found {banks}. Check balance_sheets, and the column supervised in entities.",
    "Se omitió el contagio interbancario: necesita dos bancos o más con total_assets y capital, y "
    "encontró {banks}. Revise balance_sheets y la columna supervised de entities.",
)
BANK_WITHOUT_BALANCE_SHEET = Reason(
    "bank_without_balance_sheet",
    "warning",
    "{subject} is left out of the banking system: it has no usable balance sheet with capital and "
    "positive total_assets.",
    "{subject} queda fuera del sistema bancario: no tiene un balance utilizable con capital y "
    "total_assets positivo.",
)
NO_POSITIVE_CAPITAL = Reason(
    "no_positive_capital",
    "alert",
    "{subject} has no positive capital ({capital:,.2f}), so it fails at its first loss.",
    "{subject} no tiene capital positivo ({capital:,.2f}), por lo que quiebra con su primera "
    "pérdida.",
)
EXPOSURES_OUTSIDE = Reason(
    "exposures_outside_system",
    "warning",
    "{share:.1%} of the observed interbank value is left out, because its lender or borrower is "
    "not one of the system's banks. The links kept ({links:,}) hold {kept:.1%}.",
    "Se excluye el {share:.1%} del valor interbancario observado, porque su acreedor o deudor no "
    "es un banco del sistema. Los vínculos conservados ({links:,}) suman el {kept:.1%}.",
)
SELF_EXPOSURE = Reason(
    "self_exposure",
    "warning",
    "Claims of a bank on itself are left out: {names}. Check the names and their aliases.",
    "Se excluyen los créditos de un banco consigo mismo: {names}. Revise los nombres y sus alias.",
)
OBSERVED_ABOVE_TOTAL = Reason(
    "observed_above_total",
    "warning",
    "Observed exposures add up to more than the {subject} of {names}. They are used as observed.",
    "Las exposiciones observadas superan el total {subject} de {names}. Se usan tal como se "
    "observan.",
)
TOTALS_MISSING = Reason(
    "interbank_totals_missing",
    "warning",
    "There is no {subject} for {names}: nothing is added to their observed exposures.",
    "Falta {subject} de {names}: no se agrega nada a sus exposiciones observadas.",
)
CLAIMS_ABOVE_ASSETS = Reason(
    "claims_above_assets",
    "warning",
    "Interbank claims are greater than total assets for {names}. Check that all amounts are in "
    "one currency unit.",
    "Los créditos interbancarios superan el activo total de {names}. Verifique que todos los "
    "importes estén en la misma unidad monetaria.",
)
LIABILITIES_ASSUMED = Reason(
    "liabilities_assumed",
    "warning",
    "The interbank liabilities of {names} are assumed, by contagion.missing_liabilities = "
    "'{rule}'.",
    "Los pasivos interbancarios de {names} son un supuesto, según contagion.missing_liabilities = "
    "'{rule}'.",
)
EXPOSURES_ESTIMATED = Reason(
    "exposures_estimated",
    "info",
    "{share:.1%} of the exposure among the banks is estimated from their totals ({estimate}). "
    "Maximum entropy tends to understate contagion, and minimum density to overstate it: "
    "contagion_estimates gives the index under both.",
    "El {share:.1%} de la exposición entre los bancos se estima a partir de sus totales "
    "({estimate}). La máxima entropía tiende a subestimar el contagio, y la mínima densidad a "
    "sobrestimarlo: contagion_estimates da el índice con ambas.",
)
UNBALANCED_TOTALS = Reason(
    "unbalanced_totals",
    "info",
    "The interbank assets to be spread ({assets:,.2f}) and the liabilities ({liabilities:,.2f}) "
    "differ. The gap is held with the rest of the world, which never fails.",
    "Los activos interbancarios por distribuir ({assets:,.2f}) y los pasivos ({liabilities:,.2f}) "
    "difieren. La diferencia se asigna al resto del mundo, que nunca quiebra.",
)
INFEASIBLE_TOTALS = Reason(
    "infeasible_totals",
    "warning",
    "The interbank totals of {subject} cannot be met by the other banks: {assets:,.2f} of its "
    "assets and {liabilities:,.2f} of its liabilities find no counterparty, and carry no "
    "contagion. Check its totals, or add the banks that it deals with.",
    "Los demás bancos no alcanzan a cubrir los totales interbancarios de {subject}: {assets:,.2f} "
    "de sus activos y {liabilities:,.2f} de sus pasivos quedan sin contraparte y no transmiten "
    "contagio. Revise sus totales o agregue los bancos con los que opera.",
)
ESTIMATE_NOT_CONVERGED = Reason(
    "estimate_not_converged",
    "warning",
    "The {subject} estimate had not settled when its iterations ran out, so it meets the banks' "
    "totals only approximately. They leave almost no freedom: check the largest banks' totals.",
    "La estimación {subject} no convergió al agotar sus iteraciones, por lo que cumple los totales "
    "de los bancos solo aproximadamente. Casi no dejan margen: revise los de los bancos mayores.",
)
NETTING_CANCELS = Reason(
    "netting_cancels_estimate",
    "warning",
    "Netting cancels {share:.1%} of the exposure estimated by {subject}, so the index under it "
    "may understate contagion. Compare with contagion.netting = false.",
    "El neteo cancela el {share:.1%} de la exposición estimada por {subject}, por lo que su índice "
    "puede subestimar el contagio. Compare con contagion.netting = false.",
)
EMPTY_NETWORK = Reason(
    "empty_network",
    "warning",
    "No bank is left with a claim on another, so there is no contagion and the index is 0.",
    "Ningún banco queda con créditos frente a otro, por lo que no hay contagio y el índice es 0.",
)
ASSUMED_PROBABILITIES = Reason(
    "assumed_probabilities",
    "info",
    "The index rests on assumed probabilities, for which the paper gives no values: stress "
    "{stress:.1%}; a bank's own failure {pd_stress:.2%} under stress and {pd_normal:.2%} "
    "otherwise.",
    "El índice se apoya en probabilidades supuestas, para las que el trabajo original no da "
    "valores: estrés {stress:.1%}; quiebra propia de un banco {pd_stress:.2%} con estrés y "
    "{pd_normal:.2%} sin él.",
)
UNKNOWN_BANK_PDS = Reason(
    "unknown_bank_pds",
    "warning",
    "contagion.bank_pds names {subject}, which is not one of the system's banks on this date.",
    "contagion.bank_pds nombra a {subject}, que no es un banco del sistema en esta fecha.",
)
TARGET_ERROR_MISSED = Reason(
    "target_error_missed",
    "warning",
    "For {subject}, sampling stopped at {value:.3g} with a standard error of {error:.2g}: too few "
    "cascades were seen to vouch for the target of {target:.2%}. Raise contagion.max_steps.",
    "Para {subject}, el muestreo terminó en {value:.3g} con un error estándar de {error:.2g}: se "
    "vieron muy pocas cascadas para asegurar el objetivo de {target:.2%}. Aumente "
    "contagion.max_steps.",
)
ROWS_CUT = Reason(
    "contagion_rows_cut",
    "info",
    "{subject} keeps the {kept:,} most important of {rows:,} rows (contagion.max_stored_rows). "
    "The figures use them all.",
    "{subject} conserva las {kept:,} filas más importantes de {rows:,} "
    "(contagion.max_stored_rows). Las cifras usan todas.",
)
COMPARISON_CUT = Reason(
    "comparison_cut",
    "info",
    "Clearing and DebtRank are given for the {kept:,} largest debtors of {banks:,} banks. "
    "prudens what-if gives them for any other.",
    "La compensación y DebtRank se dan para los {kept:,} mayores deudores de {banks:,} bancos. "
    "prudens what-if los da para cualquier otro.",
)
COMPARISON_NOT_CONVERGED = Reason(
    "comparison_not_converged",
    "warning",
    "Clearing or DebtRank did not settle after the failure of {names}; those cells are empty.",
    "La compensación o DebtRank no convergió tras la quiebra de {names}; esas celdas quedan "
    "vacías.",
)
MORE_BANKS = Reason(
    "more_banks_alike",
    "warning",
    "The note {subject} applies to {count:,} more banks: {names}.",
    "La nota {subject} se aplica a {count:,} bancos más: {names}.",
)
