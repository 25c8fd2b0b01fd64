"""What the figures suppose, from the settings that the run recorded."""

import json
from collections.abc import Iterator

from prudens.report.blocks import Block, Point, Points
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.results import Row
from prudens.report.tables import Field, table
from prudens.report.words import bank_name, word
from prudens.schemas.results import MODELS
from prudens.schemas.settings import Settings
from prudens.schemas.settings.stress import StressScenario


def assumptions(edition: Edition) -> Iterator[Block]:
    t, results = edition.t, edition.results
    done = list(filter(results.done, MODELS))
    for model in done:
        sentences = _SENTENCES[model](t, results.settings)
        yield Points(word(t, "model", model), [Point(sentence) for sentence in sentences])
    rows = [
        Row(name=f"[{model}]", values=_as_text(results.run.settings.get(model, {})))
        for model in done
    ]
    yield from table(
        t,
        t("Every setting of these models", "Todos los parámetros de estos modelos"),
        t("As the run recorded them.", "Tal como los registró la corrida."),
        rows,
        [Field(t("Table", "Tabla"), "name"), Field(t("Settings", "Parámetros"), "values")],
    )


def _as_text(values: dict[str, object], separator: str = "; ") -> str:
    return separator.join(
        f"{name}\u00a0=\u00a0{_compact(value)}"
        for name, value in values.items()
        if value not in (None, [], {})
    )


def _compact(value: object) -> str:
    if isinstance(value, dict):
        return "{" + _as_text(value, ", ") + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_compact, value)) + "]"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _stability(t: Language, all_settings: Settings) -> Iterator[str]:
    settings = all_settings.stability
    recovery = t.level(settings.recovery)
    yield t(
        f"CDS quotes become one-year PDs with a recovery of {recovery}, unless they give their "
        "own. Such PDs include the market's risk premium.",
        f"Los CDS se convierten en PD a un año con una recuperación de {recovery}, salvo que "
        "indiquen otra. Esas PD incluyen la prima de riesgo del mercado.",
    )
    if settings.fixed_period:
        first, last = map(t.long_day, settings.fixed_period)
        yield t(
            f"Correlations are those of the weeks from {first} to {last}.",
            f"Las correlaciones son las de las semanas del {first} al {last}.",
        )
    else:
        yield t(
            f"Correlations are those of the last {settings.window} weeks.",
            f"Las correlaciones son las de las últimas {settings.window} semanas.",
        )
    yield {
        "gaussian": t(
            "Defaults follow a multivariate normal model (Rodríguez Bruné).",
            "Los incumplimientos siguen un modelo normal multivariado (Rodríguez Bruné).",
        ),
        "cimdo": t(
            "Defaults follow a long-run prior tilted to today's PDs (CIMDO; Segoviano and "
            "Goodhart, 2009).",
            "Los incumplimientos siguen una distribución previa de largo plazo ajustada a las PD "
            "actuales (CIMDO; Segoviano y Goodhart, 2009).",
        ),
        "grid": t(
            "Joint defaults are Rodríguez Bruné's sums on a grid, which are biased.",
            "Los incumplimientos conjuntos son las sumas en grilla de Rodríguez Bruné, con sesgo.",
        ),
    }[settings.method]
    if limits := t.listing(
        [f"{t.level(share)} ({t('from', 'desde')} {r})" for r, share in settings.limits.items()], 8
    ):
        yield t(
            f"The limit on placements with one group, as a share of capital, is {limits}.",
            f"El límite de colocaciones en un grupo, sobre el capital, es {limits}.",
        )


def _credit(t: Language, all_settings: Settings) -> Iterator[str]:
    settings = all_settings.credit
    mortgages = t.level(settings.mortgage_share)
    yield t(
        f"Losses follow CreditRisk+ (Fernández, 2010). Exposure is the balance less {mortgages} of "
        "mortgage collateral and all other collateral, times the loan's LGD if it has one.",
        f"Las pérdidas siguen CreditRisk+ (Fernández, 2010). La exposición es el saldo menos "
        f"{mortgages} de las hipotecas y el total de las otras garantías, por la LGD si la hay.",
    )
    ratio = f"{t.level(settings.capital_ratio)} × {t.level(settings.risk_weight)}"
    level = t.level(settings.adequacy_level)
    yield t(
        f"Required capital is {ratio} of the balance net of provisions. With the provisions, it "
        f"must cover VaR at {level}.",
        f"El capital requerido es {ratio} del saldo neto de previsiones. Junto con ellas, debe "
        f"cubrir el VaR al {level}.",
    )
    if ratings := t.listing(settings.left_out, 8):
        yield t(f"Loans rated {ratings} are left out.", f"Se excluyen los préstamos {ratings}.")


def _contagion(t: Language, all_settings: Settings) -> Iterator[str]:
    settings = all_settings.contagion
    share, lgd = t.level(settings.capital_share), t.level(settings.lgd)
    claims = t("net", "netos") if settings.netting else t("gross", "brutos")
    yield t(
        f"A bank loses {lgd} of its {claims} claims on failed banks, and fails if that is more "
        f"than {share} of its capital (Bellingeri).",
        f"Un banco pierde {lgd} de sus créditos {claims} a los bancos quebrados, y quiebra si eso "
        "supera "
        f"{share} de su capital (Bellingeri).",
    )
    stress, bad, good = map(
        t.level, (settings.stress_probability, settings.pd_stress, settings.pd_normal)
    )
    yield t(
        f"The economy is under stress with probability {stress}; a bank then fails on its own with "
        f"probability {bad}, and otherwise {good}. These are assumptions, not estimates.",
        f"La economía está bajo estrés con probabilidad {stress}; entonces un banco quiebra por "
        "sí solo "
        f"con probabilidad {bad}, y si no, {good}. Son supuestos, no estimaciones.",
    )


def _merton(t: Language, all_settings: Settings) -> Iterator[str]:
    settings = all_settings.merton
    weight, window = t.level(settings.long_term_debt_weight), t.plain(settings.window)
    yield t(
        f"The default point is short-term debt plus {weight} of long-term debt; volatility is that "
        f"of the last {window} daily returns (Martínez and Ballón). PDs are risk-neutral.",
        f"El punto de incumplimiento es la deuda de corto plazo más {weight} de la de largo plazo; "
        f"la volatilidad es la de los últimos {window} rendimientos diarios (Martínez y Ballón). "
        "Las PD son neutrales al riesgo.",
    )
    lgd, paths = t.percent(settings.lgd_mean), t.plain(settings.paths)
    copula = t("Gaussian", "gaussiana") if settings.copula == "gaussian" else "t"
    yield t(
        f"Counterparty VaR simulates {paths} years with a {copula} copula. A default loses {lgd} "
        "on average, unless a rule for its rating or seniority says otherwise.",
        f"El VaR de contrapartes simula {paths} años con una cópula {copula}. Un incumplimiento "
        f"pierde {lgd} en promedio, salvo regla propia de su calificación o prelación.",
    )


def _stress(t: Language, all_settings: Settings) -> Iterator[str]:
    settings = all_settings.stress
    share, horizon = (
        t.level(all_settings.contagion.capital_share),
        t.horizon(settings.horizon_months),
    )
    yield t(
        f"A bank fails when its loss over all channels, {horizon}, is more than {share} of its "
        "capital. This test is Prudens's own extension of the four papers.",
        f"Un banco quiebra cuando su pérdida en todos los canales, {horizon}, supera {share} de su "
        "capital. Esta prueba es una extensión propia de Prudens a los cuatro trabajos.",
    )
    dependence, target = t.plain(settings.dependence), t.level(settings.target_probability)
    yield t(
        f"The correlation between a bad year at home and one abroad is {dependence}. A bank should "
        f"fail with a probability of at most {target}.",
        f"La correlación entre un mal año local y uno externo es {dependence}. La probabilidad de "
        f"quiebra de un banco no debería superar {target}.",
    )
    for name in settings.scenarios:
        yield f"{t(f'“{name}”', f'«{name}»')}: {scenario_terms(t, all_settings, name)}."


def scenario_terms(t: Language, settings: Settings, name: str) -> str:
    """What a named scenario supposes."""
    own = StressScenario(factors=settings.credit.scenarios.get(name, {}))
    scenario = settings.stress.scenarios.get(name, own)
    terms = []
    if scenario.period:
        day = t.day(scenario.period)
        terms.append(t(f"the factors of {day}", f"los factores del {day}"))
    terms += [f"{factor} = {t.plain(value)}" for factor, value in scenario.factors.items()]
    if scenario.pd_scale != 1:
        terms.append(
            t("counterparties' PDs", "PD de contrapartes") + f" × {t.plain(scenario.pd_scale)}"
        )
    terms += [f"PD ({who}) × {t.plain(scale)}" for who, scale in scenario.pd_scales.items()]
    terms += [f"PD ({who}) = {t.level(pd)}" for who, pd in scenario.pds.items()]
    if failed := t.listing([bank_name(t, who) for who in scenario.fail], 6):
        terms.append(t(f"the failure of {failed}", f"la quiebra de {failed}"))
    return t.listing(terms, 8) or t("no change", "ningún cambio")


_SENTENCES = {
    "stability": _stability,
    "credit": _credit,
    "contagion": _contagion,
    "merton": _merton,
    "stress": _stress,
}
