"""The report of a series of periods, as after a backfill."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import cycle

from prudens.report.blocks import Block, Document, Figure, Point, Points, Prose, Section, Text
from prudens.report.charts.canvas import ALARM, FULL, HALF, SERIES
from prudens.report.charts.heat import heat_map
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import FLOOR, Axis
from prudens.report.language import Language
from prudens.report.measures import Measure, limits_tested, measures
from prudens.report.page import render
from prudens.report.results import Period, Row
from prudens.report.sections.gaps import models_in_words
from prudens.report.sections.lines import error_note, highlight_note, highlighted
from prudens.report.tables import Field, cut, table
from prudens.report.words import project_title, sentence_case, status_of, unit, word
from prudens.schemas.results import MODELS

_MOST_SUBJECTS = 30
# A measure's values by subject and date. The system's subject is empty.
_History = dict[str, dict[date, Measure]]


def series_report(t: Language, periods: Sequence[Period]) -> str:
    """`periods` are in order of date, and there is at least one."""
    last, days = periods[-1].official, [period.as_of for period in periods]
    histories = {model: _histories(t, periods, model) for model in MODELS}
    sections = [Section("summary", t("Summary", "Resumen"), list(_summary(t, periods, histories)))]
    for model, found in histories.items():
        whole = [each[""] for each in found if "" in each]
        widths = [FULL] * (len(whole) % 2) + [HALF] * (len(whole) // 2 * 2)
        figures = [_system_figure(t, days, *pair) for pair in zip(whole, widths, strict=True)]
        figures += [f for each in found if "" not in each for f in _subject_figures(t, days, each)]
        if figures:
            sections.append(Section(model, word(t, "model", model), figures))
    sections.append(Section("periods", t("Periods", "Períodos"), list(_periods(t, periods))))
    first_day, last_day = t.long_day(days[0]), t.long_day(days[-1])
    document = Document(
        project_title(t, last),
        t(
            f"Credit risk from {first_day} to {last_day}",
            f"Riesgo de crédito del {first_day} al {last_day}",
        ),
        [
            Text(t.count(len(days), "period")),
            Text(t("Amounts in ", "Montos en ") + unit(t, last)),
            Text(t("Confidential", "Confidencial")),
        ],
        f"{t('Confidential', 'Confidencial')} · Prudens · {t.day(days[0])} – {t.day(days[-1])}",
        sections,
    )
    return render(document, t)


def _histories(t: Language, periods: Sequence[Period], model: str) -> list[_History]:
    found: dict[tuple[str, str], _History] = defaultdict(lambda: defaultdict(dict))
    for period in reversed(periods):
        if results := period.by_model.get(model):
            for measure in measures(t, results, model):
                found[measure.name, measure.kind][measure.subject][period.as_of] = measure
    return list(found.values())


def _breaches(t: Language, period: Period) -> int | None:
    """None where no limit was tested, which is not the same as no breach."""
    runs = period.by_model.items()
    count = sum(len(results.rows("breaches", model=model)) for model, results in runs)
    return count if count or any(limits_tested(t, results) for _, results in runs) else None


def _summary(
    t: Language, periods: Sequence[Period], histories: dict[str, list[_History]]
) -> Iterator[Block]:
    counts = {period.as_of: _breaches(t, period) for period in periods}
    tested = {day: count for day, count in counts.items() if count is not None}
    if not tested:
        yield Prose(
            t(
                "No limit could be tested in any period.",
                "En ningún período se pudo evaluar un límite.",
            )
        )
    else:
        some, total = sum(map(bool, tested.values())), t.count(len(tested), "period")
        yield Prose(
            t(
                f"A limit was breached in {some or 'none'} of {total} in which any was tested.",
                f"Se excedió algún límite en {some or 'ninguno'} de {total} con límites evaluados.",
            )
        )
    for model, found in histories.items():
        if points := [_course(t, each[""]) for each in found if "" in each]:
            yield Points(word(t, "model", model), points)
    if gaps := list(_gaps(t, periods)):
        yield Points(t("What is missing or differs", "Qué falta o difiere"), gaps)
    if any(tested.values()):
        columns = Series("", list(counts), list(counts.values()), ALARM, "box")
        note = t("Number of limits breached.", "Cantidad de límites excedidos.")
        chart = plot(t, [columns], Axis("count"), width=FULL, height=150)
        yield Figure(t("Breaches", "Límites excedidos"), note, chart)


def _course(t: Language, values: dict[date, Measure]) -> Point:
    latest = max(values)
    alike = {day: each for day, each in values.items() if each.basis == values[latest].basis}
    peak = max(alike, key=lambda day: (alike[day].value, day))
    now, top = (t.show(alike[d].value, alike[d].kind, alike[d].error) for d in (latest, peak))
    text = t(f"{now} on {t.long_day(latest)}", f"{now} al {t.long_day(latest)}")
    if peak != latest:
        day = t.long_day(peak)
        text += t(f"; highest on {day}, at {top}", f"; su máximo fue {top}, el {day}")
    elif any(each.value < alike[peak].value for each in alike.values()):
        text += t(", the highest of the series", ", el máximo de la serie")
    return Point(f"{text}.", Text(f"{values[latest].label}:"))


def _gaps(t: Language, periods: Sequence[Period]) -> Iterator[Point]:
    for model in MODELS:
        absent: dict[str, list[str]] = defaultdict(list)
        for period in periods:
            if model not in period.by_model:
                absent[status_of(period.official, model)].append(t.day(period.as_of))
        for status, days in absent.items():
            when = (
                t("every period", "todos los períodos")
                if len(days) == len(periods)
                else t.listing(days, 3)
            )
            lead = Text(f"{word(t, 'model', model)}:", "bad" if status == "failed" else "plain")
            yield Point(f"{word(t, 'status', status).lower()} {t('for', 'en')} {when}.", lead)
    varied = []
    for model in MODELS:
        used = [getattr(p.by_model[model].settings, model) for p in periods if model in p.by_model]
        if any(settings != used[0] for settings in used):
            varied.append(model)
    if names := models_in_words(t, varied):
        yield Point(
            t(
                f"The settings of {names} are not the same in every period.",
                f"Los parámetros de {names} no son los mismos en todos los períodos.",
            )
        )


def _line(label: str, days: list[date], values: dict[date, Measure], colour: str) -> Series:
    known = [values.get(day) for day in days]
    errors = [each and each.error for each in known]
    return Series(label, days, [each and each.value for each in known], colour, errors=errors)


def _system_figure(
    t: Language, days: list[date], values: dict[date, Measure], width: int
) -> Figure:
    latest = values[max(values)]
    # Values that cannot be compared are never joined by a line.
    by_basis: dict[object, dict[date, Measure]] = defaultdict(dict)
    for day, measure in values.items():
        by_basis[measure.basis][day] = measure
    series = [
        _line(alike[max(alike)].meaning if len(by_basis) > 1 else "", days, alike, colour)
        for alike, colour in zip(by_basis.values(), cycle(SERIES))
    ]
    note = f"{sentence_case(latest.meaning)}."
    note += t(" Logarithmic scale.", " Escala logarítmica.") * (latest.kind == "exponent")
    note += error_note(t) * any(each.error for each in values.values())
    if len({each.members for each in values.values()}) > 1:
        note += t(" The members change over time.", " Los integrantes cambian con el tiempo.")
    axis = Axis(latest.kind, from_zero=latest.kind != "number")
    return Figure(latest.label, note, plot(t, series, axis, width=width))


def _subject_figures(t: Language, days: list[date], history: _History) -> Iterator[Figure]:
    latest = max((item for each in history.values() for item in each.items()), key=lambda i: i[0])[
        1
    ]
    alike = {
        subject: {day: each for day, each in values.items() if each.basis == latest.basis}
        for subject, values in history.items()
    }
    peaks = {s: max((each.value for each in alike[s].values()), default=0) for s in alike}
    ranked = sorted((s for s in peaks if peaks[s] >= FLOOR), key=lambda s: -peaks[s])
    if not ranked:
        return
    note = f"{sentence_case(latest.meaning)}. " if latest.meaning else ""
    if latest.kind != "fraction" or len(ranked) <= 5:
        series = highlighted([_line(subject, days, alike[subject], "") for subject in ranked])
        note += highlight_note(t, len(ranked)).strip()
        note += error_note(t) * (latest.error is not None)
        chart = plot(t, series, Axis(latest.kind), width=FULL, name_ends=True)
        yield Figure(latest.label, note, chart)
        return
    shown = ranked[:_MOST_SUBJECTS]
    cells = {(s, t.day(day)): each.value for s in shown for day, each in alike[s].items()}
    note += t(
        "In percent, the highest peak first; a blank cell has no figure.",
        "En porcentaje, de mayor a menor máximo; una celda en blanco no tiene cifra.",
    )
    if error := max(each.error or 0 for subject in shown for each in alike[subject].values()):
        most = t.percent(error)
        note += t(f" Largest standard error: {most}.", f" Mayor error estándar: {most}.")
    chart = heat_map(t, shown, list(map(t.day, days)), cells, peaks[ranked[0]])
    yield Figure(latest.label, note + cut(t, _MOST_SUBJECTS, len(ranked)), chart)


def _periods(t: Language, periods: Sequence[Period]) -> Iterator[Block]:
    def headline(model: str) -> Field:
        name = next(
            (
                m
                for p in reversed(periods)
                if model in p.by_model
                for m in measures(t, p.by_model[model], model)
                if not m.subject
            ),
            None,
        )

        def cell(row: Row) -> Text | None:
            if name is None:
                return None
            if (results := row.period.by_model.get(model)) is None:
                status = status_of(row.period.official, model)
                return Text(word(t, "status", status), "bad" if status == "failed" else "quiet")
            same = [each for each in measures(t, results, model) if each.name == name.name]
            return Text(t.show(same[0].value, same[0].kind, same[0].error)) if same else None

        return Field(name.label if name else "", cell, "number")

    def breaches(row: Row) -> object:
        count = _breaches(t, row.period)
        return Text(t("not tested", "sin evaluar"), "quiet") if count is None else count

    def runs(row: Row) -> str:
        used = [row.period.official, *row.period.by_model.values()]
        return ", ".join(dict.fromkeys(r.run.run_id + " ✓" * bool(r.approval) for r in used))

    yield from table(
        t,
        t("Each period's headline figures", "Cifras principales de cada período"),
        t(
            "From the approved version (✓), or else the newest that has the model. ± is one "
            "standard error.",
            "De la versión aprobada (✓) o, si no, la más reciente que tenga el modelo. ± es un "
            "error estándar.",
        ),
        [Row(period=period) for period in periods],
        [
            Field(t("Run", "Corrida"), runs),
            *map(headline, MODELS),
            Field(t("Breaches", "Excesos"), breaches, "count"),
        ],
        most=len(periods),
    )
