"""Notes and limits of the stability model."""

from prudens.schemas.notes import Reason, Rule

STALE_QUOTE = Reason(
    "stale_quote",
    "warning",
    "{subject} is left out: its last quote, of {day}, is more than {days} days old.",
    "Se excluye {subject}: su última cotización, del {day}, tiene más de {days} días.",
)
NEVER_QUOTED = Reason(
    "never_quoted",
    "warning",
    "{subject} is left out: it has no spread or PD above zero. Add one to cds_spreads or "
    "entity_pds, or give its other spelling among the aliases in entities.",
    "Se excluye {subject}: no tiene spread ni PD mayor que cero. Agregue uno en cds_spreads o "
    "entity_pds, o indique su otra grafía entre los alias de entities.",
)
SHORT_QUOTE_HISTORY = Reason(
    "short_quote_history",
    "warning",
    "{subject} is left out: it has {found} of the {needed} weekly observations that its "
    "correlations need.",
    "Se excluye {subject}: tiene {found} de las {needed} observaciones semanales que requieren "
    "sus correlaciones.",
)
FLAT_QUOTES = Reason(
    "flat_quotes",
    "warning",
    "{subject} is left out: its PD is the same in all {needed} weekly observations, so it has no "
    "correlation.",
    "Se excluye {subject}: su PD es igual en las {needed} observaciones semanales, por lo que no "
    "tiene correlación.",
)
PD_CAPPED = Reason(
    "pd_capped",
    "warning",
    "The PD of {subject} is capped at {cap:.1%} in {weeks} of the weekly observations used.",
    "La PD de {subject} se limita al {cap:.1%} en {weeks} de las observaciones semanales usadas.",
)
SUPPLIED_PD_USED = Reason(
    "supplied_pd_used",
    "info",
    "{subject} has no current CDS quote, so its series in entity_pds is used.",
    "{subject} no tiene cotización vigente de CDS, por lo que se usa su serie de entity_pds.",
)
FIXED_PERIOD_CUT = Reason(
    "fixed_period_cut",
    "warning",
    "The fixed period for correlations ends after the run's date, so it is cut at {day}.",
    "El período fijo de las correlaciones termina después de la fecha de la corrida, por lo que "
    "se corta el {day}.",
)
NO_QUOTES = Reason(
    "no_quotes",
    "warning",
    "There are no cds_spreads or entity_pds, so only concentration and limits are computed.",
    "No hay cds_spreads ni entity_pds, por lo que solo se calculan la concentración y los límites.",
)
JPOD_SHRUNK = Reason(
    "jpod_shrunk",
    "info",
    "The correlation matrix of {subject} is singular (entities: {entities}, observations: "
    "{observations}), so its JPoD uses it shrunk {weight:.0%} toward the mean correlation.",
    "La matriz de correlaciones de {subject} es singular (entidades: {entities}, observaciones: "
    "{observations}), por lo que su JPoD la usa contraída un {weight:.0%} hacia la correlación "
    "media.",
)
PRIOR_SHRUNK = Reason(
    "prior_shrunk",
    "info",
    "The correlation matrix of {subject} is singular (entities: {entities}, observations: "
    "{observations}), so CIMDO's prior uses it shrunk {weight:.0%} toward the mean correlation.",
    "La matriz de correlaciones de {subject} es singular (entidades: {entities}, observaciones: "
    "{observations}), por lo que la distribución a priori de CIMDO la usa contraída un "
    "{weight:.0%} hacia la correlación media.",
)
FEW_OBSERVATIONS = Reason(
    "few_observations",
    "info",
    "The JPoD of {names} rests on barely more observations ({observations}) than entities, and "
    'may be far too low. Compare it with a longer window or shrink = "always".',
    "La JPoD de {names} se basa en apenas más observaciones ({observations}) que entidades, y "
    'puede ser demasiado baja. Compárela con una ventana más larga o con shrink = "always".',
)
PRECISION_SHORT = Reason(
    "precision_short",
    "info",
    "The least precise figure of {subject} has a standard error of {reached:.2%} of its value, "
    "against the {sought:.2%} sought. Raise max_points for more.",
    "La cifra menos precisa de {subject} tiene un error estándar del {reached:.2%} de su valor, "
    "frente al {sought:.2%} buscado. Aumente max_points para mejorarla.",
)
IMPRECISE_MEASURES = Reason(
    "imprecise_measures",
    "warning",
    "A figure of {subject} has a standard error of {reached:.0%} of its value: read it as an "
    'order of magnitude. Raise max_points, lengthen the window or set shrink = "always".',
    "Una cifra de {subject} tiene un error estándar del {reached:.0%} de su valor: léala como un "
    'orden de magnitud. Aumente max_points, alargue la ventana o use shrink = "always".',
)
EMPTY_PORTFOLIO = Reason(
    "empty_portfolio",
    "warning",
    "{subject} has no stability measures: none of its entities has a PD and correlations.",
    "{subject} no tiene medidas de estabilidad: ninguna de sus entidades tiene PD y correlaciones.",
)
UNMEASURED_PLACEMENTS = Reason(
    "unmeasured_placements",
    "warning",
    "The measures of {subject} leave out {share:.1%} of its placements, those with {names}.",
    "Las medidas de {subject} excluyen el {share:.1%} de sus colocaciones, las hechas en {names}.",
)
HOLDER_RENAMED = Reason(
    "holder_renamed",
    "info",
    "The holder {subject} has the name of a built-in portfolio, so its own is called {portfolio}.",
    "El titular {subject} tiene el nombre de un portafolio predefinido, por lo que el suyo se "
    "llama {portfolio}.",
)
UNKNOWN_PORTFOLIO = Reason(
    "unknown_portfolio",
    "warning",
    "skip_portfolios names {subject}, which is no portfolio on this date. There are: {names}.",
    "skip_portfolios nombra a {subject}, que no es un portafolio en esta fecha. Existen: {names}.",
)
SUBGROUPS_CUT = Reason(
    "subgroups_cut",
    "warning",
    "The subgroups of {subject} stop at size {size}: more would pass max_subgroups ({most:,}).",
    "Los subgrupos de {subject} llegan hasta el tamaño {size}: con más se superaría "
    "max_subgroups ({most:,}).",
)
NO_POSTERIOR = Reason(
    "no_posterior",
    "warning",
    "CIMDO found no posterior that meets the PDs of {subject} on {days}, so those measures are "
    'left out. Set shrink = "always" or prior = "student".',
    "CIMDO no halló una distribución a posteriori que cumpla las PD de {subject} el {days}, por "
    'lo que se omiten esas medidas. Use shrink = "always" o prior = "student".',
)
GRID_IS_BIASED = Reason(
    "grid_is_biased",
    "warning",
    "The method grid is biased, at times tenfold, and gives 0 for a PD below {floor:.3%}. Use it "
    "only to continue a published series.",
    "El método grid es sesgado, a veces en un factor de diez, y da 0 para una PD menor que "
    "{floor:.3%}. Úselo solo para continuar una serie publicada.",
)
GRID_OUT_OF_RANGE = Reason(
    "grid_out_of_range",
    "warning",
    "On {days} the grid gave {subject} probabilities outside [0, 1], or met a singular matrix; "
    'those figures are left out. Use a smaller step, or method = "gaussian".',
    "El {days} la grilla dio para {subject} probabilidades fuera de [0, 1], o halló una matriz "
    'singular; esas cifras se omiten. Use un paso menor, o method = "gaussian".',
)
LIMITS_WITHOUT_CAPITAL = Reason(
    "limits_without_capital",
    "warning",
    "The placement limits of {subject} are not assessed: it has no capital in balance_sheets.",
    "No se evalúan los límites de colocación de {subject}: no tiene capital en balance_sheets.",
)
LIMITS_WITHOUT_RATING = Reason(
    "limits_without_rating",
    "warning",
    "The placements of {subject} with {names} are not assessed: a rating is missing, or is below "
    "those that have a limit.",
    "No se evalúan las colocaciones de {subject} en {names}: falta una calificación, o es "
    "inferior a las que tienen límite.",
)
LARGE_UNASSESSED_PLACEMENT = Reason(
    "large_unassessed_placement",
    "alert",
    "{subject} has {share:.0%} of its capital with {group}, which is unrated or rated too low to "
    "have a limit. That is more than the {limit:.0%} allowed for a better rating.",
    "{subject} tiene el {share:.0%} de su capital en {group}, sin calificación o con una "
    "demasiado baja para tener límite. Supera el {limit:.0%} admitido con mejor calificación.",
)
UNKNOWN_AGENCY_RATING = Reason(
    "unknown_agency_rating",
    "warning",
    "The rating '{rating}' of {subject} is on no known scale, so it counts as unrated. Write it "
    "like AA- or Aa3.",
    "La calificación '{rating}' de {subject} no es de una escala conocida, por lo que cuenta como "
    "sin calificar. Escríbala como AA- o Aa3.",
)

GROUP_LIMIT = Rule(
    "group_limit",
    "amount",
    "{subject} has {value:,.1f} with {group} ({rating}), above its limit of {limit:,.1f} "
    "({share:.0%} of capital).",
    "{subject} tiene {value:,.1f} en {group} ({rating}), por encima de su límite de {limit:,.1f} "
    "({share:.0%} del capital).",
)
RISK_BAND = Rule(
    "risk_band",
    "",
    "The {measure} of {subject} is {value:.4g}, in the band '{band}', which starts at {limit:.4g}.",
    "La medida {measure} de {subject} es {value:.4g}, en el rango '{band}', que empieza en "
    "{limit:.4g}.",
)
