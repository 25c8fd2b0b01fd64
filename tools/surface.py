"""List what programs may rely on, a line for each fact: `python -m tools.surface`.

Each release's list is kept in `tests/surface/`, and every line of it must still be listed.
"""

import dataclasses
import inspect
import pkgutil
import re
import tempfile
from collections.abc import Iterator
from enum import Enum
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel

import prudens.flows
import prudens.models
from prudens.cli.app import app
from prudens.engine.discovery import load_models
from prudens.flows.announce import BREACHED, FAILED
from prudens.schemas.datasets import DATASETS, REJECTS
from prudens.schemas.table import Table
from prudens.schemas.translations import languages
from prudens.warehouse.relations import lineage_tables
from prudens.warehouse.store import Warehouse
from prudens.warehouse.versions import Versions

_EMPTY = inspect.Parameter.empty


def surface() -> list[str]:
    models = load_models()
    lines = [
        *_library(),
        *_command(typer.main.get_command(app), "prudens"),
        *_settings(models.settings_type, ""),
        *(line for each in DATASETS.values() for line in _dataset(each)),
        *(line for each in (*models.tables.values(), REJECTS) for line in _table(each)),
        *(f"setting report.language takes {code}" for code in languages()),
        *_lineage(),
        *(f"note {each.code}" for each in models.reasons),
        *(f"event {name}" for name in (FAILED, BREACHED)),
    ]
    return sorted(set(lines))


def public_modules() -> list[ModuleType]:
    """Return the modules whose `__all__` programs may rely on."""
    names = ["prudens", "prudens.cli", "prudens.notebook", "prudens.plugin"]
    for package in (prudens.models, prudens.flows):
        names += [
            each.name for each in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
        ]
    return [module for module in map(import_module, names) if hasattr(module, "__all__")]


def _library() -> Iterator[str]:
    for module in public_modules():
        for name in module.__all__:
            yield from _object(f"{module.__name__}.{name}", getattr(module, name))


def _object(path: str, value: Any) -> Iterator[str]:
    yield f"python {path}"
    if inspect.isclass(value):
        yield from _class(path, value)
    elif inspect.isfunction(
        function := getattr(value, "fn", None) or getattr(value, "py_func", value)
    ):
        yield from _signature(path, function)


def _class(path: str, kind: type) -> Iterator[str]:
    own = [each for each in kind.__mro__ if each.__module__.startswith("prudens.")]
    if issubclass(kind, Exception):
        yield from (f"python {path} is a {each.__name__}" for each in kind.__mro__[1:-2])
    elif own and not issubclass(kind, Enum):
        yield from _signature(path, kind)
    fields = (
        [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    fields += kind.model_fields if issubclass(kind, BaseModel) else []
    for name in {*fields, *(name for each in own for name in vars(each))} - {"model_config"}:
        if not name.startswith("_"):
            yield f"python {path}.{name}"
            if inspect.isroutine(member := getattr(kind, name, None)) and callable(member):
                yield from _signature(f"{path}.{name}", member)


def _signature(path: str, function: Any) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    # One line for all that are required, so that a further one shows as a loss.
    yield f"python {path} requires {[each.name for each in parameters if each.default is _EMPTY]}"
    for place, each in enumerate(parameters, 1):
        how = "by name" if each.kind == each.KEYWORD_ONLY else f"at {place}"
        default = "" if each.default is _EMPTY else f" = {each.default!r}"
        yield re.sub(r" at 0x\w+", "", f"python {path}({each.name}{default}) {how}")


def _command(command: Any, path: str) -> Iterator[str]:
    yield f"command {path} requires {[each.opts[0] for each in command.params if each.required]}"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
        for name in names:
            yield f"command {path} {name} = {each.default}"
            if isinstance(each.default, Enum):
                yield from (f"command {path} {name} takes {word}" for word in type(each.default))
    for name, inner in getattr(command, "commands", {}).items():
        yield from _command(inner, f"{path} {name}")


def _settings(section: type[BaseModel], prefix: str) -> Iterator[str]:
    for name, field in section.model_fields.items():
        if not isinstance(field.default, BaseModel):
            yield f"setting {prefix}{name}" + (
                "" if field.is_required() else f" = {field.default!r}"
            )
        yield from _within(field.annotation, f"{prefix}{name}")


def _within(annotation: Any, name: str) -> Iterator[str]:
    if get_origin(annotation) is Literal:
        yield from (f"setting {name} takes {choice}" for choice in get_args(annotation))
    elif get_origin(annotation):
        yield from (line for inner in get_args(annotation) for line in _within(inner, name))
    elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield from _settings(annotation, f"{name}.")


def _dataset(dataset: Table) -> Iterator[str]:
    yield f"dataset {dataset.name} requires {[c.name for c in dataset.columns if not c.optional]}"
    for column in dataset.columns:
        yield f"dataset {dataset.name}.{column.name}: {column.unit or column.kind}"
        yield from (f"dataset {dataset.name}.{column.name} takes {each}" for each in column.choices)


def _table(table: Table) -> Iterator[str]:
    yield f"table {table.name} has the key {list(table.key)}"
    for place, column in enumerate(table.columns, 1):
        yield f"table {table.name}.{column.name}: {column.unit or column.kind} at {place}"


def _lineage() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as empty:
        for name, rows in lineage_tables(Versions(Warehouse(Path(empty)))).items():
            yield from (f"table {name}.{each.name}: {each.type}" for each in rows.schema)


if __name__ == "__main__":
    print(*surface(), sep="\n")
