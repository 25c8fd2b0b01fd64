import shutil
from pathlib import Path

import pytest

# Small synthetic projects, each of which release 0.1.0 got wrong.
CASES = Path(__file__).parent / "cases"
# No verdict here turns on the precision of these.
_FEW_PATHS = "outlook.paths = 2000\nsolvency.paths = 1000\n"


@pytest.fixture
def case(tmp_path):
    """Copy a case, with any further settings above its own."""

    def copy(name, settings=""):
        folder = shutil.copytree(CASES / name, tmp_path / name, dirs_exist_ok=True)
        own = (folder / "prudens.toml").read_text(encoding="utf-8")
        (folder / "prudens.toml").write_text(f"{_FEW_PATHS}{settings}\n{own}", encoding="utf-8")
        return folder

    return copy
