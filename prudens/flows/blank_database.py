"""A new project's Prefect database, copied from a blank one instead of built by migrations."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import prefect
from prefect.settings import get_current_settings

from prudens.flows.prefect_internals import build_database
from prudens.warehouse.files import replacing


def prepare_database() -> None:
    """Copy a blank database into place. Building one takes ten seconds, so each user keeps one."""
    settings = get_current_settings()
    database, url = settings.home / "prefect.db", settings.server.database.connection_url
    if database.exists() or not (url and url.get_secret_value().endswith(str(database))):
        return
    # Only a saving: if any of it fails, the server builds its database itself.
    with suppress(OSError, RuntimeError, sqlite3.Error):
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "prudens"
        blank = cache / f"prefect-{prefect.__version__}.db"
        if blank.exists():
            with replacing(database) as draft:
                shutil.copyfile(blank, draft)
            return
        build_database()
        cache.mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(blank) as draft, closing(sqlite3.connect(database)) as built:
            built.execute("VACUUM INTO ?", [str(draft)])
