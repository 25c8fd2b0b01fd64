"""`explain`."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import RUN_HELP, Format, FormatOption, chosen_models, open_project
from prudens.cli.console import remark, say
from prudens.cli.moves import change_in_words, line_width, move_line, name_of

if TYPE_CHECKING:
    from prudens.engine.explain import ModelMoves
    from prudens.report.explanations import Explanation
    from prudens.report.moves import Move

_MOST_SUBJECTS = 3


def explain(
    context: typer.Context,
    a: Annotated[str, typer.Argument(metavar="A", help=RUN_HELP)],
    b: Annotated[str, typer.Argument(metavar="B", help=RUN_HELP)],
    only: Annotated[
        list[str] | None, typer.Option(metavar="MODEL", help="This model alone. Repeatable.")
    ] = None,
    bank: Annotated[
        str | None, typer.Option(metavar="NAME", help="The figures of one bank or other entity.")
    ] = None,
    form: FormatOption = Format.table,
) -> None:
    """Say why each headline figure moved between two runs."""
    from prudens.engine.explain import headline_moves, moves_of
    from prudens.warehouse.versions import Versions

    project = open_project(context)
    versions = Versions(project.warehouse)
    models = headline_moves(project, versions, (a, b), chosen_models(project, only), remark)
    if bank is not None:
        models = moves_of(bank, models)
    if form is not Format.table:
        _print_rows(models, form)
        return
    runs = versions.find(a).run_id, versions.find(b).run_id
    unit = models[0].after.settings.currency if models else ""
    say(" -> ".join(runs) + (f"; amounts in {unit}" if unit else ""), "bold")
    for model in models:
        _print_model(model, runs)
    if not models:
        say("Neither run has a headline figure.")
    elif bank is None:
        remark("\n`--bank NAME` gives one entity's figures, and `--format csv` gives all.")


def _print_model(model: ModelMoves, runs: tuple[str, str]) -> None:
    from prudens.report.explanations import NO_SPLIT

    sides = model.before, model.after
    used = tuple(side.run.run_id for side in sides)
    say("\n" + model.title + ("" if used == runs else f" ({' -> '.join(used)})"), "bold")
    if absent := [side.run.run_id for side in sides if not side.done(model.model)]:
        _print_indented(f"Run {absent[0]} has no results for it.", 2)
        return
    if settings := model.explainer.changed_settings:
        _print_indented(f"Changed settings: {', '.join(settings)}.", 2)
    groups: dict[str, list[Move]] = defaultdict(list)
    for move in model.moves:
        groups[move.figure.name].append(move)
    told: set[str] = set()
    if not model.after.registry.specs[model.model].causes:
        _print_indented(NO_SPLIT, 2)
    for moves in groups.values():
        reasons = _print_subjects(model, moves) if len(moves) > 1 else _print_move(model, moves[0])
        for reason in sorted(reasons - {"", NO_SPLIT}):
            _print_indented(
                "Not split, as above." if reason in told and len(reason) > 60 else reason, 6
            )
        told |= reasons


def _print_move(model: ModelMoves, move: Move) -> set[str]:
    """Show a figure with a line for each cause, and return the reason if it is not split."""
    label = move.figure.label + (f": {name_of(move)}" if move.figure.subject else "")
    say(move_line(move, label, 2))
    if not move.change:
        return set()
    found = model.explainer.explain(move.figure.name, move.figure.stored_subject)
    for name, shown in _parts(move, found):
        say(move_line(None, name, 6, shown), "cyan")
    return {found.reason}


def _print_subjects(model: ModelMoves, moves: list[Move]) -> set[str]:
    """Show one measure's largest moves and count the rest. Return why any is not split."""
    moved = sorted((move for move in moves if move.change), key=lambda m: -abs(m.change or 0))
    counts = {
        "moved": len(moved),
        "unchanged": sum(move.change == 0 for move in moves),
        "only in A": sum(move.after is None for move in moves),
        "only in B": sum(move.before is None for move in moves),
    }
    tally = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    most = f"; the largest {_MOST_SUBJECTS}" if len(moved) > _MOST_SUBJECTS else ""
    _print_indented(f"{moves[0].figure.label} ({tally}{most})", 2, None)
    reasons = set()
    for move in moved[:_MOST_SUBJECTS]:
        say(move_line(move, name_of(move), 4))
        found = model.explainer.explain(move.figure.name, move.figure.stored_subject)
        if parts := [f"{name} {shown}" for name, shown in _parts(move, found)]:
            # A cause is kept on one line with its figure.
            _print_indented(", ".join(part.replace(" ", "\0") for part in parts), 6, "cyan")
        reasons.add(found.reason)
    return reasons


def _parts(move: Move, found: Explanation) -> Iterator[tuple[str, str]]:
    """Yield the causes, the largest first, then the remainders. Leave out what shows as nothing."""
    parts = sorted(found.causes.items(), key=lambda part: -abs(part[1]))
    parts += [(f"remainder: {name}", part) for name, part in found.remainders.items()]
    scale = max(map(abs, [found.change, *(part for _, part in parts)]))
    nothing = change_in_words(0.0, move.figure.kind, scale)
    for name, part in parts:
        if (shown := change_in_words(part, move.figure.kind, scale)) != nothing:
            yield name, shown


def _print_indented(text: str, indent: int, style: str | None = "dim") -> None:
    margin = " " * indent
    lines = textwrap.fill(
        text,
        line_width(),
        initial_indent=margin,
        subsequent_indent=margin,
        break_on_hyphens=False,
    )
    say(lines.replace("\0", " "), style)


def _print_rows(models: Sequence[ModelMoves], form: Format) -> None:
    import pyarrow as pa

    from prudens.cli.rows import print_rows

    numbers = ("before", "after", "change", "part")
    names = ("model", "measure", "subject", "kind", *numbers[:3], "cause", "part", "is_remainder")
    types = dict.fromkeys(numbers, pa.float64()) | {"is_remainder": pa.bool_()}
    schema = pa.schema([(name, types.get(name, pa.string())) for name in (*names, "note")])
    rows = [row for model in models for move in model.moves for row in _rows_of(model, move)]
    print_rows(pa.Table.from_pylist(rows, schema), form)


def _rows_of(model: ModelMoves, move: Move) -> list[dict[str, object]]:
    figure = move.figure
    common: dict[str, object] = {
        "model": model.model,
        "measure": figure.name,
        "subject": figure.stored_subject or None,
        "kind": figure.kind,
        **dict(zip(("before", "after"), move.values, strict=True)),
        "change": move.change,
    }
    if move.change is None:
        return [common | {"note": f"Only run {'B' if move.before is None else 'A'} has it."}]
    found = model.explainer.explain(figure.name, figure.stored_subject)
    common["note"] = found.reason or None
    return [
        common | {"cause": name, "part": part, "is_remainder": parts is found.remainders}
        for parts in (found.causes, found.remainders)
        for name, part in parts.items()
    ] or [common]
