"""A project's models, and all that follows from their declarations."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from pydantic import ConfigDict, create_model

from prudens.schemas.datasets import DATASETS, REJECTS, Dataset
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import Reason, Rule, defined_in
from prudens.schemas.reasons import GENERAL_NOTES
from prudens.schemas.records import Plan
from prudens.schemas.results import COMMON_TABLES, DATA, LINEAGE_TABLES, ResultTable
from prudens.schemas.settings import Settings
from prudens.schemas.settings.load import parse_settings
from prudens.schemas.settings.section import Section
from prudens.schemas.spec import ModelSpec, Product

# These bear on every model's figures. Other settings of the project only label the results, or
# act through the rows that are read.
_ALWAYS_DECIDING = (
    *("seed", "max_snapshot_age_months", "base_currency", "intake.overlap", "intake.whole_system"),
    *("intake.already_converted", "intake.publication_lag_days"),
)
# Names become files, sheets and SQL, on any system.
_NAME = re.compile("[a-z][a-z0-9_]*")
# `prudens runs` has a column for each model beside these.
_RUN_COLUMNS = ("run_id", "as_of", "version", "status", "approved", "trigger", "created_at")


class _Unchecked(Section):
    """The settings of a model that is not installed."""

    model_config = ConfigDict(extra="allow")


@dataclass(frozen=True, eq=False, kw_only=True)
class AbsentModel(ModelSpec):
    """A stand-in for a model whose code is not here. Its stored results can still be read."""

    cause: str

    @property
    def problem(self) -> str:
        return (
            f"The plug-in '{self.name}' cannot run, because {self.cause}. Install it, or remove "
            "it and its settings from prudens.toml."
        )


@cache
def absent_model(name: str, cause: str = "it is not installed") -> AbsentModel:
    return AbsentModel(name=name, title=name, settings=_Unchecked, steps="", cause=cause)


class Registry:
    """Models in the order in which they are shown. Each comes after those whose tables it reads.

    The last spec is not a model's, but that of the step that every run has.
    """

    def __init__(self, specs: Sequence[ModelSpec]) -> None:
        self.specs: dict[str, ModelSpec] = {}
        self.datasets = dict(DATASETS)
        tables = {table.name: table for table in (*COMMON_TABLES, *specs[-1].tables)}
        *models, self.data = specs
        self._sections = {spec.name: spec.settings for spec in reversed(models)}
        for spec in models:
            if fault := next(self._faults(spec, tables), None):
                raise PrudensError(
                    f"The model '{spec.name}' cannot be used: {fault}. Tell its author, and "
                    "meanwhile remove it from `plugins` in prudens.toml."
                )
            self.specs[spec.name] = spec
            self.datasets |= {dataset.name: dataset for dataset in spec.datasets}
            tables |= {table.name: table for table in spec.tables}
        # The tables that several models write come first.
        self.tables = dict(sorted(tables.items(), key=lambda item: bool(item[1].model)))

    @cached_property
    def settings_type(self) -> type[Settings]:
        """The project's settings, with a table for each model."""
        sections: dict[str, Any] = {n: (s.settings, s.settings()) for n, s in self.specs.items()}
        kind = create_model("Settings", __base__=Settings, __doc__=Settings.__doc__, **sections)
        kind.known_datasets = self.datasets
        kind.lacks_a_plugin = any(isinstance(spec, AbsentModel) for spec in self.specs.values())
        return kind

    @cached_property
    def reasons(self) -> list[Reason | Rule]:
        """Every kind of note and of breach, the project's own first."""
        modules = [
            *GENERAL_NOTES,
            *self.data.notes,
            *(module for spec in self.specs.values() for module in spec.notes),
        ]
        return [each for module in dict.fromkeys(modules) for each in defined_in(module)]

    def spec(self, name: str) -> ModelSpec:
        return self.data if name == DATA else self.specs[name]

    def including(self, models: Iterable[str]) -> "Registry":
        """Return these models, with a stand-in for each of the given ones that is not here."""
        absent = [absent_model(name) for name in models if name not in self.specs]
        return registry_of(*self.specs.values(), *absent, self.data)

    @cached_property
    def leading_rules(self) -> set[str]:
        return {each.code for each in self.reasons if isinstance(each, Rule) and each.leads}

    @cached_property
    def gap_ranks(self) -> dict[str, int]:
        """The rank of each kind of note that says data is missing, old or wrong."""
        return {r.code: r.gap_rank for r in self.reasons if isinstance(r, Reason) and r.gap_rank}

    def settings_of(self, plan: Plan) -> Settings:
        """Read a run's settings. One that a later release added is at its default."""
        kind = self.including(plan.known_models).settings_type
        return parse_settings(plan.settings, f"the record of the run of {plan.as_of}", kind)

    def chosen(self, only: Sequence[str] | None) -> list[str]:
        """Return the named models and those whose tables they read; with no names, all."""
        wanted = set(only or self.specs)
        for name in sorted(wanted - set(self.specs)):
            raise PrudensError(f"'{name}' is not a model. {suggestion(name, self.specs)}")
        for spec in reversed(self.specs.values()):
            if spec.name in wanted:
                wanted.update(spec.after)
        return [name for name in self.specs if name in wanted]

    def products(self, models: Iterable[str]) -> list[Product[Any]]:
        """Return the products that these models need, each after those that it uses."""
        return list(dict.fromkeys(p for name in models for p in products_behind(self.spec(name))))

    def deciding_settings(self, settings: Settings, model: str) -> dict[str, object]:
        """Return every setting that a model's figures depend on, by its dotted name."""
        found: dict[str, object] = {}
        for name in self.chosen([model]):
            for key in (*_ALWAYS_DECIDING, *declared_settings(self.specs[name])):
                found |= settings.values_of(key)
        return found

    def _faults(self, spec: ModelSpec, tables: dict[str, ResultTable]) -> Iterator[str]:
        taken = {*self.specs, *dir(Settings), *Settings.model_fields, *_RUN_COLUMNS, DATA}
        if not _NAME.fullmatch(spec.name) or spec.name in taken:
            yield "its name is taken, or is not made of lower-case letters, digits and `_`"
        reserved = {*self.datasets, *LINEAGE_TABLES, REJECTS.name}
        for dataset in spec.datasets:
            yield from _dataset_faults(dataset, {*reserved, *tables})
            reserved.add(dataset.name)
        for table in spec.tables:
            if not _NAME.fullmatch(table.name) or table.name in reserved:
                yield f"a table cannot be named '{table.name}'"
            if tables.get(table.name, table) != table:
                yield f"another table is named '{table.name}' already"
            if not table.is_written_by(spec.name):
                yield f"its table '{table.name}' must say model='{spec.name}'"
        known = {*self.datasets, *(dataset.name for dataset in spec.datasets)}
        for name in {name for names in spec.needs for name in names} - known:
            yield f"it needs '{name}', which is no dataset"
        for other in set(spec.after) - set(self.specs):
            yield f"it runs after '{other}', which is not among the models before it"
        for key in set(declared_settings(spec)) - Settings.model_fields.keys():
            heading, _, name = key.partition(".")
            section = self._sections.get(heading)
            if section is None or (name and name not in section.model_fields):
                yield f"it reads '{key}', which is no setting of any model"
        products = {*self.products(self.specs), *products_behind(spec)}
        if len({product.name for product in products}) < len(products):
            yield "one of its products has the name of another"


def _dataset_faults(dataset: Dataset, taken: set[str]) -> Iterator[str]:
    its = f"its dataset '{dataset.name}'"
    # A file's name finds its dataset whatever its underscores.
    if dataset.name.replace("_", "") in {name.replace("_", "") for name in taken}:
        yield f"the name of {its} is taken"
    if not all(map(_NAME.fullmatch, (dataset.name, *dataset.names))):
        yield f"{its} and its columns must be named with lower-case letters, digits and `_`"
    for name in sorted({*dataset.key, *(dataset.wide or ())} - set(dataset.names)):
        yield f"{its} has no column '{name}'"
    if dataset.key[:1] != ("date",) or dataset.column("date").kind != "date":
        yield f"the key of {its} must begin with a column of days that is named 'date'"
    if dataset.reporter and dataset.reporter not in {*dataset.entity_columns} & {*dataset.key}:
        yield f"the reporter of {its} must be an `entity` column of its key"
    if dataset.additive:
        yield f"{its} cannot be additive"


@cache
def registry_of(*specs: ModelSpec) -> Registry:
    return Registry(specs)


def products_behind(user: ModelSpec | Product[Any]) -> Iterator[Product[Any]]:
    """Yield the products that a model or product uses, directly or not, the deepest first."""
    for product in user.uses:
        yield from products_behind(product)
        yield product


def declared_settings(user: ModelSpec | Product[Any]) -> list[str]:
    """Return the tables and keys of `prudens.toml` that a model or product may read."""
    own = [user.name] if isinstance(user, ModelSpec) else []
    return [*own, *user.reads, *(key for each in products_behind(user) for key in each.reads)]
