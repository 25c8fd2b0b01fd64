"""Third-party data that is absent skips a test. Data that is there but unreadable fails it."""

import os

import pytest

from tests import support

needs_links = pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(support, "PUBLIC", folder := tmp_path / "public")
    return folder


def outcome(name):
    """Caught here, since a skip that escaped would hide the fault that these tests look for."""
    try:
        return support.public(name)
    except pytest.skip.Exception:
        return "skipped"
    except pytest.fail.Exception as failure:
        return "failed" if f"{name} is there, but cannot be read" in str(failure) else failure


def test_absent_data_skips_and_readable_data_is_found(folder):
    assert outcome("banks") == "skipped"
    (folder / "banks").mkdir(parents=True)
    (folder / "banks" / "sheets.csv").write_text("date")
    assert outcome("others") == outcome("banks/others.csv") == "skipped"
    assert outcome("banks") == folder / "banks"
    assert outcome("banks/sheets.csv") == folder / "banks" / "sheets.csv"


def test_a_file_in_place_of_the_folder_fails(folder):
    folder.write_text("an archive that nobody unpacked")
    assert outcome("banks") == "failed"


def test_an_empty_dataset_fails(folder):
    (folder / "banks").mkdir(parents=True)
    assert outcome("banks") == "failed"


@needs_links
@pytest.mark.parametrize("link", [".", "banks", "banks/sheets.csv"])
def test_a_broken_link_fails(folder, link):
    (folder / link).parent.mkdir(parents=True, exist_ok=True)
    (folder / link).symlink_to(folder.parent / "not mounted")
    assert outcome("banks") == outcome("banks/sheets.csv") == "failed"


@pytest.mark.skipif(os.name == "nt" or os.geteuid() == 0, reason="modes do not bind this user")
@pytest.mark.parametrize("closed", [".", "banks", "banks/sheets.csv"])
def test_a_lack_of_permission_fails(folder, closed):
    (folder / "banks").mkdir(parents=True)
    (folder / "banks" / "sheets.csv").write_text("date")
    (folder / closed).chmod(0)
    try:
        assert outcome("banks") == "failed"
    finally:
        (folder / closed).chmod(0o700)
