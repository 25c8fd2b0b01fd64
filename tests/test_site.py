"""The manual as a site: it is built strictly, and is searched from files with no network."""

import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import pytest

from tests.commands import environment
from tests.support import ROOT
from tools.check import SITE

pytestmark = pytest.mark.slow


def build(source, site):
    pytest.importorskip("sphinx", reason="the dependency group `docs` is not installed")
    command = [sys.executable, "-m", *SITE.split(), str(source), str(site)]
    return subprocess.run(
        command, cwd=ROOT, env=environment(), capture_output=True, encoding="utf-8"
    )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    done = build(ROOT, folder / "built")
    assert done.returncode == 0, done.stderr
    # As when it is carried to another machine.
    return shutil.move(folder / "built", folder / "el manual")


@pytest.fixture
def page(browser, site):
    """A browser with no network, which may ask for the site's own files alone."""
    context = browser.new_context(offline=True)
    page, asked, faults = context.new_page(), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    context.close()
    assert [url for url in asked if not url.startswith((site.as_uri(), "data:"))] == []
    assert faults == []


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("fire sales", "docs/methods/solvency.html"),
        ("colchón", "docs/glossary.html"),
        ("bootstrap_hazards", "docs/reference/library.html#prudens.models.cds.bootstrap_hazards"),
    ],
)
def test_a_search_from_the_first_page_leads_to_its_subject(site, page, words, expected):
    page.goto((site / "index.html").as_uri())
    page.get_by_role("search").locator("input[name=q]").fill(words)
    page.keyboard.press("Enter")
    page.locator(f'#search-results a[href="{expected}"]').first.click()
    page.wait_for_url(lambda url: unquote(url).endswith(expected))
    assert words in page.locator("article").inner_text().lower()


def test_no_page_asks_for_anything_outside_the_site(site, page):
    pages = sorted(site.rglob("*.html"))
    assert len(pages) > len(list(ROOT.glob("docs/**/*.md")))
    for each in pages:
        page.goto(each.as_uri())


def test_the_library_reference_describes_every_public_function(site):
    text = (site / "docs" / "reference" / "library.html").read_text(encoding="utf-8")
    described = set(re.findall(r'<dt [^>]*id="prudens[\w.]*\.(\w+)"', text))
    listed = (ROOT / "docs" / "reference" / "library.md").read_text(encoding="utf-8")
    functions = set(re.findall(r"`([a-z]\w+)`", listed))
    assert {"open", "loss_distribution", "supervisory_run"} <= functions
    assert (functions | {"Desk", "ModelSpec", "Portfolio"}) - described == set()


def test_a_broken_link_or_an_unlisted_page_fails_the_build(tmp_path):
    (tmp_path / "docs").mkdir()
    readme = "# Home\n\n| page |\n|---|\n| [One](docs/one.md) |\n"
    (tmp_path / "README.md").write_text(readme)
    (tmp_path / "docs" / "one.md").write_text("# One\n\n[A](gone.md), [B](../README.md#nowhere)\n")
    (tmp_path / "docs" / "unlisted.md").write_text("# Unlisted\n")
    done = build(tmp_path, tmp_path / "site")
    assert done.returncode == 1
    assert [word for word in ("gone", "nowhere", "unlisted") if word not in done.stderr] == []
