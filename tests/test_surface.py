"""What a release offered, every later one offers."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands import environment
from tests.support import ROOT

RELEASES = sorted((Path(__file__).parent / "surface").glob("*.txt"))


@pytest.fixture(scope="module")
def offered():
    # In a process of its own, since importing the flows fixes Prefect's environment.
    listed = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "tools.surface"],
        cwd=ROOT,
        env=environment(),
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    return listed.stdout.splitlines()


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_that_was_released_is_gone_or_changed(release, offered):
    promised = set(release.read_text(encoding="utf-8").splitlines())
    assert len(promised) > 1000
    assert sorted(promised.difference(offered)) == []
