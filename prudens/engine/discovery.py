"""Finding the models: Prudens's own, and the plug-ins that a project names."""

import pkgutil
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from prudens.schemas.datasets import PLUGIN_DATASETS
from prudens.schemas.errors import PrudensError
from prudens.schemas.registry import Registry, absent_model, registry_of
from prudens.schemas.settings import Settings
from prudens.schemas.settings.load import parse_settings
from prudens.schemas.spec import ModelSpec
from prudens.schemas.translations import add_catalogues
from prudens.warehouse.runs import library_versions

ENTRY_POINT_GROUP = "prudens.models"
# Looked up by name, as a plug-in is, so that the engine imports no model.
_BUILT_IN, _EVERY_RUN = "prudens.tasks:MODELS", "prudens.tasks:EVERY_RUN"


def load_models(plugins: Sequence[str] = ()) -> Registry:
    """Return the built-in models and the named plug-ins. No other plug-in is imported."""
    installed = _installed_plugins() if plugins else {}
    specs = [_load_plugin(name, installed.get(name)) for name in dict.fromkeys(plugins)]
    models = registry_of(*pkgutil.resolve_name(_BUILT_IN), *specs, pkgutil.resolve_name(_EVERY_RUN))
    PLUGIN_DATASETS.update({each.name: each for spec in specs for each in spec.datasets})
    return models


def read_settings(given: Mapping[str, Any], origin: str) -> tuple[Registry, Settings]:
    """Check a project's settings against the models that they ask for."""
    plugins = parse_settings({"plugins": given.get("plugins", [])}, origin, Settings).plugins
    models = load_models(plugins)
    unknown = given.keys() - models.settings_type.model_fields.keys()
    for name in sorted(unknown and unknown & _installed_plugins().keys()):
        raise PrudensError(
            f"{origin} has settings for the plug-in '{name}', but does not ask for it. Remove "
            f'them, or write plugins = ["{name}"] above the first table.'
        )
    return models, parse_settings(dict(given), origin, models.settings_type)


def possible_models() -> list[str]:
    """Return the name of every model that a project on this machine could run."""
    return list(dict.fromkeys([*load_models().specs, *sorted(_installed_plugins())]))


def software_versions(plugins: Sequence[str]) -> dict[str, str]:
    """Return the versions of Prudens, of its numerical libraries and of these plug-ins."""
    installed = _installed_plugins() if plugins else {}
    packages = [installed[name].dist for name in plugins if name in installed]
    return library_versions() | {each.name: each.version for each in packages if each}


def _installed_plugins() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def _load_plugin(name: str, point: EntryPoint | None) -> ModelSpec:
    """Load a plug-in. One that is missing or broken must not shut anyone out of stored runs."""
    if point is None:
        return absent_model(name)
    try:
        spec = point.load()
    except Exception as error:
        return absent_model(name, f"it could not be loaded ({type(error).__name__}: {error})")
    if not isinstance(spec, ModelSpec) or spec.name != name:
        return absent_model(name, f"{point.value} is not a ModelSpec of that name")
    add_catalogues(Path(import_module(point.module).__file__ or "").parent / "locale")
    return spec
