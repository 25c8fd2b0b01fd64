import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

# Kernels are kept under a hash of their source, so every clone can use those that one compiled.
_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "prudens"
os.environ.setdefault("NUMBA_CACHE_DIR", str(_CACHE / "test-kernels"))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def pytest_collection_finish():
    """Spare the garbage collector the imported libraries, as the commands do."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium is on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=program, args=_QUIET, timeout=300_000)
        yield opened
        opened.close()


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """A real Prefect server."""
    from tests.commands import prefect_server
    from tests.support import make_project

    with prefect_server(make_project(tmp_path_factory.mktemp("server"))) as running:
        yield running


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example project's folder, and its run."""
    from prudens.demo.example import AS_OF, write_example
    from tests.support import run_models

    write_example(folder := tmp_path_factory.mktemp("example"))
    return folder, run_models(folder, str(AS_OF))
