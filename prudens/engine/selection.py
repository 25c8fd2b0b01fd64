"""Picking a result table's versions, banks and columns, for `show` and for notebooks."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from datetime import date
from functools import reduce
from operator import or_

import pyarrow as pa
import pyarrow.compute as pc

from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold, suggestion
from prudens.schemas.notes import listing
from prudens.schemas.records import Plan
from prudens.schemas.results import ResultTable
from prudens.warehouse.batches import stored_files
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.summaries import institutions
from prudens.warehouse.versions import Choice, Versions

# Result tables name a bank or a counterparty in these columns, and in those that say so.
_NAMING = (
    *("bank", "holder", "lender", "borrower", "trigger"),
    *("entity", "other_entity", "given", "portfolio", "subject"),
)


def table_named(tables: Mapping[str, ResultTable], name: str) -> ResultTable:
    if name not in tables:
        own = [each.name for each in tables.values() if each.model == name and each.is_main]
        hint = f"That model's main ones are {', '.join(own)}." if own else suggestion(name, tables)
        raise PrudensError(f"There is no result table '{name}'. {hint}")
    return tables[name]


def choose_versions(
    versions: Versions, table: ResultTable, as_of: date | None, run: str | None
) -> list[Choice]:
    """Return where a table's rows come from: one run, or a date's official versions."""
    named, model = versions.find(run or (str(as_of) if as_of else None)), table.model
    if run:
        has_table = (not model or named.done(model)) and not named.predates(table.since)
        choices = [Choice(named, versions.is_approved(named))] if has_table else []
    else:
        choices = versions.choose(table.name, named.as_of)
    if not choices and named.predates(table.since):
        raise PrudensError(
            f"Run {named.run_id} is older than the table {table.name}, which came with release "
            f"{table.since}. Run its date again to store one."
        )
    if not choices:
        state = f": {model} was {named.statuses.get(model, 'not run')}" if model else ""
        raise PrudensError(
            f"Run {named.run_id} has no {table.name}{state.replace('was failed', 'failed')}. "
            f"`prudens show notes --run {named.run_id}` says why; --as-of picks another date."
        )
    return choices


def of_banks(
    project: Project, run: Plan, table: ResultTable, rows: pa.Table, spellings: Sequence[str]
) -> pa.Table:
    """Keep the rows that name any of these entities, in any spelling that a stored run knew."""

    def entity(spelling: str) -> str:
        warehouse, settings = project.warehouse, project.models.settings_of(run)
        files = stored_files(warehouse, run.inputs)
        with (
            warehouse.scratch() as spill,
            closing(Inputs(files, run.as_of, settings, spill)) as data,
        ):
            return one_of(institutions(data), data.spellings.entity(spelling))

    return naming(table, rows, spellings, entity)


def naming(
    table: ResultTable, rows: pa.Table, spellings: Sequence[str], entity: Callable[[str], str]
) -> pa.Table:
    """Keep the rows that name any of these entities, whatever their case, accents and spaces.

    `entity` is asked for a name that the rows lack. It resolves an alias, and refuses a typo.
    """
    if not spellings:
        return rows
    columns = [
        each.name
        for each in table.columns
        if (each.names_entity or each.name in _NAMING)
        and each.kind == "text"
        and not each.confidential
    ]
    if not columns:
        raise PrudensError(f"{table.name} is not by bank: none of its columns names one.")
    present = {name for column in columns for name in rows[column].drop_null().unique().to_pylist()}
    folds = set(map(fold, present))
    wanted = {
        fold(spelling if fold(spelling) in folds else entity(spelling)) for spelling in spellings
    }
    names = pa.array([name for name in present if fold(name) in wanted], pa.string())
    return rows.filter(reduce(or_, (pc.field(column).isin(names) for column in columns)))


def one_of(known: Collection[str], spelling: str) -> str:
    """Return the entity that is meant, or refuse with the names that come near."""
    if found := next((name for name in known if fold(name) == fold(spelling)), None):
        return found
    raise PrudensError(
        f"'{spelling}' is no bank or counterparty in the data. {nearest_names(spelling, known)}"
    )


def of_columns(
    table: ResultTable, rows: pa.Table, columns: Sequence[str], borrowers: bool
) -> pa.Table:
    """Keep the named columns, or else all but, unless asked for, borrowers' identifiers."""
    for name in columns:
        if name not in rows.column_names:
            hint = suggestion(name, rows.column_names)
            raise PrudensError(f"{table.name} has no column '{name}'. {hint}")
    if columns:
        return rows.select(list(dict.fromkeys(columns)))
    return rows if borrowers else rows.drop_columns(table.confidential)


def nearest_names(spelling: str, known: Collection[str]) -> str:
    """Offer the names that hold what was typed, or else the nearest."""
    if holding := sorted(name for name in known if fold(spelling) in fold(name)):
        return (
            f"Names that contain it: {listing(holding)}."
            if holding[1:]
            else f"Did you mean '{holding[0]}'?"
        )
    return suggestion(spelling, known)
