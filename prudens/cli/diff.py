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
    figures = figure_changes(versions.warehouse, *runs)
    if form is not Format.table:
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
    # From one date to the next nearly every cell differs, and examples would fill ten screens.
    print_figures(figures, _SHOWN_PER_TABLE if runs[0].as_of == runs[1].as_of else 0)
    if figures:
        remark(f"`--format csv` lists every change, and `prudens explain {a} {b}` says why.")
    else:
        say("Same figures.")


def _print_headlines(models: list["ModelMoves"]) -> None:
    """Show the system's figures that differ."""
    lines = 0
    for model in models:
        moves = [move for move in model.moves if not move.figure.subject and move.change != 0]
        # The lineage tells of a model that only one run has.
        if not (moves and model.before.done(model.model) and model.after.done(model.model)):
            continue
        say(model.title, "bold")
        for move in moves:
            say(move_line(move, move.figure.label, 2))
        lines += len(moves)
    if lines:
        say()


def print_figures(figures: dict[str, list["Change"]], examples: int = _SHOWN_PER_TABLE) -> None:
    """Count each table's changes, and show a few."""
    for table, changes in figures.items():
        added = sum(change.before is None and change.after == "row" for change in changes)
        removed = sum(change.after is None and change.before == "row" for change in changes)
        changed = len(changes) - added - removed
        counts = {"cells changed": changed, "rows added": added, "rows removed": removed}
        say(
            f"{table}: " + ", ".join(f"{n:,} {what}" for what, n in counts.items() if n),
            "bold" if examples else None,
        )
        # The largest moves in figures first; their errors and the reworded sentences last.
        ranked = sorted(
            changes,
            key=lambda c: (c.item.endswith("_se"), isinstance(c.after, str), -c.relative_size),
        )
        for change in ranked[:examples]:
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
