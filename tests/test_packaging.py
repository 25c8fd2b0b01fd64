"""What a user installs is the whole package, and the checks report what fails."""

import platform
import sys
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.support import ROOT
from tools import check


def test_the_wheel_holds_every_file_of_the_package_and_its_command(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
        [commands] = [archive.read(n) for n in archive.namelist() if n.endswith("entry_points.txt")]
    needed = {
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "prudens").rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {".csv", ".css", ".html", ".js", ".po", ".toml"} <= {n[n.rfind(".") :] for n in needed}
    assert packed == needed
    assert b"prudens = prudens.cli:main" in commands


def test_a_check_that_fails_is_named_and_does_not_stop_the_next(monkeypatch, capfd):
    monkeypatch.setattr(check, "CHECKS", {"first": ["json.tool absent.json"], "next": ["platform"]})
    monkeypatch.setattr(sys, "argv", ["check"])
    with pytest.raises(SystemExit, match=r"^Failed: json.tool absent.json$"):
        check.main()
    assert platform.platform() in capfd.readouterr().out
