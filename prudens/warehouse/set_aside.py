"""Moving a damaged or stray folder out of the way, without deleting it."""

import json
from datetime import UTC, datetime
from pathlib import Path

from prudens.schemas.errors import PrudensError
from prudens.warehouse.files import rename, replacing
from prudens.warehouse.folders import KINDS
from prudens.warehouse.runs import current_user
from prudens.warehouse.store import Warehouse
from prudens.warehouse.verify import verify


def set_aside(warehouse: Warehouse, name: str, reason: str) -> Path:
    """Move the run, batch, approval or stray folder of this name, and return where it went."""
    folders = [each for kind in KINDS for each in (warehouse.root / kind).glob("*/")]
    folder = next((each for each in folders if each.name == Path(name).name), None)
    if folder is None:
        raise PrudensError(f"The warehouse has no folder '{name}'. `prudens verify` names them.")
    if not any(path.is_relative_to(folder) for path in verify(warehouse).damaged):
        raise PrudensError(f"{folder.name} is intact, and so stays on record.")
    now, mode = datetime.now(UTC), warehouse.root.stat().st_mode & 0o777
    place = warehouse.set_aside / f"{now:%Y%m%dT%H%M%S%f}"
    destination = place / folder.parent.name / folder.name
    with warehouse.lock("publish"):
        for each in (warehouse.set_aside, place, destination.parent):
            each.mkdir(mode=mode, exist_ok=True)
        with replacing(place / "why.json") as draft:
            why = {"by": current_user(), "at": now.isoformat(), "reason": reason}
            draft.write_text(json.dumps(why, ensure_ascii=False), encoding="utf-8")
        rename(folder, destination)
    return destination
