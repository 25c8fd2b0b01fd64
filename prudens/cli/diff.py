"""`diff`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import RUN_HELP, Format, FormatOption, open_project
from prudens.cli.console import explain, remark, say
from prudens.cli.moves import line_width, move_line

if TYPE_CHECKING:
    from prudens.engine.compare import Change
    from prudens.engine.explain import ModelMoves
    from prudens.schemas.records import Run
    from prudens.warehouse.store import Warehouse

_SHOWN_PER_TABLE = 4


def diff(
    context: typer.Context,
    a: Annotated[str, typer.Argument(metavar="A", help=RUN_HELP)],
    b: Annotated[str, typer.Argument(metavar="B", help=RUN_HELP)],
    form: FormatOption = Format.table,
) -> None:
    """Say which figures, inputs and settings differ between two runs."""
    import pyarrow as pa

    from prudens.cli.rows import print_rows
    from prudens.engine.compare import figure_changes, lineage_changes
    from prudens.engine.explain import headline_moves
    from prudens.warehouse.versions import Versions

    project = open_project(context)
    versions = Versions(project.warehouse)
    runs = versions.find(a), versions.find(b)
    lineage = list(lineage_changes(project.models, *runs))
    if form is not Format.table:
        figures = figure_changes(versions.warehouse, *runs)
        changes = figures.pop("headlines", []) + lineage
        changes += [change for found in figures.values() for change in found]
        cells = {
            name: [None if (v := getattr(c, name)) is None else str(v) for c in changes]
            for name in ("kind", "item", "before", "after")
        }
        print_rows(pa.table(cells), form)
        return
    say(f"{runs[0].run_id} -> {runs[1].run_id}", "bold")
    _print_headlines(headline_moves(project, versions, (runs[0].run_id, runs[1].run_id)))
    for change in lineage:
        explain(f"{change.kind} {_described(change)}")
    if not lineage:
        say("Same inputs, settings and software.")
    if runs[0].as_of == runs[1].as_of:
        print_figures(figures := figure_changes(versions.warehouse, *runs))
        any_differs = bool(figures)
    else:
        # Between dates nearly every cell differs, and there may be millions.
        any_differs = _print_differing_tables(versions.warehouse, *runs)
    if any_differs:
        remark(f"`--format csv` lists every change, and `prudens explain {a} {b}` says why.")
    else:
        say("Same figures.")


def _print_headlines(models: list["ModelMoves"]) -> None:
    """Show the system's figures that differ."""
    lines = 0
    for model in models:
        moves = [move for move in model.moves if not move.figure.subject and move.change != 0]
        # A model that only one run has is reported with the inputs and settings instead.
        if not (moves and model.before.done(model.model) and model.after.done(model.model)):
            continue
        say(model.title, "bold")
        for move in moves:
            say(move_line(move, move.figure.label, 2))
        lines += len(moves)
    if lines:
        say()


def _print_differing_tables(warehouse: "Warehouse", *runs: "Run") -> bool:
    """Print the names of the tables that differ, by model, and return whether there are any."""
    from prudens.engine.compare import shared_tables
    from prudens.engine.listings import reading_order
    from prudens.warehouse.runs import read_as_stored

    by_model: dict[str, list[str]] = {}
    for table in reading_order(shared_tables(warehouse, *runs)):
        before, after = (read_as_stored(warehouse, run, table.name) for run in runs)
        both = [n for n in table.names if n in before.column_names and n in after.column_names]
        if not before.select(both).equals(after.select(both)):
            by_model.setdefault(table.model or "every run", []).append(table.name)
    if by_model:
        say("\nTables that differ", "bold")
    for model, names in by_model.items():
        explain(f"{model}: {', '.join(names)}")
    return bool(by_model)


def print_figures(figures: dict[str, list["Change"]]) -> None:
    """Count each table's changes, and show a few."""
    for table, changes in figures.items():
        added = sum(change.before is None and change.after == "row" for change in changes)
        removed = sum(change.after is None and change.before == "row" for change in changes)
        changed = len(changes) - added - removed
        counts = {"cells changed": changed, "rows added": added, "rows removed": removed}
        say(
            f"{table}: " + ", ".join(f"{n:,} {what}" for what, n in counts.items() if n),
            "bold",
        )
        # The largest moves in figures first; their errors and the reworded sentences last.
        ranked = sorted(
            changes,
            key=lambda c: (c.item.endswith("_se"), isinstance(c.after, str), -c.relative_size),
        )
        for change in ranked[:_SHOWN_PER_TABLE]:
            # A note's key holds its whole sentence.
            room = line_width() - len(f"  {_described(replace(change, item=''))}")
            item = (
                change.item
                if len(change.item) <= room
                else f"{change.item[: max(room, 40) - 3]}..."
            )
            say(f"  {_described(replace(change, item=item))}")


def _described(change: "Change") -> str:
    from prudens.cli.rows import readable

    if change.before is None:
        return f"{change.item}: {readable(change.after)} added"
    if change.after is None:
        return f"{change.item}: {readable(change.before)} removed"
    before, after = readable(change.before), readable(change.after)
    if before == after:
        before, after = repr(change.before), repr(change.after)
    return f"{change.item}: {before} -> {after}"
