"""The report of a series of periods, as after a backfill."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from prudens.report.blocks import Block, Document, Figure, Point, Points, Prose, Section, Text
from prudens.report.changes import differing_settings
from prudens.report.charts.canvas import ALARM, FULL
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.page import render
from prudens.report.results import Period
from prudens.report.revisions import revision_points
from prudens.report.series.figures import figures
from prudens.report.series.history import (
    History,
    Trajectory,
    breaches_of,
    comparable,
    histories_of,
    models_of,
    worst_day,
)
from prudens.report.series.tables import entity_table, period_tables
from prudens.report.words import (
    STATUSES,
    model_title,
    models_in_words,
    project_title,
    status_of,
    unit,
)
from prudens.schemas.language import Language


def series_report(t: Language, periods: Sequence[Period]) -> str:
    """Write the report of one or more periods, given in order of date."""
    last, days = periods[-1].official, [period.as_of for period in periods]
    histories = {model: histories_of(t, periods, model) for model in models_of(periods)}
    sections = [
        Section("summary", t("Summary"), list(_summary(t, periods, histories))),
        *(
            Section(model, model_title(t, last, model), figures(t, days, found))
            for model, found in histories.items()
        ),
        Section("periods", t("Periods"), period_tables(t, periods, histories)),
        Section("entities", t("Each bank and entity"), entity_table(t, periods[-1], histories)),
    ]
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
        [section for section in sections if section.blocks],
    )
    return render(document, t)


def _counted(t: Language, periods: int) -> str:
    return t.plural("{count} period", "{count} periods", periods)


def _summary(
    t: Language, periods: Sequence[Period], histories: dict[str, list[History]]
) -> Iterator[Block]:
    counts = {period.as_of: breaches_of(t, period) for period in periods}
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
        if points := [_latest_and_worst(t, each[""]) for each in found if "" in each]:
            yield Points(model_title(t, periods[-1].official, model), points)
    if gaps := list(_gaps(t, periods)):
        yield Points(t("What is missing or differs"), gaps)
    if any(tested.values()):
        columns = Series("", list(counts), list(counts.values()), ALARM, "box")
        note = t("Number of limits breached.")
        chart = plot(t, [columns], Axis("count"), width=FULL, height=150)
        yield Figure(t("Breaches"), note, chart)


def _latest_and_worst(t: Language, trajectory: Trajectory) -> Point:
    alike = comparable(trajectory)
    latest, worst = max(alike), worst_day(alike)
    now, top = (t.show(alike[d].value, alike[d].kind, alike[d].error) for d in (latest, worst))
    text = t("{now} on {latest}", now=now, latest=t.long_day(latest))
    low = alike[latest].lower_is_worse
    if worst != latest and low:
        text += t("; lowest on {day}, at {top}", day=t.long_day(worst), top=top)
    elif worst != latest:
        text += t("; highest on {day}, at {top}", day=t.long_day(worst), top=top)
    elif len({each.value for each in alike.values()}) > 1:
        text += t(", the lowest of the series") if low else t(", the highest of the series")
    return Point(f"{text}.", Text(f"{alike[latest].label}:"))


def _gaps(t: Language, periods: Sequence[Period]) -> Iterator[Point]:
    last, varied = periods[-1].official, {}
    for model in models_of(periods):
        absent: dict[str, list[str]] = defaultdict(list)
        for period in periods:
            if model not in period.by_model:
                absent[status_of(period.official, model)].append(t.day(period.as_of))
        for status, days in absent.items():
            when = t("every period") if len(days) == len(periods) else t.listing(days, 3)
            lead = Text(f"{model_title(t, last, model)}:", "bad" if status == "failed" else "plain")
            yield Point(f"{t(STATUSES[status]).lower()} {t('for')} {when}.", lead)
        runs = [period.by_model[model] for period in periods if model in period.by_model]
        if runs and (changed := differing_settings(model, *runs)):
            varied[model] = changed
    if varied:
        yield Point(
            t(
                "The settings of {names} are not the same in every period ({keys}).",
                names=models_in_words(t, last, list(varied)),
                keys=t.listing(sorted(set().union(*varied.values()))),
            )
        )
