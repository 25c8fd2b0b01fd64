"""Which banks and counterparties need attention, and why."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from prudens.report.results import Results
from prudens.report.view import BREACH, Sign
from prudens.schemas.language import Language
from prudens.schemas.notes import Rule


@dataclass(frozen=True)
class Concern:
    """An entity that needs attention, with every model's reasons."""

    name: str
    reasons: list[str]
    in_breach: bool


def bank_names(results: Results) -> list[str]:
    """Return every bank that some model covers."""
    names = {name for view in results.views() for name in view.banks(results)}
    return sorted(names, key=natural_order)


def natural_order(name: str) -> tuple[int, str]:
    """Return a sorting key under which banks that are known by numbers go in their order."""
    return (len(name) if name.isdigit() else 1000), name.casefold()


def bank_concerns(t: Language, results: Results) -> list[Concern]:
    titles = {
        each.code: t(each.title) for each in results.registry.reasons if isinstance(each, Rule)
    }
    signs = []
    for row in results.rows("breaches"):
        weight = BREACH**2 if row.rule in results.registry.leading_rules else BREACH
        signs.append(Sign(row.subject, weight, titles.get(row.rule, row.rule.replace("_", " "))))
    return _gather([*signs, *(s for view in results.views() for s in view.concerns(t, results))])


def counterparty_concerns(t: Language, results: Results) -> list[Concern] | None:
    """Return the counterparties that need attention, or None if no model watched them."""
    watchers = [
        view.counterparty_concerns for view in results.views() if view.counterparty_concerns
    ]
    return _gather(s for signs in watchers for s in signs(t, results)) if watchers else None


def _gather(signs: Iterable[Sign]) -> list[Concern]:
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for name, weight, reason in signs:
        found[name][reason] = weight
    ranked = sorted(found.items(), key=lambda item: (-sum(item[1].values()), item[0]))
    return [
        Concern(name, sorted(why, key=lambda r: -why[r]), max(why.values()) >= BREACH)
        for name, why in ranked
    ]
