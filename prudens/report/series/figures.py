"""The charts of one model's figures through the periods."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import cycle

from prudens.report.blocks import Figure
from prudens.report.charts.canvas import FULL, HALF, SERIES
from prudens.report.charts.heat import heat_map
from prudens.report.charts.lines import error_note, highlight_note, highlighted
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import FLOOR, Axis
from prudens.report.series.history import History, Trajectory, severity
from prudens.report.tables import cut
from prudens.report.words import bank_name, sentence_case
from prudens.schemas.language import Language

_MOST_SUBJECTS = 30


def figures(t: Language, days: list[date], histories: list[History]) -> list[Figure]:
    whole = [each[""] for each in histories if "" in each]
    widths = [FULL] * (len(whole) % 2) + [HALF] * (len(whole) // 2 * 2)
    drawn = [_system_figure(t, days, *pair) for pair in zip(whole, widths, strict=True)]
    return drawn + [
        f for each in histories if "" not in each for f in _subject_figures(t, days, each)
    ]


def _line(label: str, days: list[date], values: Trajectory, colour: str) -> Series:
    known = [values.get(day) for day in days]
    errors = [each and each.error for each in known]
    return Series(label, days, [each and each.value for each in known], colour, errors=errors)


def _system_figure(t: Language, days: list[date], values: Trajectory, width: int) -> Figure:
    latest = values[max(values)]
    # Values that cannot be compared are never joined by a line.
    by_basis: dict[object, Trajectory] = defaultdict(dict)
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


def _subject_figures(t: Language, days: list[date], history: History) -> Iterator[Figure]:
    last = max(map(max, history.values()))
    latest = next(trajectory[last] for trajectory in history.values() if last in trajectory)
    alike = {
        bank_name(t, subject): {
            d: each for d, each in trajectory.items() if each.basis == latest.basis
        }
        for subject, trajectory in history.items()
    }
    peaks = {
        name: max(map(severity, trajectory.values()))
        for name, trajectory in alike.items()
        if trajectory
    }
    ranked = [name for name in peaks if latest.lower_is_worse or peaks[name] >= FLOOR]
    ranked.sort(key=lambda name: -peaks[name])
    if not ranked:
        return
    note = f"{sentence_case(latest.meaning)}. " if latest.meaning else ""
    # In a heat map dark is high, which would show the soundest banks as the worst.
    if latest.kind != "fraction" or latest.lower_is_worse or len(ranked) <= 5:
        series = highlighted([_line(subject, days, alike[subject], "") for subject in ranked])
        note += highlight_note(t, len(ranked), lowest=latest.lower_is_worse).strip()
        if latest.error is not None:
            note += error_note(t)
        chart = plot(t, series, Axis(latest.kind), width=FULL, name_ends=True)
        yield Figure(latest.label, note, chart)
        return
    shown = ranked[:_MOST_SUBJECTS]
    cells = {(s, t.day(day)): each.value for s in shown for day, each in alike[s].items()}
    note += t("In percent, the highest peak first; a blank cell has no figure.")
    if error := max(each.error or 0 for subject in shown for each in alike[subject].values()):
        note += t(" Largest standard error: {most}.", most=t.percent(error))
    chart = heat_map(t, shown, list(map(t.day, days)), cells, peaks[ranked[0]])
    yield Figure(latest.label, note + cut(t, _MOST_SUBJECTS, len(ranked)), chart)
