"""The first page: what is breached, what got worse, who needs attention, what is missing."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from prudens.report.attention import Concern
from prudens.report.blocks import Block, Point, Points, Prose, Section, Text, Tile, Tiles, Tone
from prudens.report.changes import Change, Comparison
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.measures import limits_tested, measures
from prudens.report.results import Row
from prudens.report.sections.gaps import gaps, models_in_words
from prudens.report.words import bank_name, status_of, word
from prudens.schemas.results import MODELS

# Lines in each answer: with these, the four fit one printed page.
_MOST_CHANGES, _MOST_CONCERNS = 5, 4


def front_page(edition: Edition) -> Section:
    t = edition.t
    blocks: list[Block] = [
        Prose(" ".join(_verdict(edition))),
        Tiles([_headline(edition, model) for model in MODELS]),
        _breached(edition),
        _worse(edition),
        *_attention(edition),
        gaps(edition),
    ]
    return Section("summary", t("Summary", "Resumen"), blocks)


def _verdict(edition: Edition) -> Iterator[str]:
    t, results, comparison = edition.t, edition.results, edition.comparison
    if breaches := results.rows("breaches"):
        subjects = Counter(row.subject for row in breaches)
        who = t.listing([bank_name(t, name) for name, _ in subjects.most_common()], 3)
        if len(breaches) == 1:
            yield t(
                f"One limit is breached, by {who}.", f"Hay un límite excedido, por parte de {who}."
            )
        else:
            many = t.plain(len(breaches))
            yield t(
                f"{many} limits are breached, by {who}.",
                f"Hay {many} límites excedidos, por parte de {who}.",
            )
    elif limits_tested(t, results):
        yield t(
            "No limit that was tested is breached.", "No se excede ningún límite de los evaluados."
        )
    else:
        yield t("No limit could be tested.", "No se pudo evaluar ningún límite.")
    if comparison and (whole := [each for each in comparison.changes if not each.now.subject]):
        since, total = t.long_day(comparison.previous.as_of), len(whole)
        worse = sum(each.material and each.rise > 0 for each in whole)
        better = sum(each.material and each.rise < 0 for each in whole)
        yield t(
            f"Since {since}, {worse or 'none'} of {total} system-wide figures got worse, "
            f"and {better or 'none'} got better.",
            f"Desde el {since}, de {total} indicadores del sistema "
            f"{_spanish_tally(worse, 'empeoró', 'empeoraron')} y "
            f"{_spanish_tally(better, 'mejoró', 'mejoraron')}.",
        )
    if absent := [model for model in MODELS if not results.done(model)]:
        names = models_in_words(t, absent)
        yield t(f"There are no results for {names}.", f"No hay resultados de {names}.")


def _spanish_tally(number: int, singular: str, plural: str) -> str:
    return f"{plural} {number}" if number > 1 else f"{'uno' if number else 'ninguno'} {singular}"


def _headline(edition: Edition, model: str) -> Tile:
    t, results, name = edition.t, edition.results, word(edition.t, "model", model)
    if not results.done(model):
        status = status_of(results, model)
        meaning = t("No figures, and no limit tested.", "Sin cifras ni límites evaluados.")
        tone: Tone = "bad" if status == "failed" else "quiet"
        return Tile(Text(name), word(t, "status", status), meaning, tone=tone, name=model)
    for measure in measures(t, results, model):
        if not measure.subject:
            return edition.tile(measure, Text(name, link=model))
    meaning = t("Too little data for a system-wide figure.", "Faltan datos para una cifra global.")
    return Tile(Text(name), t("No figure", "Sin cifra"), meaning, tone="quiet", name=model)


def _breached(edition: Edition) -> Points:
    t, results = edition.t, edition.results
    tested = limits_tested(t, results)
    new = edition.comparison.new_breaches if edition.comparison else []
    by_rule: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(results.rows("breaches"), key=lambda row: (row not in new, -_excess(row))):
        by_rule[row.rule].append(row)
    points = [_of_one_rule(t, breaches, new) for breaches in by_rule.values()]
    if not points:
        none = t("None of the limits tested.", "Ninguno de los límites evaluados.")
        untested = t(
            "Not known: the data and models of this run test no limit. That is not a pass.",
            "No se sabe: los datos y modelos de esta corrida no evalúan ningún límite. "
            "Eso no significa que se cumplan.",
        )
        points = [Point(none if tested else untested)]
    remarks = [f"{t('Tested', 'Se evaluaron')}: {t.listing(tested, 5)}."] if tested else []
    if unassessed := len(results.rows("placement_limits", status="not_assessed")):
        count = t.count(unassessed, "placement")
        remarks.append(t(f"Not assessed: {count}.", f"Sin evaluar: {count}."))
    every = Text(t("All breaches.", "Todos los excesos."), link="findings")
    more = every if any(len(breaches) > 1 for breaches in by_rule.values()) else None
    title = t("What is breached", "Límites excedidos")
    return Points(title, points, "bad" if by_rule else "plain", " ".join(remarks), more)


def _of_one_rule(t: Language, breaches: list[Row], new: list[Row]) -> Point:
    """The first in full, and the others by name."""
    first, *others = breaches
    mark = t(" (new)", " (nuevo)")
    names = [bank_name(t, row.subject) + mark * (row in new) for row in others]
    text = t.message(first)
    if who := t.listing(list(dict.fromkeys(names)), 3):
        text += t(
            f" Also in breach: {who}.",
            f" También lo exceden: {who}." if others[1:] else f" También lo excede {who}.",
        )
    return Point(text, Text(t("New:", "Nuevo:"), "bad") if first in new else None)


def _excess(breach: Row) -> float:
    return float(breach.value / breach.limit) if breach.limit > 0 else float("inf")


def _worse(edition: Edition) -> Points:
    t, comparison = edition.t, edition.comparison
    title = t("What got worse", "Qué empeoró")
    if comparison is None:
        text = t(
            "No earlier date is stored, so there is nothing to compare with yet.",
            "No hay una fecha anterior guardada, así que todavía no hay con qué comparar.",
        )
        return Points(title, [Point(text)])
    groups: dict[str, list[Change]] = defaultdict(list)
    for change in sorted(comparison.worse, key=lambda each: bool(each.now.subject)):
        groups[change.now.name].append(change)
    points = [_rise(t, changes) for changes in groups.values()]
    if not points and comparison.changes:
        least = t.level(edition.options.min_change)
        text = t(f"No figure rose by {least} or more.", f"Ninguna cifra subió {least} o más.")
        points = [Point(text)]
    elif not points:
        points = [Point(t("No figure can be compared.", "No hay cifras comparables."))]
    more = Text(t("All that got worse.", "Todo lo que empeoró."), link="findings")
    cut = len(comparison.worse) > min(len(points), _MOST_CHANGES)
    terms = " ".join(_terms(t, comparison))
    return Points(title, points[:_MOST_CHANGES], footer=terms, more=more if cut else None)


def _rise(t: Language, changes: list[Change]) -> Point:
    def span(change: Change) -> list[str]:
        return [t.show(each.value, each.kind) for each in (change.before, change.now)]

    measure = changes[0].now
    if not measure.subject:
        before, now = span(changes[0])
        text = t(f"up from {before} to {now}.", f"sube de {before} a {now}.")
        return Point(text, Text(f"{measure.label}:"))
    changes = sorted(changes, key=lambda change: -change.rise)
    moves = [f"{bank_name(t, each.now.subject)} ({' → '.join(span(each))})" for each in changes]
    who = t.listing(moves, 2)
    return Point(t(f"up for {who}.", f"sube en {who}."), Text(f"{measure.label}:"))


def _terms(t: Language, comparison: Comparison) -> Iterator[str]:
    """What the comparison is with, and where it is not like for like."""
    runs = {comparison.previous.by_model[m].run.run_id for m in comparison.compared_models}
    day = t.long_day(comparison.previous.as_of)
    ids = f" ({', '.join(sorted(runs))})" if runs else ""
    yield t(f"Compared with {day}{ids}.", f"Comparado con el {day}{ids}.")
    if names := models_in_words(t, comparison.new_models):
        yield t(f"That date has no results for {names}.", f"Esa fecha no tiene cifras de {names}.")
    if names := models_in_words(t, comparison.reset_models):
        yield t(
            f"The settings of {names} differ, which may explain a change.",
            f"Los parámetros de {names} difieren, lo que puede explicar un cambio.",
        )
    for change in comparison.changes:
        before, now = change.before.members, change.now.members
        if change.now.name == "jpod" and before != now:
            joined, left = t.listing(sorted(now - before)), t.listing(sorted(before - now))
            yield t(
                f"JPoD and BSI now cover {joined} in place of {left}.",
                f"JPoD y BSI abarcan ahora a {joined} en lugar de {left}.",
            )
    if labels := t.listing(comparison.unlike, 3):
        yield t(
            f"Not compared, as the level, horizon, method or membership differs: {labels}.",
            f"No se comparan, por diferir en nivel, horizonte, método o integrantes: {labels}.",
        )


def _attention(edition: Edition) -> Iterator[Points]:
    t, results = edition.t, edition.results
    if edition.banks or edition.bank_concerns:
        nothing = t(
            "No bank stands out in the models that ran.",
            "Ningún banco se destaca en los modelos calculados.",
        )
        title = t("Banks that need attention", "Bancos que requieren atención")
        yield _concerns(edition, title, edition.bank_concerns, nothing)
    if results.done("merton"):
        nothing = t("None is under early warning.", "Ninguna tiene una alerta temprana.")
        title = t("Counterparties that need attention", "Contrapartes que requieren atención")
        yield _concerns(edition, title, edition.counterparty_concerns, nothing)


def _concerns(edition: Edition, title: str, concerns: list[Concern], nothing: str) -> Points:
    t = edition.t
    points = [
        Point(f"– {'; '.join(concern.reasons)}.", edition.link(concern.name))
        for concern in concerns[:_MOST_CONCERNS]
    ]
    others = t.listing([bank_name(t, concern.name) for concern in concerns[_MOST_CONCERNS:]], 5)
    more = Text(t(f"Also {others}.", f"También {others}."), link="findings") if others else None
    return Points(title, points or [Point(nothing)], more=more)
