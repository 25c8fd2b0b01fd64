"""Which banks and counterparties need attention, and why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from prudens.report.language import Language
from prudens.report.measures import adequacy
from prudens.report.results import Results
from prudens.report.words import bank_name, word

# A bank whose loan-loss VaR takes more of its cover than this is close to a breach.
_THIN_COVER = 0.8
# Weights that order the list: a breach comes before any number of lesser signs.
_BREACH, _GRAVE, _SIGN = 100.0, 10.0, 1.0
_Sign = tuple[str, float, str]


@dataclass(frozen=True)
class Concern:
    name: str
    reasons: list[str]
    in_breach: bool


def bank_names(results: Results) -> list[str]:
    """Every lender, holder and member of the interbank system."""
    columns = {
        "credit_exposures": "bank",
        "contagion_banks": "bank",
        "stress_banks": "bank",
        "placement_limits": "holder",
        "counterparty_exposures": "holder",
    }
    names = {
        name
        for table, column in columns.items()
        for name in results.table(table)[column].to_pylist()
    }
    return sorted(names, key=natural_order)


def natural_order(name: str) -> tuple[int, str]:
    """Banks that are known by numbers go in their order."""
    return (len(name) if name.isdigit() else 1000), name.casefold()


def bank_concerns(t: Language, results: Results) -> list[Concern]:
    return _gather(_bank_signs(t, results))


def counterparty_concerns(t: Language, results: Results) -> list[Concern]:
    return _gather(_counterparty_signs(t, results))


def _gather(signs: Iterable[_Sign]) -> list[Concern]:
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for name, weight, reason in signs:
        found[name][reason] = weight
    ranked = sorted(found.items(), key=lambda item: (-sum(item[1].values()), item[0]))
    return [Concern(name, list(why), max(why.values()) >= _BREACH) for name, why in ranked]


def _bank_signs(t: Language, results: Results) -> Iterator[_Sign]:
    for row in results.rows("breaches"):
        yield row.subject, _BREACH, word(t, "rule", row.rule)
    for row in adequacy(results):
        if _THIN_COVER * row.cover < row.var <= row.cover:
            used = t.percent(row.var / row.cover)
            reason = t(
                f"loan-loss VaR takes {used} of provisions and capital",
                f"el VaR de la cartera consume {used} de previsiones y capital",
            )
            yield row.bank, _GRAVE, reason
    for row in results.rows("notes", reason="large_unassessed_placement"):
        reason = t(
            "a large placement whose limit is not assessed",
            "una gran colocación cuyo límite no se evalúa",
        )
        yield row.subject, _GRAVE, reason
    for row in results.rows("counterparty_var"):
        if row.exposure_without_pd > 0:
            amount = t.number(row.exposure_without_pd)
            reason = t(
                f"placements with no current PD: {amount}", f"colocaciones sin PD vigente: {amount}"
            )
            yield row.holder, _GRAVE, reason
    yield from _interbank_signs(t, results)


def _interbank_signs(t: Language, results: Results) -> Iterator[_Sign]:
    for row in results.rows("contagion_banks"):
        if row.capital <= 0:
            yield row.bank, 5 * _GRAVE, t("no positive capital", "sin capital positivo")
        if row.failures_caused:
            banks, share = t.count(row.failures_caused, "bank"), t.percent(row.assets_lost_share)
            reason = t(
                f"its failure would take down {banks} ({share} of the others' assets)",
                f"su quiebra arrastraría a {banks} ({share} de los activos ajenos)",
            )
            yield row.bank, 2 * _SIGN + row.assets_lost_share, reason
        if row.felled_by:
            triggers = [each.trigger for each in results.rows("contagion_cascades", bank=row.bank)]
            who = t(f"any of {row.felled_by} banks", f"cualquiera de {row.felled_by} bancos")
            if row.felled_by == 1:
                who = bank_name(t, triggers[0]) if triggers else t("one bank", "un banco")
            yield row.bank, _SIGN, t(f"would fall with {who}", f"quebraría con {who}")


def _counterparty_signs(t: Language, results: Results) -> Iterator[_Sign]:
    placed: dict[str, float] = defaultdict(float)
    for row in results.rows("counterparty_exposures"):
        placed[row.entity] += row.exposure
    warned = {row.entity for row in results.rows("counterparty_exposures", pd=None)}
    for entity in warned:
        yield entity, 5 * _GRAVE, t("no current PD", "sin PD vigente")
    for row in results.rows("early_warnings"):
        warned.add(row.entity)
        if row.kind == "rating":
            yield row.entity, _SIGN, t(f"rated {row.rating}", f"calificación {row.rating}")
        elif row.kind == "level":
            yield row.entity, _GRAVE * (1 + row.pd), f"PD {t.percent(row.pd)}"
        else:
            before, now = t.percent(row.earlier_pd), t.percent(row.pd)
            reason = t(f"PD rose fast, {before} → {now}", f"la PD subió rápido, {before} → {now}")
            yield row.entity, 2 * _SIGN + row.pd, reason
    for entity in warned & placed.keys():
        amount = t.number(placed[entity])
        yield entity, _GRAVE, t(f"placements with it: {amount}", f"colocaciones en ella: {amount}")
