"""The figures that head a report and are followed from one period to the next."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import median

from prudens.report.language import Kind, Language
from prudens.report.results import Results, Row
from prudens.report.words import unit, word


@dataclass(frozen=True)
class Measure:
    """Higher is always worse."""

    name: str
    label: str
    kind: Kind
    value: float
    error: float | None = None
    # Its unit and horizon.
    meaning: str = ""
    # Empty for the system as a whole.
    subject: str = ""
    # Two values can be compared only if this is the same, such as their level and horizon.
    basis: object = None
    # The entities that a joint measure covers.
    members: frozenset[str] = frozenset()


def measures(t: Language, results: Results, model: str) -> list[Measure]:
    """Those of a model that is done, its headline first."""
    found = _MEASURES[model](t, results) if results.done(model) else ()
    currency = results.settings.currency
    return [replace(m, basis=(m.basis, currency)) if m.kind == "amount" else m for m in found]


def lead_portfolio(results: Results) -> Row | None:
    rows = [row for row in results.rows("stability") if row.entities > 1]
    order = {"system": 0, "all": 1}
    return min(rows, key=lambda row: order.get(row.portfolio, 2), default=None)


def adequacy(results: Results) -> list[Row]:
    """Each bank's verdict on its loans, the worst covered first."""
    rows = [row for row in results.rows("credit_adequacy", decisive=True) if row.bank is not None]
    return sorted(rows, key=lambda row: row.surplus / (row.exposure or 1e-300))


def var_level(results: Results) -> float:
    return results.nearest_level("counterparty_var", results.settings.merton.loss_limit_level)


def limit_vars(results: Results) -> list[Row]:
    """Each holder's counterparty VaR at the level nearest the limit's, the largest first."""
    rows = results.rows("counterparty_var", level=var_level(results))
    return sorted(rows, key=lambda row: (-(row.var_share or 0), -row.var))


def stress_tail(results: Results) -> Row | None:
    """The system's simulated loss at the level nearest 99%; None if no draw has a loss."""
    row = results.row("stress_system", level=results.nearest_level("stress_system", 0.99))
    return row if row and row.es > 0 else None


def nothing_stressed(results: Results) -> bool:
    """The stress test ran, but with no scenario of the user's and no loss in any other or draw."""
    rows = results.rows("stress_scenarios")
    tried = any(row.total_loss or row.kind == "named" for row in rows)
    return results.done("stress") and not tried and not stress_tail(results)


def limits_tested(t: Language, results: Results) -> list[str]:
    """The limits that the run held figures against."""
    groups = [row for row in results.rows("placement_limits") if row.status != "not_assessed"]
    holders = [row for row in limit_vars(results) if row.var_share is not None]
    bands = results.settings.stability.bands
    banded = [
        row for row in results.rows("risk_bands") if any(b.breach for b in bands[row.measure])
    ]
    tests = (
        (adequacy(results), "bank", t("loan losses", "pérdidas de cartera")),
        (groups, "placement", t("group limits", "límites por grupo")),
        (holders, "holder", t("counterparty limits", "límites de contrapartes")),
        (
            results.rows("stress_banks") if stress_tail(results) else [],
            "bank",
            t("failure target", "objetivo de quiebra"),
        ),
    )
    tested = [f"{what} ({t.count(len(rows), noun)})" for rows, noun, what in tests if rows]
    return tested + [t("risk bands", "rangos de riesgo")] * bool(banded)


def _entity_pds(t: Language, results: Results, *sources: str) -> Iterator[Measure]:
    for source in sources:
        named = word(t, "source", source)
        label = t(f"One-year PD ({named})", f"PD a un año ({named})")
        for row in results.rows("pds", source=source):
            yield Measure(f"pd_{source}", label, "fraction", row.pd, subject=row.entity)


def _stability(t: Language, results: Results) -> Iterator[Measure]:
    if row := lead_portfolio(results):
        many = row.entities
        who = t(f"{many} entities", f"las {many} entidades")
        if row.portfolio == "system":
            who = t(f"{many} largest depositaries", f"los {many} mayores depositarios")
        basis = (row.portfolio, row.entities, row.method)
        covered = results.rows("domino", portfolio=row.portfolio, watchlist=False)
        joint = partial(Measure, basis=basis, members=frozenset(each.entity for each in covered))
        label = t("Joint default probability (JPoD)", "Probabilidad conjunta (JPoD)")
        meaning = t(
            f"that the {who} all default within a year (JPoD)",
            f"que incumplan {who} en un año (JPoD)",
        )
        if row.log10_jpod is None:
            yield joint("jpod", label, "fraction", 0.0, None, meaning, basis=(*basis, 0))
        else:
            figure = row.log10_jpod, row.log10_jpod_se
            yield joint("jpod", label, "exponent", *figure, meaning)
        if row.bsi is not None:
            label = t("Stability index (BSI)", "Índice de estabilidad (BSI)")
            meaning = t(
                f"defaults expected within a year among the {who}, given at least one",
                f"incumplimientos esperados en un año entre {who}, dado al menos uno",
            )
            yield joint("bsi", label, "number", row.bsi, row.bsi_se, meaning)
    yield from _entity_pds(t, results, "cds", "supplied")


def _credit(t: Language, results: Results) -> Iterator[Measure]:
    banks = adequacy(results)
    if banks:
        first = banks[0]
        basis = (first.level, first.horizon_months, first.model)
        var = f"VaR {t.level(first.level)} {t.horizon(first.horizon_months)}"
        if exposure := sum(row.exposure for row in banks):
            label = t("Loan-loss VaR to exposure", "VaR de la cartera sobre exposición")
            meaning = t(
                f"{var}, summed over banks, as a share of exposure",
                f"{var}, suma de los bancos, sobre la exposición",
            )
            share = sum(row.var for row in banks) / exposure
            yield Measure("loan_var_share", label, "fraction", share, None, meaning, basis=basis)
        label = t("Shortfall of provisions and capital", "Déficit de previsiones y capital")
        meaning = t(
            f"what banks lack to cover their {var}, in {unit(t, results)}",
            f"lo que falta para cubrir el {var}, en {unit(t, results)}",
        )
        lacking = sum(max(0.0, -row.surplus) for row in banks)
        yield Measure("loan_shortfall", label, "amount", lacking, None, meaning, basis=basis)
        label = t("Loan-loss VaR to provisions and capital", "VaR de la cartera sobre cobertura")
        for row in banks:
            if row.cover > 0:
                used = row.var / row.cover
                yield Measure("cover_used", label, "fraction", used, None, var, row.bank, basis)
    label = t("PD by rating", "PD por calificación")
    for row in results.rows("rating_pds"):
        months, rating = row.horizon_months, t("rating ", "calificación ") + row.rating
        horizon = t.horizon(months)
        yield Measure("rating_pd", label, "fraction", row.pd, None, horizon, rating, months)


def _contagion(t: Language, results: Results) -> Iterator[Measure]:
    for row in results.rows("contagion"):
        label = t("Instability index", "Índice de inestabilidad")
        meaning = t(
            "share of bank assets expected to fail by contagion (instability)",
            "parte de los activos que se espera perder por contagio (inestabilidad)",
        )
        yield Measure(
            "instability", label, "fraction", row.instability, row.instability_se, meaning
        )
        label = t("Contagious banks", "Bancos contagiosos")
        meaning = t(
            "banks whose failure alone takes another down",
            "bancos cuya sola quiebra arrastra a otro",
        )
        yield Measure("contagious_banks", label, "count", row.contagious_banks, None, meaning)
    label = t("Others' assets lost if it fails", "Activos ajenos perdidos si quiebra")
    for row in results.rows("contagion_banks"):
        yield Measure("assets_lost", label, "fraction", row.assets_lost_share, subject=row.bank)


def _merton(t: Language, results: Results) -> Iterator[Measure]:
    if pds := [row.pd for row in results.rows("merton")]:
        label = t("Median Merton PD", "Mediana de la PD de Merton")
        meaning = t(
            "median one-year PD of the listed entities, from share prices",
            "mediana de la PD a un año de las entidades que cotizan",
        )
        yield Measure("median_pd", label, "fraction", median(pds), None, meaning)
    holders, level = limit_vars(results), var_level(results)
    var = f"VaR {t.level(level)} {t.horizon(12)}"
    if worst := max(holders, key=lambda row: row.var, default=None):
        label = t("Largest counterparty VaR", "Mayor VaR de contrapartes")
        meaning = t(
            f"largest holder's {var}, in {unit(t, results)}",
            f"mayor {var} de un tenedor, en {unit(t, results)}",
        )
        if any(row.exposure_without_pd for row in holders):
            meaning += t("; omits placements with no PD", "; omite las colocaciones sin PD")
        yield Measure("largest_var", label, "amount", worst.var, worst.var_se, meaning, basis=level)
    if pds or holders:
        label = t("Entities under early warning", "Entidades con alerta temprana")
        meaning = t(
            "for a high PD, a fast rise or a low rating",
            "por PD alta, aumento rápido o calificación baja",
        )
        warned = {row.entity for row in results.rows("early_warnings")}
        yield Measure("warned", label, "count", len(warned), None, meaning)
    label, var = (
        t("Counterparty VaR", "VaR de contrapartes"),
        f"{var}, {t('in', 'en')} {unit(t, results)}",
    )
    # A lone holder's is the largest, told already.
    for row in holders if len(holders) > 1 else []:
        yield Measure("holder_var", label, "amount", row.var, row.var_se, var, row.holder, level)
    yield from _entity_pds(t, results, "merton")


def _stress(t: Language, results: Results) -> Iterator[Measure]:
    if (row := stress_tail(results)) is None:
        return
    months, horizon = row.horizon_months, t.horizon(row.horizon_months)
    if any_bank := results.row("stress_failures", failures=1):
        label = t("Probability that a bank fails", "Probabilidad de que quiebre un banco")
        meaning = t(
            f"that at least one bank fails {horizon}, all channels together",
            f"que quiebre al menos un banco, {horizon}, con todos los canales",
        )
        figure = any_bank.probability, any_bank.probability_se
        yield Measure("any_failure", label, "fraction", *figure, meaning, basis=months)
    label = t("System VaR, all channels", "VaR del sistema, todos los canales")
    meaning = f"VaR {t.level(row.level)} {horizon}, {t('in', 'en')} {unit(t, results)}"
    basis = (months, row.level)
    yield Measure("system_var", label, "amount", row.var, row.var_se, meaning, basis=basis)
    label = t("Probability of failing", "Probabilidad de quiebra")
    for bank in results.rows("stress_banks"):
        figure = bank.failure_probability, bank.failure_probability_se
        yield Measure("failure", label, "fraction", *figure, horizon, bank.bank, months)


_MEASURES: dict[str, Callable[[Language, Results], Iterator[Measure]]] = {
    "stability": _stability,
    "credit": _credit,
    "contagion": _contagion,
    "merton": _merton,
    "stress": _stress,
}
