"""How the counterparties are shown."""

from collections.abc import Iterator

from prudens.report.results import Results
from prudens.report.view import GRAVE, MINOR, Caption, Sign, View
from prudens.report.words import unit
from prudens.schemas.language import ENGLISH, Language
from prudens.schemas.notes import listing
from prudens.system.markets.stored import placed_with
from prudens.tasks.merton.headlines import limit_vars, var_level
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.merton.view.page import page
from prudens.tasks.merton.view.section import board, section


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    var, amounts = f"VaR {t.level(var_level(results))} {t.horizon(12)}", unit(t, results)
    largest = t("largest holder's {var}, in {unit}", var=var, unit=amounts)
    if any(row.exposure_without_pd for row in limit_vars(results)):
        largest += t("; omits placements with no PD")
    return {
        "median_pd": Caption(
            t("Median Merton PD"), t("median one-year PD of the listed entities, from share prices")
        ),
        "largest_var": Caption(t("Largest counterparty VaR"), largest),
        "warned": Caption(
            t("Entities under early warning"), t("for a high PD, a fast rise or a low rating")
        ),
        "holder_var": Caption(t("Counterparty VaR"), t("{var}, in {unit}", var=var, unit=amounts)),
        "pd_merton": Caption(t("One-year PD (Merton)")),
    }


def _summary(results: Results) -> Iterator[str]:
    if highest := sorted(results.rows("merton"), key=lambda row: -row.pd)[:3]:
        names = ", ".join(f"{row.entity} {ENGLISH.percent(row.pd)}" for row in highest)
        yield f"highest one-year PDs: {names}"
    if row := max(limit_vars(results), key=lambda row: row.var, default=None):
        yield (
            f"largest counterparty VaR {ENGLISH.level(row.level)}, one year: {row.holder} "
            f"{ENGLISH.figure(row, 'var', 'amount')}, on {ENGLISH.number(row.exposure)}"
        )
    if warned := sorted({row.entity for row in results.rows("early_warnings")}):
        yield f"early warning on {len(warned)}: {listing(warned, 3)}"


def _listed(results: Results) -> list[str]:
    pds = {row.entity: row.pd for row in results.rows("merton")}
    names = results.table("merton_history")["entity"].unique().to_pylist()
    return sorted(names, key=lambda name: (-pds.get(name, -1), name))


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    for row in results.rows("counterparty_var"):
        if row.exposure_without_pd > 0:
            amount = t.number(row.exposure_without_pd)
            yield Sign(
                row.holder, GRAVE, t("placements with no current PD: {amount}", amount=amount)
            )


def _tested(t: Language, results: Results) -> Iterator[str]:
    if tested := sum(row.var_share is not None for row in limit_vars(results)):
        holders = t.plural("{count} holder", "{count} holders", tested)
        yield t("counterparty limits ({holders})", holders=holders)


def _counterparty_concerns(t: Language, results: Results) -> Iterator[Sign]:
    warned = {row.entity for row in results.rows("counterparty_exposures", pd=None)}
    for entity in warned:
        yield Sign(entity, 5 * GRAVE, t("no current PD"))
    for row in results.rows("early_warnings"):
        warned.add(row.entity)
        if row.kind == "rating":
            yield Sign(row.entity, MINOR, t("rated {rating}", rating=row.rating))
        elif row.kind == "level":
            yield Sign(row.entity, GRAVE * (1 + row.pd), f"PD {t.percent(row.pd)}")
        else:
            before, now = t.percent(row.earlier_pd), t.percent(row.pd)
            reason = t("PD rose fast, {before} → {now}", before=before, now=now)
            yield Sign(row.entity, 2 * MINOR + row.pd, reason)
    yield from placed_with(t, results, warned)


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    settings = results.section(MertonSettings)
    yield t(
        "The default point is short-term debt plus {weight} of long-term debt; volatility is that "
        "of the last {window} daily returns (Martínez and Ballón). PDs are risk-neutral.",
        weight=t.level(settings.long_term_debt_weight),
        window=t.plain(settings.window),
    )
    copula = t("Gaussian") if settings.copula == "gaussian" else "t"
    yield t(
        "Counterparty VaR simulates {paths} years with a {copula} copula. A default loses {lgd} "
        "on average, unless a rule for its rating or seniority says otherwise.",
        paths=t.plain(settings.paths),
        copula=copula,
        lgd=t.percent(settings.lgd_mean),
    )


VIEW = View(
    measures=_measures,
    summary=_summary,
    board=board,
    section=section,
    page=page,
    assumptions=_assumptions,
    banks=lambda results: [row.holder for row in results.rows("counterparty_exposures")],
    entities=_listed,
    concerns=_concerns,
    counterparty_concerns=_counterparty_concerns,
    tested=_tested,
)
