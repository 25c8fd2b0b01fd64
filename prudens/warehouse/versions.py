"""Which version of a date to show: the approved one, or else the newest that has the figures."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pyarrow as pa
import pyarrow.compute as pc

from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import parse_date
from prudens.schemas.records import Approval, Run
from prudens.schemas.results import DATA, MODELS, RESULT_TABLES
from prudens.warehouse.approvals import list_approvals
from prudens.warehouse.runs import list_runs, read_table
from prudens.warehouse.store import Warehouse

# Tables that several models write: the column that tells whose a row is, and each one's values.
_SHARED: dict[str, tuple[str, dict[str, list[str]]]] = {
    "pds": ("source", {"stability": ["cds", "supplied"], "merton": ["merton"]}),
    "breaches": ("model", {model: [model] for model in MODELS}),
    "notes": ("model", {model: [model] for model in (*MODELS, DATA)}),
}


@dataclass(frozen=True)
class Choice:
    """A run to take a table's rows from: all of them, or those whose `column` is in `values`."""

    run: Run
    approved: bool
    column: str = ""
    values: tuple[str, ...] = ()


class Versions:
    """The runs and approvals of a warehouse, as they stand when this is made."""

    def __init__(self, warehouse: Warehouse) -> None:
        self.warehouse = warehouse
        self.runs = list_runs(warehouse)
        self.approvals: dict[date, Approval] = {a.as_of: a for a in list_approvals(warehouse)}
        self.by_date: dict[date, list[Run]] = defaultdict(list)
        for run in self.runs:
            self.by_date[run.as_of].append(run)
        self.dates = list(self.by_date)

    def is_approved(self, run: Run) -> bool:
        approval = self.approvals.get(run.as_of)
        return approval is not None and approval.run_id == run.run_id

    def official(self, as_of: date, model: str | None = None) -> Run | None:
        """A date's approved run, or else its newest; with `model`, among those where it is done."""
        runs = self.by_date.get(as_of, [])
        return self._best(run for run in runs if model is None or run.statuses.get(model) == "done")

    def _last_attempt(self, as_of: date, model: str) -> Run | None:
        return self._best(
            run for run in self.by_date.get(as_of, []) if model in (*run.models, DATA)
        )

    def _best(self, runs: Iterable[Run]) -> Run | None:
        return max(runs, key=lambda run: (self.is_approved(run), run.version), default=None)

    def find(self, reference: str | None) -> Run:
        """A run by its id, or the official one of a date, or of the latest date."""
        if not self.runs:
            raise PrudensError("There are no runs yet. Make one with `prudens run --as-of DATE`.")
        found: Run | None = None
        if reference is None:
            # A run cannot be deleted, so one of a mistyped year must not stay the latest for ever.
            plausible = [day for day in self.dates if day.year <= date.today().year + 1]
            found = self.official((plausible or self.dates)[-1])
        elif re.fullmatch(r".+-v\d+", reference):
            found = next((run for run in self.runs if run.run_id == reference), None)
        elif re.match(r"\d{4}\D", reference):
            found = self.official(parse_date(reference))
        if found is None:
            raise PrudensError(
                f"There is no run '{reference}'. Give an id such as {self.runs[-1].run_id}, "
                "or a date; `prudens runs` lists them."
            )
        return found

    def choose(self, table: str, as_of: date) -> list[Choice]:
        """Where a table's rows for one date come from; empty if no version has them."""
        if table not in _SHARED:
            run = self.official(as_of, RESULT_TABLES[table].model or None)
            return [Choice(run, self.is_approved(run))] if run else []
        column, owners = _SHARED[table]
        values: dict[str, list[str]] = defaultdict(list)
        for model, owned in owners.items():
            # Notes go with the figures shown, and also say why a later attempt has none.
            attempt = self._last_attempt(as_of, model) if table == "notes" else None
            for name in {run.run_id for run in (self.official(as_of, model), attempt) if run}:
                values[name] += owned
        return [
            Choice(run, self.is_approved(run), column, tuple(values[run.run_id]))
            for run in self.by_date.get(as_of, [])
            if run.run_id in values
        ]

    def choose_history(self, table: str) -> list[Choice]:
        return [choice for as_of in self.dates for choice in self.choose(table, as_of)]

    def read(self, table: str, choices: list[Choice]) -> pa.Table:
        pieces = [RESULT_TABLES[table].stored.arrow_schema.empty_table()]
        for choice in choices:
            rows = read_table(self.warehouse, choice.run, table)
            if choice.column:
                rows = rows.filter(pc.is_in(rows[choice.column], pa.array(choice.values)))
            pieces.append(rows)
        return pa.concat_tables(pieces)
