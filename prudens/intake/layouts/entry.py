"""Checking that a `[[sources]]` entry applied in full, and suggesting one for a refused file."""

from collections.abc import Iterator
from dataclasses import replace

from prudens.intake.faults import Fault, Refused, quoted
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import Layout, figures
from prudens.intake.layouts.long import best_match
from prudens.intake.source import Options
from prudens.schemas.datasets import DATASETS
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.reasons.intake import UNMATCHED_SETTING
from prudens.schemas.settings.describe import as_toml


def checked_against_entry(layout: Layout, head: list[Row], options: Options) -> Layout:
    """Return the layout, but refuse it if `columns`, `ignore` or `value_column` had no effect."""
    headers = [row for row in head if row.line <= layout.header.line]
    places: dict[str, set[int]] = {}
    for row in [*headers, layout.header]:
        for place, label in enumerate(row.cells):
            places.setdefault(fold(label), set()).add(place)
    faults = list(_unapplied_columns(layout, places, options))
    used = {place for series in layout.series for place in series.places.values()}
    for name in options.ignore:
        if (found := places.get(fold(name))) and found <= used:
            problem = f"`ignore` names {quoted(name)}, which the table cannot do without"
            faults.append(_fault(layout, problem, "Correct `ignore`"))
    absent = [quoted(name) for name in options.ignore if fold(name) not in places]
    if absent and not options.shares_ignore:
        problem = f"`ignore` names {listing(absent)}, and there is no such column"
        faults.append(_fault(layout, problem, "Correct it; to leave out rows, use `except`"))
    if options.value_column and not layout.accounts:
        problem = "`value_column` is set, but no column names accounts"
        faults.append(_fault(layout, problem, "Name the accounts in `columns`, or remove it"))
    if faults:
        raise Refused(faults)
    if not absent:
        return layout
    note = UNMATCHED_SETTING.note("", setting="ignore", names=listing(absent))
    return replace(layout, notes=[*layout.notes, note])


def _unapplied_columns(
    layout: Layout, places: dict[str, set[int]], options: Options
) -> Iterator[Fault]:
    for name, wanted in options.columns.items():
        if layout.accounts and name in layout.accounts.labels:
            continue
        meant = {wanted - 1} if isinstance(wanted, int) else places.get(fold(wanted), set())
        if meant.isdisjoint(series.places.get(name) for series in layout.series):
            problem = f"there is no column {wanted!r}, which [[sources]] maps to {name}"
            if meant:
                problem = f"column {wanted!r} cannot be {name} in this layout ({layout.name})"
            yield _fault(layout, problem, "Correct `columns`")


def _fault(layout: Layout, problem: str, remedy: str) -> Fault:
    return Fault("", layout.header.line or None, None, problem, remedy)


def suggested_entry(file: str, head: list[Row], options: Options) -> tuple[str, ...]:
    """Return the lines of a `[[sources]]` entry, with `?` for each header that was not found."""
    dataset = DATASETS[options.dataset]
    match = best_match(head, dataset, options)
    columns = {name: match.row.cells[found[-1]] for name, found in match.claims.items()}
    gaps = [name if name in dataset.names else figures(dataset)[0] for name in match.missing]
    columns |= dict.fromkeys(gaps, "?")
    given = {"path": file, "member": options.member, "sheet": options.sheet}
    pairs = ", ".join(f"{name} = {as_toml(header)}" for name, header in columns.items())
    return (
        "[[sources]]",
        *(f"{setting} = {as_toml(text)}" for setting, text in given.items() if text),
        f"dataset = {as_toml(dataset.name)}",
        f"columns = {{ {pairs} }}",
        *(
            f'# Or, if no column holds it: constants = {{ {name} = "?" }}'
            for name in gaps
            if dataset.column(name).kind != "number"
        ),
    )
