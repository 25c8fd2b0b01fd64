"""Compiled kernels are shared between equal copies of the source, and are never stale."""

import os
import shutil
import subprocess
import sys

from tests.support import ROOT

SOURCES = {
    "__init__.py": "",
    "_constants.py": "FACTOR = 2",
    "inner/__init__.py": "from prudens.models._constants import FACTOR",
    "unrelated.py": "",
    "outer.py": (
        "from prudens.models._jit import kernel\n"
        "from prudens.models.inner import FACTOR\n"
        "scaled = kernel(lambda x: FACTOR * x)"
    ),
}
CALL = "from prudens.models.outer import scaled; print(scaled(5), len(scaled.stats.cache_hits))"


def copy_with(folder, **changed):
    models = folder / "prudens" / "models"
    (models / "inner").mkdir(parents=True)
    (models.parent / "__init__.py").touch()
    shutil.copy(ROOT / "prudens" / "models" / "_jit.py", models)
    for name, text in SOURCES.items():
        (models / name).write_text(changed.get(name.removesuffix(".py"), text))
    return folder


def test_a_kernel_is_compiled_again_only_when_something_that_it_imports_changes(tmp_path):
    def result_and_cache_hits(folder):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        printed = subprocess.check_output([sys.executable, "-c", CALL], cwd=folder, env=environment)
        return tuple(map(int, printed.split()))

    assert result_and_cache_hits(copy_with(tmp_path / "first")) == (10, 0)
    assert result_and_cache_hits(copy_with(tmp_path / "clone", unrelated="x = 1")) == (10, 1)
    (tmp_path / "first" / "prudens" / "models" / "_constants.py").write_text("FACTOR = 30")
    assert result_and_cache_hits(tmp_path / "first") == (150, 0)
