"""Which folders of the warehouse are its own, told from their names."""

import re
from pathlib import Path

from prudens.warehouse.store import Warehouse

_NAMES = {"runs": r"\d{4}-\d\d-\d\d-v\d+", "batches": r"[0-9a-f]{24}", "approvals": r"\d{6}"}
KINDS = tuple(_NAMES)


def own_folders(parent: Path) -> list[Path]:
    """List the runs, batches or approvals in their folder."""
    return [folder for folder in sorted(parent.glob("*/")) if _is_own(folder)]


def stray_folders(warehouse: Warehouse) -> list[Path]:
    """List the folders that Prudens did not make, such as a copy made in a file manager."""
    folders = [each for kind in KINDS for each in sorted((warehouse.root / kind).glob("*/"))]
    # Storage appliances keep hidden folders of their own.
    return [folder for folder in folders if not _is_own(folder) and folder.name[0] not in ".@"]


def folders_set_aside(warehouse: Warehouse) -> list[Path]:
    return sorted(warehouse.set_aside.glob("*/*/*/"))


def names_ever_used(warehouse: Warehouse, kind: str) -> set[str]:
    """Return the names of one kind that are in place or set aside. None is given out again."""
    aside = [f for f in folders_set_aside(warehouse) if f.parent.name == kind and _is_own(f)]
    return {folder.name for folder in (*own_folders(warehouse.root / kind), *aside)}


def _is_own(folder: Path) -> bool:
    return bool(re.fullmatch(_NAMES[folder.parent.name], folder.name))
