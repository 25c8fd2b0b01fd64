import shutil
from pathlib import Path

import pytest

from tests.system.figures import FEW_PATHS

# Small synthetic projects, on each of which the models of release 0.3.0 contradicted each other.
CASES = Path(__file__).parent / "cases"


@pytest.fixture
def case(tmp_path):
    """Copy a case, with any further settings below its own."""

    def copy(name, settings=""):
        folder = shutil.copytree(CASES / name, tmp_path / name, dirs_exist_ok=True)
        own = (folder / "prudens.toml").read_text(encoding="utf-8")
        (folder / "prudens.toml").write_text(f"{own}\n{settings}\n{FEW_PATHS}", encoding="utf-8")
        return folder

    return copy
