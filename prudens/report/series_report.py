"""The report of a series of periods, as after a backfill."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import cycle

from prudens.report.blocks import Block, Document, Figure, Point, Points, Prose, Section, Text
from prudens.report.changes import differing_settings
from prudens.report.charts.canvas import ALARM, FULL, HALF, SERIES
from prudens.report.charts.heat import heat_map
from prudens.report.charts.lines import error_note, highlight_note, highlighted
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import FLOOR, Axis
from prudens.report.measures import Measure, limits_tested, measures
from prudens.report.page import render
from prudens.report.results import Period
from prudens.report.revisions import revision_points
from prudens.report.rows import Row
from prudens.report.tables import Field, cut, table
from prudens.report.words import (
    STATUSES,
    model_title,
    models_in_words,
    project_title,
    sentence_case,
    status_of,
    unit,
)
from prudens.schemas.language import Language

_MOST_SUBJECTS = 30
# A measure's values by subject and date. The system's subject is empty.
_History = dict[str, dict[date, Measure]]


def series_report(t: Language, periods: Sequence[Period]) -> str:
    """Write the report of one or more periods, given in order of date."""
    last, days = periods[-1].official, [period.as_of for period in periods]
    histories = {model: _histories(t, periods, model) for model in _models(periods)}
    sections = [Section("summary", t("Summary"), list(_summary(t, periods, histories)))]
    for model, found in histories.items():
        whole = [each[""] for each in found if "" in each]
        widths = [FULL] * (len(whole) % 2) + [HALF] * (len(whole) // 2 * 2)
        figures = [_system_figure(t, days, *pair) for pair in zip(whole, widths, strict=True)]
        figures += [f for each in found if "" not in each for f in _subject_figures(t, days, each)]
        if figures:
            sections.append(Section(model, model_title(t, last, model), figures))
    sections.append(Section("periods", t("Periods"), list(_periods(t, periods))))
    first_day, last_day = t.long_day(days[0]), t.long_day(days[-1])
    document = Document(
        project_title(t, last),
        t("Credit risk from {first_day} to {last_day}", first_day=first_day, last_day=last_day),
        [
            Text(_counted(t, len(days))),
            Text(t("Amounts in ") + unit(t, last)),
            Text(t("Confidential")),
        ],
        f"{t('Confidential')} · Prudens · {t.day(days[0])} – {t.day(days[-1])}",
        sections,
    )
    return render(document, t)


def _models(periods: Sequence[Period]) -> list[str]:
    return list(dict.fromkeys(m for period in reversed(periods) for m in period.official.models))


def _histories(t: Language, periods: Sequence[Period], model: str) -> list[_History]:
    found: dict[tuple[str, str], _History] = defaultdict(lambda: defaultdict(dict))
    for period in reversed(periods):
        if results := period.by_model.get(model):
            for measure in measures(t, results, model):
                found[measure.name, measure.kind][measure.subject][period.as_of] = measure
    return list(found.values())


def _counted(t: Language, periods: int) -> str:
    return t.plural("{count} period", "{count} periods", periods)


def _breaches(t: Language, period: Period) -> int | None:
    """Count a period's breaches; None if no limit was tested, which is not the same as 0."""
    runs = period.by_model.items()
    count = sum(len(results.rows("breaches", model=model)) for model, results in runs)
    return count if count or any(limits_tested(t, results) for _, results in runs) else None


def _summary(
    t: Language, periods: Sequence[Period], histories: dict[str, list[_History]]
) -> Iterator[Block]:
    counts = {period.as_of: _breaches(t, period) for period in periods}
    tested = {day: count for day, count in counts.items() if count is not None}
    if not tested:
        yield Prose(t("No limit could be tested in any period."))
    else:
        some, total = sum(map(bool, tested.values())), _counted(t, len(tested))
        yield Prose(
            t(
                "A limit was breached in {some} of {total} in which any was tested.",
                some=some or t("none"),
                total=total,
            )
        )
    yield from revision_points(t, [r for period in periods for r in period.official.revisions])
    for model, found in histories.items():
        if points := [_course(t, each[""]) for each in found if "" in each]:
            yield Points(model_title(t, periods[-1].official, model), points)
    if gaps := list(_gaps(t, periods)):
        yield Points(t("What is missing or differs"), gaps)
    if any(tested.values()):
        columns = Series("", list(counts), list(counts.values()), ALARM, "box")
        note = t("Number of limits breached.")
        chart = plot(t, [columns], Axis("count"), width=FULL, height=150)
        yield Figure(t("Breaches"), note, chart)


def _course(t: Language, values: dict[date, Measure]) -> Point:
    latest = max(values)
    alike = {day: each for day, each in values.items() if each.basis == values[latest].basis}
    peak = max(alike, key=lambda day: (alike[day].value, day))
    now, top = (t.show(alike[d].value, alike[d].kind, alike[d].error) for d in (latest, peak))
    text = t("{now} on {latest}", now=now, latest=t.long_day(latest))
    if peak != latest:
        day = t.long_day(peak)
        text += t("; highest on {day}, at {top}", day=day, top=top)
    elif any(each.value < alike[peak].value for each in alike.values()):
        text += t(", the highest of the series")
    return Point(f"{text}.", Text(f"{values[latest].label}:"))


def _gaps(t: Language, periods: Sequence[Period]) -> Iterator[Point]:
    last = periods[-1].official
    for model in _models(periods):
        absent: dict[str, list[str]] = defaultdict(list)
        for period in periods:
            if model not in period.by_model:
                absent[status_of(period.official, model)].append(t.day(period.as_of))
        for status, days in absent.items():
            when = t("every period") if len(days) == len(periods) else t.listing(days, 3)
            lead = Text(f"{model_title(t, last, model)}:", "bad" if status == "failed" else "plain")
            yield Point(f"{t(STATUSES[status]).lower()} {t('for')} {when}.", lead)
    varied = {}
    for model in _models(periods):
        runs = [period.by_model[model] for period in periods if model in period.by_model]
        if runs and (changed := differing_settings(model, *runs)):
            varied[model] = changed
    if varied:
        names = models_in_words(t, last, list(varied))
        keys = t.listing(sorted(set().union(*varied.values())))
        yield Point(
            t(
                "The settings of {names} are not the same in every period ({keys}).",
                names=names,
                keys=keys,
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
    note = f"{sentence_case(latest.meaning)}." if latest.meaning else ""
    if latest.kind == "exponent":
        note += t(" Logarithmic scale.")
    if any(each.error for each in values.values()):
        note += error_note(t)
    if len({each.members for each in values.values()}) > 1:
        note += t(" The members change over time.")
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
        if latest.error is not None:
            note += error_note(t)
        chart = plot(t, series, Axis(latest.kind), width=FULL, name_ends=True)
        yield Figure(latest.label, note, chart)
        return
    shown = ranked[:_MOST_SUBJECTS]
    cells = {(s, t.day(day)): each.value for s in shown for day, each in alike[s].items()}
    note += t("In percent, the highest peak first; a blank cell has no figure.")
    if error := max(each.error or 0 for subject in shown for each in alike[subject].values()):
        most = t.percent(error)
        note += t(" Largest standard error: {most}.", most=most)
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
                return Text(t(STATUSES[status]), "bad" if status == "failed" else "quiet")
            same = [each for each in measures(t, results, model) if each.name == name.name]
            return Text(t.show(same[0].value, same[0].kind, same[0].error)) if same else None

        return Field(name.label if name else "", cell, "number")

    def breaches(row: Row) -> object:
        count = _breaches(t, row.period)
        return Text(t("not tested"), "quiet") if count is None else count

    def runs(row: Row) -> str:
        used = [row.period.official, *row.period.by_model.values()]
        return ", ".join(dict.fromkeys(r.run.run_id + (" ✓" if r.approval else "") for r in used))

    yield from table(
        t,
        t("Each period's headline figures"),
        t(
            "From the approved version (✓), or else the newest that has the model. ± is one "
            "standard error."
        ),
        [Row(period=period) for period in periods],
        [
            Field(t("Run"), runs),
            *map(headline, _models(periods)),
            Field(t.within("column", "Breaches"), breaches, "count"),
        ],
        most=len(periods),
    )
