"""One run's results, as everything in this package receives them."""

import pkgutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow as pa

from prudens.report.headlines import headline_rows
from prudens.report.rows import Row, Tables
from prudens.report.view_parts import OTHER, View
from prudens.schemas.records import Approval, Revision, Run
from prudens.schemas.registry import Registry
from prudens.schemas.results import DATA, ResultTable
from prudens.schemas.results.common import HEADLINES

SEVERITIES = ("error", "alert", "warning", "info")


class Results(Tables):
    """A stored run, with its tables and its models. A table is empty if its model wrote none."""

    def __init__(
        self,
        run: Run,
        registry: Registry,
        definitions: Mapping[str, ResultTable],
        read: Callable[[str], pa.Table],
        approval: Approval | None = None,
        revisions: Callable[[], list[Revision]] = list,
    ) -> None:
        super().__init__(read, registry.settings_of(run))
        self.run, self.registry, self.approval = run, registry, approval
        self.definitions, self._revisions = definitions, revisions
        self._headlines: dict[str, list[Row]] = {}

    @cached_property
    def revisions(self) -> list[Revision]:
        """The revision of the run's date, if a newer version differs from the approved one."""
        return self._revisions()

    @cached_property
    def models(self) -> list[str]:
        """The models that the project had when the run was made, in the order of the report."""
        known = self.run.known_models
        return [name for name in self.registry.specs if name in known]

    def done(self, model: str) -> bool:
        return self.run.done(model)

    def view(self, model: str) -> "View[Results, Any]":
        """Return how a model is shown. One that has no view, or is not here, gets the defaults."""
        spec = self.registry.data if model == DATA else self.registry.specs.get(model)
        view: View[Results, Any] = pkgutil.resolve_name(spec.view) if spec and spec.view else View()
        return view

    def views(self) -> Iterator["View[Results, Any]"]:
        """Yield the view of each model that is done, and of the step that every run has."""
        return map(self.view, filter(self.done, (DATA, *self.models)))

    def lead_place(self, model: str) -> int:
        """Return the lowest place that a model asks for on the first page."""
        return min(self.view(model).leads.values(), default=OTHER)

    def headlines(self, model: str) -> list[Row]:
        """Return a model's rows of `headlines`, the leading one first."""
        if model not in self._headlines:
            self._headlines[model] = self._read_headlines(model)
        return list(self._headlines[model])

    def _read_headlines(self, model: str) -> list[Row]:
        if not self.run.predates(HEADLINES.since):
            rows = self.rows(HEADLINES.name, model=model)
        elif self.done(model):
            rows = [Row(**cells) for cells in headline_rows(self.registry.specs[model], self)]
        else:
            rows = []
        return sorted(rows, key=lambda row: (row.place, row.subject or ""))

    def breaches(self) -> list[Row]:
        """Return the run's breaches by rule, the gravest first, and the worst of each first."""
        leading = self.registry.leading_rules
        declared = {each.code: place for place, each in enumerate(self.registry.reasons)}
        places = {model: self.lead_place(model) for model in self.models if self.done(model)}

        def key(row: Row) -> tuple[object, ...]:
            rule = places.get(row.model, 0), declared.get(row.rule, 0), row.rule
            return row.rule not in leading, rule, _worst_first(row)

        return sorted(self.rows("breaches"), key=key)

    def deciding_settings(self, model: str) -> dict[str, object]:
        """Return every setting that a model's figures depend on, by its dotted name."""
        return self.registry.deciding_settings(self.settings, model)

    def notes_by_severity(self) -> pd.DataFrame:
        return self["notes"].sort_values(
            "severity", key=lambda levels: levels.map(SEVERITIES.index), kind="stable"
        )


def _worst_first(breach: Row) -> tuple[float, float]:
    """Return a sorting key: how many times a breach passes its limit, and then by how much."""
    low, high = sorted((breach.value, breach.limit))
    return -(high / low if low > 0 else float("inf")), low - high


@dataclass(frozen=True)
class Period:
    """A reporting date: its official run, and for each model the version that has its figures."""

    official: Results
    by_model: dict[str, Results]

    @property
    def as_of(self) -> date:
        return self.official.run.as_of
