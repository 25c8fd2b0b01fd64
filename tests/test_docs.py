"""The manual is current, and its examples work. Its `pycon` blocks run as doctests."""

import io
import json
import re
import shlex
import subprocess
import sys
import tomllib

import pytest
import typer
from babel.messages.pofile import read_po

from docs import generate
from prudens.cli.app import app
from prudens.demo.example import write_example
from prudens.engine.discovery import read_settings
from tests.commands import environment, prudens, spawn
from tests.support import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("deployments/*.md"), *ROOT.glob("docs/**/*.md")])
TUTORIALS = ["first-report.md", "inicio-rapido.md"]
_FLOWS = ("run", "backfill", "ingest", "demo")


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("prudens ")]


def run_command(folder, arguments, api):
    if arguments[0] in _FLOWS:
        return spawn(folder, *arguments, env=api.env).ok().out
    return prudens(folder, *arguments).ok().out


def test_the_reference_pages_match_the_definitions():
    # In a process of its own, since the library's page imports the flows.
    code = "import json, docs.generate; print(json.dumps(docs.generate.pages()))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=environment())
    for name, text in json.loads(printed).items():
        assert text_of(generate.FOLDER / name) == text, "run `python -m docs.generate`"


def test_every_settings_example_is_valid():
    examples = [(page, block) for page in PAGES for block in blocks(page, "toml")]
    assert examples
    for page, block in examples:
        read_settings(tomllib.loads(block), page.name)


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)(?:#([^)]*))?\)", text_of(page)):
            path = page.parent / target if target else page
            headings = (
                re.findall(r"^#+ (.*)", text_of(path), re.M) if anchor and path.exists() else []
            )
            anchors = {re.sub(r"[^\w\- ]", "", h).lower().replace(" ", "-") for h in headings}
            if not path.exists() or (anchor and anchor not in anchors):
                broken.append((page.name, target, anchor))
    assert broken == []


def test_every_test_that_the_manual_cites_exists():
    cited = {
        found for page in PAGES for found in re.findall(r"`(tests/\S+\.py)::(\w+)", text_of(page))
    }
    assert len(cited) > 20
    assert [
        (path, name) for path, name in cited if f"def {name}(" not in text_of(ROOT / path)
    ] == []


def test_the_readme_lists_every_model_and_the_commands_page_every_command():
    for model in generate.MODELS.specs:
        assert f"| [{model}](docs/methods/{model}.md) |" in text_of(ROOT / "README.md")
    rows = re.findall(r"^\| (`.*?) \| ", text_of(ROOT / "docs" / "commands.md"), re.MULTILINE)
    listed = set(re.findall(r"`([a-z-]+)", " ".join(rows)))
    assert set(typer.main.get_command(app).commands) - listed == set()


def test_the_glossary_has_the_spanish_of_the_report():
    spanish = " ".join(
        str(message.string).lower()
        for path in ROOT.glob("prudens/**/es.po")
        for message in read_po(io.BytesIO(path.read_bytes()))
    )
    rows = [line.split(" | ") for line in text_of(ROOT / "docs" / "glossary.md").splitlines()]
    terms = [term for row in rows if len(row) == 4 for term in row[2].split(", ")]
    assert len(terms) > 50
    assert {term for term in terms if term.lower() not in spanish} == {"español"}


@pytest.mark.slow
@pytest.mark.parametrize("tutorial", TUTORIALS)
def test_the_tutorial_from_init_to_export(tmp_path, api, tutorial):
    page = ROOT / "docs" / tutorial
    init, *later = commands(page)
    prudens(tmp_path, *init).ok()
    for name, content in re.findall(r"`([\w/.]+)`:\n\n```\w+\n(.*?)```", text_of(page), re.DOTALL):
        (tmp_path / name).write_text(content, encoding="utf-8")
    printed = "".join(run_command(tmp_path, arguments, api) for arguments in later)
    [promised] = blocks(page, "text")
    assert promised.strip() in printed


@pytest.mark.slow
def test_every_other_command_and_query_works_on_the_example(tmp_path, api, monkeypatch):
    write_example(tmp_path)
    monkeypatch.chdir(tmp_path)
    run_command(tmp_path, ["backfill", "--from", "2010Q1", "--to", "2010Q2"], api)
    for page in PAGES:
        if page.name not in TUTORIALS:
            for arguments in commands(page):
                run_command(tmp_path, arguments, api)
            for code in blocks(page, "python"):
                subprocess.run([sys.executable, "-c", code], env=environment(**api.env), check=True)
            for query in blocks(page, "sql"):
                assert len(prudens(tmp_path, "sql", query).ok().out.splitlines()) > 1
