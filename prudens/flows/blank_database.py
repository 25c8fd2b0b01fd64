"""A new project's Prefect database, copied from a blank one instead of built by migrations."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import prefect
from prefect.settings import get_current_settings

from prudens.flows.prefect_internals import build_database
from prudens.warehouse.files import make_private_folder, rename, replacing, sha256, unique_name


def prepare_database() -> None:
    """Copy a blank database into place. Building one takes ten seconds, so each user keeps one."""
    settings = get_current_settings()
    database, url = settings.home / "prefect.db", settings.server.database.connection_url
    if database.exists() or not (url and url.get_secret_value().endswith(str(database))):
        return
    # Only a saving: if any of it fails, the server builds its database itself.
    with suppress(OSError, RuntimeError, sqlite3.Error):
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "prudens"
        # The name ends in the content's hash, so a damaged copy is seen, and built again.
        name = f"prefect-{prefect.__version__}"
        for blank in cache.glob(f"{name}-*.db"):
            if blank.stem == f"{name}-{sha256(blank)[:16]}":
                with replacing(database) as draft:
                    shutil.copyfile(blank, draft)
                return
            blank.unlink()
        build_database()
        make_private_folder(cache)
        built = cache / f".{unique_name()}.tmp"
        try:
            with closing(sqlite3.connect(database)) as connection:
                connection.execute("VACUUM INTO ?", [str(built)])
            rename(built, cache / f"{name}-{sha256(built)[:16]}.db")
        finally:
            built.unlink(missing_ok=True)
