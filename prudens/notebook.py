"""A project for notebooks, as `prudens.open` returns it. Nothing here stores anything."""

import logging
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import cached_property
from os import PathLike, fspath
from typing import Any

import pandas as pd
import pyarrow as pa

from prudens.engine import selection
from prudens.engine.draft import compute_draft
from prudens.engine.draft_changes import DraftChanges, draft_changes
from prudens.engine.draft_summary import summarise_draft
from prudens.engine.listings import run_list, table_list
from prudens.engine.project import Project
from prudens.engine.results import load_period
from prudens.report.results import Results
from prudens.report.revisions import revision_lines
from prudens.report.summary import Summary
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.periods import parse_date
from prudens.schemas.results.common import BREACHES, HEADLINES, WORDING
from prudens.schemas.settings.overrides import Override
from prudens.warehouse.revisions import revisions
from prudens.warehouse.versions import Versions

__all__ = ["Desk", "Draft", "PrudensError"]

_Names = str | Sequence[str]
_OF_A_HEADLINE = (
    *("as_of", "subject", "value", "value_se", "value_low", "value_high"),
    *("kind", "basis", "members", "run_id"),
)
_log = logging.getLogger(__name__)


class Desk:
    """A project folder. Each call reads it anew, and so sees runs that were stored meanwhile.

    A date is a `date`, or text such as "2010-06-30", "2010-06" or "2010Q2". `bank` keeps the rows
    that name one or several banks or counterparties, and `columns` picks columns. Borrowers'
    identifiers are left out unless their column is named, or `include_borrowers` is true.
    """

    def __init__(self, folder: str | PathLike[str] = ".") -> None:
        self.folder = Project.load(fspath(folder)).folder

    def runs(self) -> pd.DataFrame:
        """Return the stored runs, with the status of each model."""
        project, versions = self._open()
        found = _frame(run_list(project.models, versions))
        return found.assign(created_at=pd.to_datetime(found["created_at"], utc=True))

    def tables(self) -> pd.DataFrame:
        """Return the list of result tables, by model and with the main ones first."""
        return _frame(table_list(self._open()[1].warehouse.tables.values()))

    def table(
        self,
        name: str,
        as_of: date | str | None = None,
        *,
        run: str | None = None,
        bank: _Names = (),
        columns: _Names = (),
        include_borrowers: bool = False,
    ) -> pd.DataFrame:
        """Return a table's official version of a date, by default the latest; or one `run`'s."""
        if as_of and run:
            raise PrudensError("Give only one of as_of and run.")
        project, versions = self._open()
        table = selection.table_named(versions.warehouse.tables, name)
        choices = selection.choose_versions(versions, table, _day(as_of) if as_of else None, run)
        _warn_of_revisions(versions, [choices[0].run.as_of])
        rows = versions.read(name, choices)
        rows = selection.of_banks(project, choices[-1].run, table, rows, _listed(bank))
        return _frame(selection.of_columns(table, rows, _listed(columns), include_borrowers))

    def history(
        self, name: str, *, bank: _Names = (), columns: _Names = (), include_borrowers: bool = False
    ) -> pd.DataFrame:
        """Return a table or a headline figure on every date, from its official version.

        A headline is named `MODEL.MEASURE`, or by its measure alone if only one model has it;
        `table("headlines")` lists them. The index is the date.
        """
        project, versions = self._open()
        latest, tables = versions.find(None), versions.warehouse.tables
        table = tables.get(name, HEADLINES)
        if name in tables:
            rows = versions.read(name, versions.choose_history(name))
        else:
            rows = _headline_history(project, versions, name)
        _warn_of_revisions(versions, None)
        rows = selection.of_banks(project, latest, table, rows, _listed(bank))
        wanted = columns and ["as_of", *_listed(columns)]
        return _frame(selection.of_columns(table, rows, wanted, include_borrowers)).set_index(
            "as_of"
        )

    def draft(
        self,
        as_of: date | str | None = None,
        settings: Mapping[str, Any] | None = None,
        *,
        only: _Names = (),
    ) -> "Draft":
        """Compute a date from `data/` as it is now; by default, the latest that has a run.

        `settings` changes some by their dotted names, as in `{"contagion.lgd": 0.5}`, and `only`
        names the models to run.
        """
        project, versions = self._open()
        changes = [Override.of(key, value) for key, value in (settings or {}).items()]
        project = project.with_settings(changes, "the draft's settings")
        if not (as_of or versions.runs):
            raise PrudensError("There are no runs yet, so give the draft's date as as_of.")
        day = _day(as_of) if as_of else versions.find(None).as_of
        results = compute_draft(project, day, project.models.chosen(_listed(only)))
        for model in results.run.failed_models:
            _log.warning("In the draft, %s failed. Its table `notes` says why.", model)
        return Draft(results, draft_changes(project, results))

    def __repr__(self) -> str:
        project, versions = self._open()
        days = sorted(versions.by_date)
        span = " to ".join(dict.fromkeys(map(str, days[:1] + days[-1:])))
        stored = (
            f"{len(versions.runs)} run(s) of {len(days)} date(s), {span}" if days else "no runs"
        )
        return (
            f"<Prudens project {project.settings.name or self.folder.name!r}: {stored}>\n"
            "Try .runs(), .tables(), .table(NAME), .history(NAME) or .draft(DATE, SETTINGS)."
        )

    def _open(self) -> tuple[Project, Versions]:
        project = Project.load(self.folder)
        return project, Versions(project.warehouse)


class Draft:
    """A run that is not stored. It prints as what differs from the official run of its date."""

    def __init__(self, results: Results, changes: DraftChanges | None) -> None:
        self._results, self._changes = results, changes
        self.as_of: date = results.run.as_of
        self.statuses: dict[str, str] = dict(results.run.statuses)

    def table(
        self, name: str, *, bank: _Names = (), columns: _Names = (), include_borrowers: bool = False
    ) -> pd.DataFrame:
        """Return one of the draft's tables, as `Desk.table` does a stored one."""
        table = selection.table_named(self._results.definitions, name)
        if table.model and not self._results.done(table.model):
            status = self.statuses.get(table.model, "not run")
            how = status if status == "failed" else f"was {status}"
            raise PrudensError(f"The draft has no {name}: {table.model} {how}.")
        rows = selection.naming(table, self._results.table(name), _listed(bank), self._absent)
        return _frame(selection.of_columns(table, rows, _listed(columns), include_borrowers))

    def changes(self) -> pd.DataFrame:
        """Return the headline figures that differ: `official`, `draft` and their `change`.

        The change is empty where the two have another level, horizon, method or unit.
        """
        names = ["model", "measure", "subject", "kind", "official", "draft", "change"]
        rows = []
        for move in self._compared.moves:
            about, change = move.figure, move.change if move.comparable else None
            rows.append(
                (about.model, about.name, about.subject or None, about.kind, *move.values, change)
            )
        return pd.DataFrame(rows, columns=names).astype(dict.fromkeys(names[4:], float))

    def breach_changes(self) -> pd.DataFrame:
        """Return each breach that `begins`, that `ends`, or that the draft leaves `untested`."""
        found, names = self._compared, [n for n in BREACHES.names if n not in WORDING[1:]]
        kinds = {
            "begins": found.new_breaches,
            "ends": found.ended_breaches,
            "untested": found.untested_breaches,
        }
        rows = [{"change": kind, **vars(row)} for kind, own in kinds.items() for row in own]
        return pd.DataFrame(rows, columns=["change", *names])

    def __repr__(self) -> str:
        return self._summary.as_text()

    @cached_property
    def _summary(self) -> Summary:
        return summarise_draft(self._results, self._changes)

    @property
    def _compared(self) -> DraftChanges:
        if self._changes is None:
            raise PrudensError(
                f"{self.as_of} has no official run to compare the draft with. "
                "Its own figures are in table('headlines')."
            )
        return self._changes

    def _absent(self, spelling: str) -> str:
        known = set(self._results["roster"]["bank"]).union(self._results["pds"]["entity"])
        return selection.one_of(known, spelling)


def _headline_history(project: Project, versions: Versions, name: str) -> pa.Table:
    # Not read from the table, which runs of release 0.1.0 lack.
    rows = [
        {**vars(row), "run_id": results.run.run_id, "as_of": day}
        for day in versions.dates
        for model, results in load_period(project, versions, day).by_model.items()
        for row in results.headlines(model)
    ]
    names = [f"{row['model']}.{row['measure']}" for row in rows]
    meant = sorted({each for each in names if name in (each, each.partition(".")[2])})
    if meant[1:]:
        raise PrudensError(f"Several models have '{name}'. Name one of {', '.join(meant)}.")
    if not meant:
        hint = suggestion(
            name, {*names, *(row["measure"] for row in rows), *versions.warehouse.tables}
        )
        raise PrudensError(f"'{name}' is neither a result table nor a headline figure. {hint}")
    own = [row for row, each in zip(rows, names, strict=True) if each in meant]
    return pa.Table.from_pylist(own, HEADLINES.stored.arrow_schema).select(_OF_A_HEADLINE)


def _warn_of_revisions(versions: Versions, days: list[date] | None) -> None:
    for each in revisions(versions, days):
        _log.warning("%s", " ".join(revision_lines(each)))


def _frame(rows: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = rows.to_pandas(date_as_object=False)
    return frame


def _listed(names: _Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _day(given: date | str) -> date:
    return given.date() if isinstance(given, datetime) else parse_date(str(given))
