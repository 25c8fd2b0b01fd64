"""Which banks and counterparties need attention, and why."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from prudens.report.results import Results
from prudens.report.view_parts import BREACH, BankColumn, Sign
from prudens.schemas.language import Language
from prudens.schemas.notes import Rule


@dataclass(frozen=True)
class Concern:
    """An entity that needs attention, with every model's reasons."""

    name: str
    reasons: list[str]
    in_breach: bool
    weight: float


def bank_columns(t: Language, results: Results) -> list[BankColumn]:
    """Return the models' columns for the table of banks, in their places, but no empty one."""
    columns = [each for view in results.views() for each in view.columns(t, results)]
    filled = [each for each in columns if any(v is not None for v in each.values.values())]
    return sorted(filled, key=lambda column: column.place)


def by_risk(names: Iterable[str], concerns: list[Concern], columns: list[BankColumn]) -> list[str]:
    """Order banks by their breaches and concerns, and then by each column that has a worst end."""
    weights = {concern.name: concern.weight for concern in concerns}
    in_breach = {concern.name for concern in concerns if concern.in_breach}
    ordering = [column for column in columns if column.worst]
    amounts = [column for column in ordering if column.kind == "amount"]

    def worst_first(column: BankColumn, name: str) -> float:
        if not isinstance(value := column.values.get(name), int | float):
            return math.inf
        return value if column.worst == "lowest" else -value

    def key(name: str) -> tuple[object, ...]:
        weight = weights.get(name, 0)
        return (
            -(weight // BREACH) if name in in_breach else 0,
            [worst_first(c, name) for c in amounts],
            -weight,
            [worst_first(c, name) for c in ordering],
            natural_order(name),
            name,
        )

    return sorted(set(names), key=key)


def natural_order(name: str) -> tuple[int, str]:
    """Return a sorting key under which banks that are known by numbers go in their order."""
    return (len(name) if name.isdigit() else 1000), name.casefold()


def rule_title(t: Language, results: Results, code: str) -> str:
    """Return a kind of breach in a few words."""
    rules = (each for each in results.registry.reasons if isinstance(each, Rule))
    return next((t(each.title) for each in rules if each.code == code), code.replace("_", " "))


def bank_concerns(t: Language, results: Results) -> list[Concern]:
    breaches = results.breaches()
    titles = {code: rule_title(t, results, code) for code in {row.rule for row in breaches}}
    found = {(row.rule, row.subject) for row in breaches}
    graver = {rule: others for view in results.views() for rule, others in view.implied_by.items()}
    signs = []
    for row in breaches:
        weight = BREACH**2 if row.rule in results.registry.leading_rules else BREACH
        is_implied = any((rule, row.subject) in found for rule in graver.get(row.rule, ()))
        signs.append(Sign(row.subject, weight, "" if is_implied else titles[row.rule]))
    return _gather([*signs, *(s for view in results.views() for s in view.concerns(t, results))])


def counterparty_concerns(t: Language, results: Results) -> list[Concern] | None:
    """Return the counterparties that need attention, or None if no model watched them."""
    watchers = [
        view.counterparty_concerns for view in results.views() if view.counterparty_concerns
    ]
    return _gather(s for signs in watchers for s in signs(t, results)) if watchers else None


def _gather(signs: Iterable[Sign]) -> list[Concern]:
    """Group signs into a concern for each entity. One with no reason adds only its weight."""
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for name, weight, reason in signs:
        found[name][reason] = weight
    ranked = sorted(found.items(), key=lambda item: (-sum(item[1].values()), item[0]))
    return [
        Concern(
            name,
            sorted(filter(None, why), key=lambda r: -why[r]),
            max(why.values()) >= BREACH,
            sum(why.values()),
        )
        for name, why in ranked
    ]
