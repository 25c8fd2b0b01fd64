"""Notes, alerts and limits of the merton model."""

from prudens.schemas.notes import Reason, Rule

NO_MARKET_VALUE = Reason(
    "no_market_value",
    "warning",
    "{subject} has no Merton PD: equity_prices gives no current market value. "
    "Give market_cap, or price with shares.",
    "{subject} no tiene PD de Merton: equity_prices no trae un valor de mercado vigente. "
    "Indique market_cap, o price con shares.",
)
STALE_PRICE = Reason(
    "stale_price",
    "warning",
    "{subject} has no Merton PD: its share price last moved on {day}, {age} days before. "
    "It may be suspended or delisted.",
    "{subject} no tiene PD de Merton: el precio de su acción se movió por última vez el {day}, "
    "{age} días antes. Puede estar suspendida o haber dejado de cotizar.",
)
SHORT_PRICE_HISTORY = Reason(
    "short_price_history",
    "warning",
    "{subject} has no Merton PD: it has {returns} daily returns, and needs {needed}.",
    "{subject} no tiene PD de Merton: tiene {returns} retornos diarios y necesita {needed}.",
)
PRICES_NOT_DAILY = Reason(
    "prices_not_daily",
    "warning",
    "{subject} has no Merton PD: most of its prices are several days apart. Give daily prices.",
    "{subject} no tiene PD de Merton: la mayoría de sus precios distan varios días entre sí. "
    "Proporcione precios diarios.",
)
NO_DEFAULT_POINT = Reason(
    "no_default_point",
    "warning",
    "{subject} has no Merton PD: no balance sheet of the last {months} months shows debt above "
    "zero. Give short_term_debt and long_term_debt, or total_assets and capital.",
    "{subject} no tiene PD de Merton: ningún balance de los últimos {months} meses muestra deuda "
    "mayor que cero. Indique short_term_debt y long_term_debt, o total_assets y capital.",
)
NO_RATE = Reason(
    "no_rate",
    "warning",
    "There are no Merton PDs without a risk-free rate on or before {day}. "
    "Add the dataset rates, or set merton.rate.",
    "No hay PD de Merton sin una tasa libre de riesgo hasta el {day}. "
    "Agregue el conjunto de datos rates o configure merton.rate.",
)
NOT_SOLVED = Reason(
    "merton_not_solved",
    "warning",
    "{subject} has no Merton PD: the model could not be solved for equity {equity:,.6g}, "
    "volatility {volatility:.1%} and default point {default_point:,.6g}. Check those figures.",
    "{subject} no tiene PD de Merton: no se pudo resolver el modelo con patrimonio {equity:,.6g}, "
    "volatilidad {volatility:.1%} y punto de incumplimiento {default_point:,.6g}. "
    "Revise esas cifras.",
)
UNSOLVED_DAYS = Reason(
    "merton_unsolved_days",
    "warning",
    "The history of {subject} leaves out {days} days on which the model could not be solved.",
    "La historia de {subject} omite {days} días en los que no se pudo resolver el modelo.",
)
OLD_RATE = Reason(
    "old_rate",
    "warning",
    "The risk-free rate used, {rate:.2%}, dates from {day}. Update rates.",
    "La tasa libre de riesgo usada, {rate:.2%}, es del {day}. Actualice rates.",
)
RATE_LOOKS_LIKE_PERCENT = Reason(
    "rate_looks_like_percent",
    "warning",
    "The risk-free rate is read as {rate:.0%} on {day}. Rates are fractions: write 3% as 0.03.",
    "La tasa libre de riesgo se lee como {rate:.0%} el {day}. Las tasas son fracciones: "
    "escriba 3% como 0,03.",
)
NO_DEBT_SPLIT = Reason(
    "no_debt_split",
    "info",
    "The default point of {names} is total assets less capital, as debt is not split by term.",
    "El punto de incumplimiento de {names} es el activo total menos el capital, pues la deuda no "
    "está separada por plazo.",
)
POSSIBLE_SPLIT = Reason(
    "possible_split",
    "warning",
    "The price of {subject} was multiplied by {ratio:.3g} on {day}, which looks like an "
    "unadjusted split. It is used as given and raises the volatility; if it is one, give "
    "adjusted prices.",
    "El precio de {subject} se multiplicó por {ratio:.3g} el {day}, lo que parece un "
    "desdoblamiento de acciones (split) sin ajustar. Se usa tal cual y eleva la volatilidad; si lo "
    "es, proporcione precios ajustados.",
)
SPLIT_ADJUSTED = Reason(
    "split_adjusted",
    "warning",
    "The price of {subject} was multiplied by {ratio:.3g} on {day} and its market value was not: "
    "an unadjusted split. That day's return is taken from the market value.",
    "El precio de {subject} se multiplicó por {ratio:.3g} el {day} y su valor de mercado no: es un "
    "desdoblamiento de acciones (split) sin ajustar. El retorno de ese día se toma del valor de "
    "mercado.",
)
UNITS_DIFFER = Reason(
    "units_may_differ",
    "warning",
    "The market value of {subject} is {ratio:.3g} times its default point on {day}. Check that "
    "equity_prices and balance_sheets use the same currency unit; its PD is wrong if they do not.",
    "El valor de mercado de {subject} es {ratio:.3g} veces su punto de incumplimiento el {day}. "
    "Verifique que equity_prices y balance_sheets usen la misma unidad monetaria; de lo contrario "
    "su PD es errónea.",
)
UNKNOWN_RATING = Reason(
    "unknown_agency_rating",
    "warning",
    "The ratings of {names} are on no agency's long-term scale, so they raise no alert and choose "
    "no LGD. Write them as AA- or Aa3.",
    "Las calificaciones de {names} no están en la escala de largo plazo de ninguna agencia, por lo "
    "que no generan alertas ni determinan la LGD. Escríbalas como AA- o Aa3.",
)
FALLBACK_PD = Reason(
    "fallback_pd",
    "info",
    "Counterparty VaR takes the PD of {names} from {dataset}, for want of its first choice.",
    "El VaR de contrapartes toma la PD de {names} de {dataset}, a falta de su primera opción.",
)
STALE_QUOTED_PD = Reason(
    "stale_counterparty_pd",
    "warning",
    "{subject} has no current PD: its last in {dataset}, of {day}, is too old. Give a newer one, "
    "or see merton.{setting}.",
    "{subject} no tiene PD vigente: la última en {dataset}, del {day}, es demasiado antigua. "
    "Proporcione una más reciente o vea merton.{setting}.",
)
FROZEN_CDS = Reason(
    "frozen_counterparty_cds",
    "warning",
    "Counterparty VaR uses the CDS quote of {subject}, which has not moved since {day}. Check that "
    "it is still traded.",
    "El VaR de contrapartes usa la cotización de CDS de {subject}, que no se mueve desde el {day}. "
    "Verifique que se siga negociando.",
)
EXPOSURE_WITHOUT_PD = Reason(
    "exposure_without_pd",
    "alert",
    "{subject} has {amount:,.2f} placed with no current PD, at {names}. Its VaR at {percent:g}% is "
    "{without:,.2f} without that, and {with_default:,.2f} with it in default at a mean LGD of "
    "{lgd:.0%}.",
    "{subject} tiene {amount:,.2f} colocados sin PD vigente, en {names}. Su VaR al {percent:g}% es "
    "{without:,.2f} sin ese monto, y {with_default:,.2f} con él en incumplimiento y una LGD media "
    "de {lgd:.0%}.",
)
MEAN_CORRELATION = Reason(
    "mean_correlation",
    "info",
    "{pairs} pairs of counterparties have too little PD history in common, and take the mean "
    "correlation, {mean:.2f}. They involve {names}.",
    "{pairs} pares de contrapartes tienen muy poca historia de PD en común y toman la correlación "
    "media, {mean:.2f}. Involucran a {names}.",
)
ASSUMED_CORRELATION = Reason(
    "assumed_counterparty_correlation",
    "warning",
    "No pair of counterparties has enough PD history in common, so every correlation is "
    "merton.fallback_correlation, {mean:.2f}.",
    "Ningún par de contrapartes tiene suficiente historia de PD en común, por lo que toda "
    "correlación es merton.fallback_correlation, {mean:.2f}.",
)
CORRELATION_REPAIRED = Reason(
    "counterparty_correlation_repaired",
    "info",
    "The counterparties' correlations had an eigenvalue of {eigenvalue:.3g}. The nearest valid "
    "matrix is used, at a Frobenius distance of {distance:.3g}.",
    "Las correlaciones de las contrapartes tenían un valor propio de {eigenvalue:.3g}. Se usa la "
    "matriz válida más cercana, a una distancia de Frobenius de {distance:.3g}.",
)
PAPER_LGD = Reason(
    "low_default_lgd",
    "info",
    "Placements lose {mean:.1%} on average in a default, as in Martínez and Ballón, while CDS "
    "quotes assume {quoted:.0%}. Set merton.lgd_mean and merton.lgd_sd to change it.",
    "Las colocaciones pierden en promedio {mean:.1%} en un incumplimiento, como en Martínez y "
    "Ballón, mientras que los CDS suponen {quoted:.0%}. Configure merton.lgd_mean y merton.lgd_sd "
    "para cambiarlo.",
)
SENIORITY_WITHOUT_RULE = Reason(
    "seniority_without_lgd",
    "info",
    "No rule in merton.lgd names the seniority {names}, so it does not change the LGD.",
    "Ninguna regla de merton.lgd nombra la prelación {names}, por lo que no cambia la LGD.",
)
UNKNOWN_NON_BANK = Reason(
    "unknown_non_bank",
    "info",
    "merton.non_banks names {names}, where nobody has a placement. Check the spelling.",
    "merton.non_banks nombra a {names}, donde nadie tiene colocaciones. Revise la ortografía.",
)
NO_HOLDER_ASSETS = Reason(
    "no_holder_assets",
    "info",
    "The share and loss limits are not checked for {names}: balance_sheets gives no current "
    "total_assets.",
    "No se verifican los límites de participación y de pérdida de {names}: balance_sheets no trae "
    "un total_assets vigente.",
)

LEVEL_ALERT = Reason(
    "pd_level",
    "alert",
    "The PD of {subject} is {pd:.2%}, at or above {threshold:.2%}.",
    "La PD de {subject} es {pd:.2%}, igual o superior a {threshold:.2%}.",
)
CHANGE_ALERT = Reason(
    "pd_change",
    "alert",
    "The PD of {subject} is {pd:.2%}; {days} days before, it was {earlier:.2%}.",
    "La PD de {subject} es {pd:.2%}; {days} días antes era {earlier:.2%}.",
)
RATING_ALERT = Reason(
    "low_rating",
    "alert",
    "{subject} is rated {rating}, below {threshold}.",
    "{subject} tiene calificación {rating}, inferior a {threshold}.",
)

SHARE_LIMIT = Rule(
    "share_in_banks",
    "fraction",
    "{subject} has {value:.1%} of its assets placed in banks; the limit is {limit:.1%}.",
    "{subject} tiene {value:.1%} de sus activos colocados en bancos; el límite es {limit:.1%}.",
)
LOSS_LIMIT = Rule(
    "counterparty_loss",
    "fraction",
    "The counterparty VaR of {subject} at {percent:g}% is {value:.2%} ± {error:.2%} of its assets; "
    "the limit is {limit:.2%}.",
    "El VaR de contrapartes de {subject} al {percent:g}% es {value:.2%} ± {error:.2%} de sus "
    "activos; el límite es {limit:.2%}.",
)
LOSS_LIMIT_WITH_DEFAULT = Rule(
    "counterparty_loss_with_default",
    "fraction",
    "With its placements that have no PD in default, the counterparty VaR of {subject} at "
    "{percent:g}% is {value:.2%} ± {error:.2%} of its assets; the limit is {limit:.2%}.",
    "Con sus colocaciones sin PD en incumplimiento, el VaR de contrapartes de {subject} al "
    "{percent:g}% es {value:.2%} ± {error:.2%} de sus activos; el límite es {limit:.2%}.",
)
