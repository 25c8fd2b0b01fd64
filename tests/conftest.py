import gc
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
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


# These take longest. Started last, one of them would keep its worker busy long after the other.
_FIRST = ("tests/flows/", "tests/test_docs", "tests/test_site", "tests/demo/", "tests/verdicts/")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(_FIRST))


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
    """The example project's folder, and its run. Each worker gets a copy of the first one's."""
    from prudens.demo.example import AS_OF, write_example
    from prudens.engine.project import Project
    from prudens.warehouse.runs import list_runs
    from tests.support import Results, run_models

    own = tmp_path_factory.getbasetemp()
    shared = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "shared-example"
    with FileLock(shared.with_suffix(".lock")):
        if not shared.exists():
            write_example(first := tmp_path_factory.mktemp("first"))
            run_models(first, str(AS_OF))
            first.rename(shared)
    folder = shutil.copytree(shared, tmp_path_factory.mktemp("example"), dirs_exist_ok=True)
    warehouse = Project.load(folder).warehouse
    [run] = list_runs(warehouse)
    return folder, Results(warehouse, run)
