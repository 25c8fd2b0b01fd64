"""Printing a result table: which of its columns a terminal gets."""

import pyarrow as pa
import pyarrow.compute as pc

from prudens.cli.arguments import Format
from prudens.cli.console import remark, say, terminal_width
from prudens.cli.rows import print_rows
from prudens.engine.selection import of_columns
from prudens.report.results import SEVERITIES
from prudens.schemas.results import ResultTable
from prudens.schemas.results.common import NOTES, WORDING

ALL = "all"
_WITH_SENTENCE = ("severity", "subject", "entity", "message")


def print_table(
    table: ResultTable,
    rows: pa.Table,
    form: Format,
    columns: list[str],
    borrowers: bool,
    history: bool,
    one_run: bool,
) -> list[str]:
    """Print a result table's rows, and return the columns that there was no room for."""
    dated = ["as_of"] if history else []
    named = [] if columns in ([], [ALL]) else [*(n for n in dated if n not in columns), *columns]
    # CSV and JSON are read by programs, and have always had every column.
    shown = of_columns(table, rows, named, borrowers or form is not Format.table)
    if named or form is not Format.table:
        print_rows(shown, form)
        unseen = [name for name in table.key if name not in named and len(rows[name].unique()) > 1]
        if named and unseen:
            remark(f"The rows also differ by {', '.join(unseen)}.")
        return []
    if table == NOTES and terminal_width():
        shown = shown.take(pc.sort_indices(pc.index_in(rows["severity"], pa.array(SEVERITIES))))
    needless = [*WORDING[1:], *(["run_id", "as_of"] if one_run and not history else [])]
    shown = shown.drop_columns([name for name in needless if name in shown.column_names])
    # A message already says what the key's codes mean, so it takes their room.
    own = _WITH_SENTENCE if "message" in table.names else (*table.key, *table.confidential)
    key = [name for name in (*dated, *own) if name in shown.column_names]
    ranked = list(dict.fromkeys([*key, *table.ranked_columns, "run_id", "as_of"]))
    left_out = print_rows(shown, form, ranked, len(key))
    while columns and left_out:
        # All were asked for, so the rest follow in further blocks, each with the key.
        say()
        shown = shown.select([*(name for name in key if name != "message"), *left_out])
        kept = shown.num_columns - len(left_out) + 1
        left_out = print_rows(shown, form, shown.column_names, kept)
    if left_out:
        remark(f"Left out, to fit: {', '.join(left_out)}.")
    return left_out
