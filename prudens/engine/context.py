"""What a step sees of a run, and what it hands back."""

import hashlib
import pickle
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar, cast

import pandas as pd
import pyarrow as pa

from prudens.engine.gather import model_result
from prudens.engine.stage import Outcome, Output, Stage, Step, digest
from prudens.schemas.errors import PrudensError, UndeclaredUse
from prudens.schemas.notes import Breach, Note
from prudens.schemas.reasons.run import NO_DATA
from prudens.schemas.registry import declared_settings, products_behind
from prudens.schemas.results import DATA, ResultTable
from prudens.schemas.results.conform import Rows, conform
from prudens.schemas.settings.section import Section
from prudens.schemas.spec import ModelSpec, Product
from prudens.warehouse.files import replacing
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.runs import load_run, split_run_id
from prudens.warehouse.store import Warehouse
from prudens.warehouse.versions import Choice, read_choices

_T = TypeVar("_T")
_S = TypeVar("_S", bound=Section)
# The methods of `Inputs` that take a dataset's name first, and those that read one dataset.
_BY_NAME = (
    *("has", "frame", "wide", "snapshot", "view", "snapshot_view"),
    *("reporters", "latest_dates", "converts"),
)
_OF_ONE = {"entities": "entities", "stated_sheets": "balance_sheets"}


class Skipped(Exception):
    """Raised when a model has nothing to work on. Its notes are kept, and the run succeeds."""

    def __init__(self, note: Note) -> None:
        super().__init__(note.reason)
        self.note = note


class Context:
    """One step's handle on the run: its data, its settings, and where its results go.

    It gives only the datasets, settings, products and tables that its model or product declares.
    """

    def __init__(
        self,
        stage: Stage,
        step: Step,
        declared: ModelSpec | Product[Any],
        output: Output,
        outcome_of: Callable[[Product[Any]], Outcome],
    ) -> None:
        self._stage, self._step, self._declared = stage, step, declared
        self._outcome_of = outcome_of
        self.model = declared.name
        self.data = _declared_inputs(stage.inputs, declared)
        self.settings = stage.settings.limited_to(declared_settings(declared))
        self.output = output

    @property
    def as_of(self) -> date:
        return self.data.as_of

    @property
    def scratch(self) -> Path:
        """A folder that this model's steps share. It is removed when the run ends."""
        return self._stage.scratch(self._step)

    @property
    def in_backfill(self) -> bool:
        """Whether the run is part of a backfill. This may change a note, but never a number."""
        return self._stage.plan.trigger == "backfill"

    def section(self, kind: type[_S]) -> _S:
        """Return a model's table of settings, given its class."""
        return self.settings.section(kind)

    def seed(self, name: str) -> int:
        """Return a seed for one unit of work, the same whatever else runs and in any order."""
        hashed = hashlib.sha256(f"{self.settings.seed}/{name}".encode()).digest()
        return int.from_bytes(hashed[:8], "big") >> 1

    def require(self, *alternatives: Sequence[str]) -> None:
        """Skip the model unless each dataset of one of these sets has a visible row."""
        if alternatives and not any(all(map(self.data.has, names)) for names in alternatives):
            datasets = " / ".join(" + ".join(names) for names in alternatives)
            raise Skipped(NO_DATA.note(self.model, datasets=datasets, day=self.as_of))

    def use(self, product: Product[_T]) -> _T:
        """Return a product's value, and take on its notes. Its failure becomes this step's."""
        if product not in products_behind(self._declared):
            raise UndeclaredUse(f"{self.model} uses '{product.name}', which is not in its `uses`")
        outcome = self._outcome_of(product)
        self.note(*outcome.output.notes)
        if outcome.failure:
            raise PrudensError(outcome.failure)
        if outcome.skipped:
            raise Skipped(outcome.skipped)
        return cast(_T, outcome.value)

    def write(self, table: ResultTable, rows: Rows) -> None:
        """Add rows: a DataFrame, a dict of columns, or a list of dicts. None is an empty cell."""
        if table not in self._spec.tables:
            raise UndeclaredUse(f"{self.model} writes {table.name}, which is not in its `tables`")
        self.output.tables.setdefault(table.name, []).append(conform(table, rows))

    def read(self, table: ResultTable) -> pd.DataFrame:
        """Read a table of this run, in the order of its key.

        It holds what this model has written in earlier phases and in this step, and the rows of the
        models that it runs after. If one of those failed, so does this one.
        """
        pieces = [table.arrow_schema.empty_table()]
        for model in self._writers(table, [self.model, *self._spec.after], "after"):
            if model == self.model:
                for output in (*self._earlier_outputs, self.output):
                    pieces += output.tables.get(table.name, [])
                continue
            result = model_result(self._stage, model)
            if result.status == "failed":
                raise PrudensError(
                    f"It reads the results of {model}, which failed. Mend that first."
                )
            pieces.append(result.tables.get(table.name, pieces[0]))
        return _frame(pa.concat_tables(pieces), table.key)

    def read_earlier(self, table: ResultTable, since: date = date.min) -> pd.DataFrame:
        """Read a table of the earlier dates' official runs, with their `run_id` and `as_of`.

        The runs are those that the plan names, so a later version of a past date changes nothing.
        Those dated before `since` are not opened.
        """
        warehouse, pinned = self._stage.warehouse, self._stage.plan.earlier
        choices = [
            Choice(load_run(warehouse, name), False, table.owner_column, (*table.owned_by(model),))
            for model in self._writers(table, self._spec.earlier, "earlier")
            for name in pinned.get(model, [])
            if split_run_id(name)[0] >= since.isoformat()
        ]
        known = Warehouse(warehouse.root, {table.name: table})
        return _frame(read_choices(known, table.name, choices), ("as_of", *table.key))

    def note(self, *notes: Note) -> None:
        self.output.notes.extend(notes)

    def breach(self, breach: Breach) -> None:
        if isinstance(self._declared, Product):
            raise UndeclaredUse(f"'{self.model}' is a product, and cannot find a breach")
        self.output.breaches.append(breach)

    def keep(self, name: str, value: object) -> None:
        """Leave a value for this model's later phases."""
        with replacing(self.scratch / f"{digest(name)}.kept", durable=False) as draft:
            draft.write_bytes(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

    def kept(self, name: str) -> Any:
        """Return a value that an earlier phase of this model left."""
        return pickle.loads((self.scratch / f"{digest(name)}.kept").read_bytes())

    @cached_property
    def _earlier_outputs(self) -> list[Output]:
        return list(self._stage.outputs_before(self._step))

    @property
    def _spec(self) -> ModelSpec:
        if isinstance(self._declared, Product):
            raise UndeclaredUse(f"'{self.model}' is a product, and has no tables")
        return self._declared

    def _writers(self, table: ResultTable, models: Sequence[str], field: str) -> list[str]:
        if writers := list(filter(table.is_written_by, models)):
            return writers
        raise UndeclaredUse(f"{self.model} reads {table.name}, whose model is not in its `{field}`")


@dataclass(frozen=True)
class Steps:
    """A model's computation. Each call is one Prefect task, and may be repeated after a fault.

    `start` may return the names of parts, such as banks. They are shown in Prefect, so never a
    borrower's. `part` then runs once for each, concurrently, and `finish` after them all.
    """

    start: Callable[[Context], Sequence[str] | None]
    part: Callable[[Context, str], None] | None = None
    finish: Callable[[Context], None] | None = None


class _DeclaredInputs:
    """Stands for `Inputs`, and refuses any dataset but these."""

    def __init__(self, inputs: Inputs, datasets: Collection[str], user: str) -> None:
        self._inputs, self._datasets, self._user = inputs, datasets, user
        self.layers = {name: own for name, own in inputs.layers.items() if name in datasets}

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._inputs, name)
        if name in _OF_ONE:
            self._declared(_OF_ONE[name])
        if name in _BY_NAME:
            return lambda dataset, *rest, **named: found(self._declared(dataset), *rest, **named)
        return found

    def _declared(self, dataset: str) -> str:
        if dataset not in self._datasets:
            raise UndeclaredUse(f"{self._user} reads {dataset}, which it does not declare")
        return dataset


def _declared_inputs(inputs: Inputs, user: ModelSpec | Product[Any]) -> Inputs:
    if isinstance(user, Product):
        code, datasets = user.compute, user.datasets
    else:
        code, datasets = user.steps, [*user.optional_datasets, *chain(*user.needs)]
    # Plug-ins were released without having to declare theirs, and the data step checks them all.
    if not code.startswith("prudens.") or user.name == DATA:
        return inputs
    return cast(Inputs, _DeclaredInputs(inputs, datasets, user.name))


def _frame(rows: pa.Table, key: Sequence[str]) -> pd.DataFrame:
    frame: pd.DataFrame = rows.to_pandas(date_as_object=False)
    return frame.sort_values(list(key), ignore_index=True)
