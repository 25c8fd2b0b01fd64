"""Which version of a date to show: the approved one, or else the newest that has the figures."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import parse_date
from prudens.schemas.records import Approval, Run
from prudens.schemas.results import DATA
from prudens.schemas.results.common import NOTES
from prudens.warehouse.approvals import list_approvals
from prudens.warehouse.folders import stray_folders
from prudens.warehouse.runs import (
    damaged_tables,
    read_runs,
    read_table,
    split_run_id,
    with_stored_tables,
)
from prudens.warehouse.sealed import Damaged
from prudens.warehouse.store import Warehouse


@dataclass(frozen=True)
class Choice:
    """A run to take a table's rows from: all of them, or those whose `column` is in `values`."""

    run: Run
    approved: bool
    column: str = ""
    values: tuple[str, ...] = ()


class Versions:
    """The runs and approvals of a warehouse, as they stand when this is made.

    What is damaged is left out, with a warning. No older version takes its place unasked.
    """

    def __init__(self, warehouse: Warehouse) -> None:
        self._warehouse = warehouse
        self.runs, self._unreadable = read_runs(warehouse)
        self.approvals: dict[date, Approval] = {a.as_of: a for a in list_approvals(warehouse)}
        self.by_date: dict[date, list[Run]] = defaultdict(list)
        for run in self.runs:
            self.by_date[run.as_of].append(run)
        strays = [Damaged(folder, "is a stray folder") for folder in stray_folders(warehouse)]
        # What is wrong with the folders and records. Tables are checked when they are wanted.
        self.damage = [*self._unreadable.values(), *strays]
        for damage in self.damage:
            damage.warn()

    @cached_property
    def dates(self) -> list[date]:
        """The dates whose official runs are undamaged."""

        def is_whole(day: date) -> bool:
            models = {model for run in self.by_date[day] for model in run.models}
            runs = {r.run_id: r for model in (None, *models) if (r := self.official(day, model))}
            return bool(runs) and all(map(self.is_intact, runs.values()))

        return list(filter(is_whole, self.by_date))

    @cached_property
    def warehouse(self) -> Warehouse:
        """The warehouse, with the definition of every table that these runs hold."""
        known = self._warehouse
        for run in reversed(self.runs):
            unknown = run.rows.keys() - known.tables.keys()
            if unknown and self.is_intact(run, *unknown):
                known = with_stored_tables(known, run)
        return known

    def is_intact(self, run: Run, *tables: str) -> bool:
        """Tell whether some tables of a run, by default all, match their hashes. Warn if not."""
        found = damaged_tables(self._warehouse, run, *tables)
        for damage in found:
            damage.warn()
        return not found

    def _damaged_record(self, as_of: date) -> Damaged | None:
        """Return the damage to an unreadable run that may be this date's official one."""
        approved = approval.run_id if (approval := self.approvals.get(as_of)) else None
        for name, damage in self._unreadable.items():
            day, version = split_run_id(name)
            if day == str(as_of) and not any(
                (self.is_approved(run), run.version) > (name == approved, version)
                and run.status == "complete"
                and set(run.models) >= set(run.known_models)
                for run in self.by_date.get(as_of, [])
            ):
                return damage
        return None

    def approval_of(self, run: Run) -> Approval | None:
        """Return the run's approval, unless it has none or a later one has replaced it."""
        approval = self.approvals.get(run.as_of)
        return approval if approval and approval.run_id == run.run_id else None

    def is_approved(self, run: Run) -> bool:
        return self.approval_of(run) is not None

    def official(self, as_of: date, model: str | None = None) -> Run | None:
        """A date's approved run, or else its newest; with `model`, among those where it is done."""
        runs = [] if self._damaged_record(as_of) else self.by_date.get(as_of, [])
        return self._best(run for run in runs if model is None or run.done(model))

    def _last_attempt(self, as_of: date, model: str) -> Run | None:
        return self._best(
            run for run in self.by_date.get(as_of, []) if model in (*run.models, DATA)
        )

    def _best(self, runs: Iterable[Run]) -> Run | None:
        return max(runs, key=lambda run: (self.is_approved(run), run.version), default=None)

    def find(self, reference: str | None) -> Run:
        """A run by its id, or the official one of a date, or of the latest date."""
        if reference in self._unreadable:
            raise self._unreadable[reference]
        if not self.runs:
            raise PrudensError("There are no runs yet. Make one with `prudens run --as-of DATE`.")
        found: Run | None = None
        if reference is None:
            # A run cannot be deleted, so one of a mistyped year must not stay the latest for ever.
            days = [*self.by_date, *(parse_date(split_run_id(n)[0]) for n in self._unreadable)]
            plausible = [day for day in days if day.year <= date.today().year + 1]
            found = self.find(str(max(plausible or days)))
        elif re.fullmatch(r".+-v\d+", reference):
            found = next((run for run in self.runs if run.run_id == reference), None)
        elif re.match(r"\d{4}\D", reference):
            if damage := self._damaged_record(parse_date(reference)):
                raise damage
            found = self.official(parse_date(reference))
        if found is None:
            raise PrudensError(
                f"There is no run '{reference}'. Give an id such as {self.runs[-1].run_id}, "
                "or a date; `prudens runs` lists them."
            )
        return found

    def choose(self, table: str, as_of: date) -> list[Choice]:
        """Return the runs from which to take a table's rows for one date, if any has them."""
        definition, runs = self.warehouse.tables[table], self.by_date.get(as_of, [])
        if definition.model:
            run = self.official(as_of, definition.model)
            has_table = run and not run.predates(definition.since)
            return [Choice(run, self.is_approved(run))] if run and has_table else []
        values: dict[str, list[str]] = defaultdict(list)
        models = dict.fromkeys(model for run in runs for model in (*run.models, DATA))
        for model in filter(definition.is_written_by, models):
            # Notes go with the figures shown, and also say why a later attempt has none.
            attempt = self._last_attempt(as_of, model) if table == NOTES.name else None
            for name in {run.run_id for run in (self.official(as_of, model), attempt) if run}:
                values[name] += definition.owned_by(model)
        return [
            Choice(run, self.is_approved(run), definition.owner_column, tuple(values[run.run_id]))
            for run in runs
            if run.run_id in values and not run.predates(definition.since)
        ]

    def choose_history(self, table: str) -> list[Choice]:
        by_date = [self.choose(table, day) for day in self.by_date if not self._damaged_record(day)]
        whole = [each for each in by_date if all(self.is_intact(c.run, table) for c in each)]
        return [choice for choices in whole for choice in choices]

    def read(self, table: str, choices: list[Choice]) -> pa.Table:
        return read_choices(self.warehouse, table, choices)


def read_choices(warehouse: Warehouse, table: str, choices: list[Choice]) -> pa.Table:
    pieces = [warehouse.tables[table].stored.arrow_schema.empty_table()]
    for choice in choices:
        rows = read_table(warehouse, choice.run, table)
        if choice.column:
            rows = rows.filter(pc.is_in(rows[choice.column], pa.array(choice.values, pa.string())))
        pieces.append(rows)
    return pa.concat_tables(pieces, promote_options="default")
