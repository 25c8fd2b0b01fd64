"""The commands that need no Prefect server."""

import csv
import io
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import typer
from typer.testing import CliRunner

from prudens.cli import look
from prudens.engine.discovery import read_settings
from prudens.engine.project import Project
from prudens.schemas.datasets import DATASETS
from prudens.warehouse.files import sha256
from tests.commands import prudens, rows
from tests.projects import interbank, spreads
from tests.support import make_project, run_models
from tests.test_docs import PAGES, blocks

V1, V2, V3 = (f"2010-06-30-v{number}" for number in (1, 2, 3))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Two dates. The later has three versions: as given, with a lower LGD, and stability alone."""
    folder = make_project(tmp_path_factory.mktemp("stored"), **interbank(), cds_spreads=spreads())
    run_models(folder, "2010Q1", "contagion")
    run_models(folder, "2010Q2", "contagion")
    make_project(folder, "[contagion]\nlgd = 0.5", rates="date,rate\n2010-06-30,0.01")
    run_models(folder, "2010Q2", "contagion")
    run_models(folder, "2010Q2", "stability")
    return folder


@pytest.fixture
def project(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "project")


def run_ids(folder, *arguments):
    return [row["run_id"] for row in rows(folder, *arguments)]


def test_help_loads_no_heavy_library():
    code = "import sys, prudens.cli.app; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {"duckdb", "numpy", "prefect", "pydantic"}.isdisjoint(loaded.stdout.split())


def test_init_makes_a_valid_project_and_overwrites_nothing(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "rates.csv").write_text("date,rate\n2010-06-30,0.01", encoding="utf-8")
    prudens(tmp_path, "init").ok()
    assert {path.stem for path in (tmp_path / "data").iterdir()} == set(DATASETS)
    assert "rates.csv -> rates: 1 row" in prudens(tmp_path, "check").ok().out
    assert {path.name for path in tmp_path.iterdir()} == {"data", "prudens.toml"}
    prudens(tmp_path, "init").refused("a project already")
    prudens(tmp_path, "demo", ".").refused("not empty")


def test_every_block_of_the_manual_can_be_pasted_into_a_new_project(tmp_path):
    prudens(tmp_path, "init").ok()
    first = (tmp_path / "prudens.toml").read_text(encoding="utf-8")
    assert len(first.splitlines()) < 20
    pasted = [block for page in PAGES for block in blocks(page, "toml")]
    assert len(pasted) > 15
    for block in pasted:
        alone = read_settings(tomllib.loads(block), "")[1].recorded()
        for text in (first + block, block + first):
            (tmp_path / "prudens.toml").write_text(text, encoding="utf-8")
            assert Project.load(tmp_path).settings.recorded() == alone


@pytest.mark.parametrize(
    ("text", "remedy"),
    [("[credit]\n[report]\n[credit]", "only once"), ("[credit]\nname = 'A'", "above the first")],
)
def test_a_block_pasted_in_the_wrong_place_gets_its_remedy(tmp_path, text, remedy):
    prudens(make_project(tmp_path, text), "check").refused(remedy)


def test_settings_lists_one_table_with_its_defaults(tmp_path):
    app = typer.Typer(context_settings={"obj": tmp_path})
    app.command()(look.settings)
    listed = CliRunner().invoke(app, ["contagion"]).stdout
    assert "\n# capital_share = 0.4\n" in listed
    assert list(tomllib.loads(listed)) == ["contagion"]
    assert "Did you mean 'credit'" in str(CliRunner().invoke(app, ["credits"]).exception)


@pytest.mark.parametrize(
    ("query", "hinted"),
    [
        ("SELECT subject, limit FROM breaches LIMIT 3", ["limit"]),
        ("SELECT b.rank, GROUP FROM large_exposures b WHERE limit > 0", ["group", "limit"]),
        ("SELECT 'limit', \"group\" FORM loans GROUP BY 2 LIMIT 3", []),
    ],
)
def test_sql_says_which_columns_need_quotes(stored, query, hinted):
    advice = prudens(stored, "sql", query).refused("syntax error").err.partition("SQL reserves")[2]
    assert re.findall(r'"(\w+)"', advice) == hinted


def test_check_lists_the_faults_of_all_files_at_once(tmp_path):
    make_project(
        tmp_path,
        cds_spreads="date,entity,spread_bp\n2010-06-28,A,-5\n2010-06-29,A,high\n",
        rates="date,rate\n2010-06-28,0.01\n2010-06-28,0.02\n",
        placements="date,holder,entity\n2010-06-30,H,A\n",
        entity_pds="date,entity,pd\n" + "".join(f"2010-06-30,E{n},x\n" for n in range(500)),
    )
    ran = prudens(tmp_path, "check").refused("line 2", "line 3", "spread_bp", "amount", "rates.csv")
    assert "504 faults" in ran.err
    assert "not shown" in ran.err
    assert len(ran.err.splitlines()) <= 51


@pytest.mark.parametrize(
    "arguments",
    [
        "run",
        "run --as-of 30/06/2010",
        "run --as-of 2010Q2 --only credits",
        "run --as-of 2010Q2 --set contagion.lgd=0.5",
        "run --as-of 2010Q2 --draft --set contagion.lgd",
        "show --bank North",
        "show pds --history --as-of 2010Q2",
        "backfill --from 2010Q2 --to 2010Q1",
    ],
)
def test_wrong_usage_exits_2(stored, arguments):
    prudens(stored, *arguments.split()).refused(code=2)


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("show contagio", "Did you mean 'contagion'"),
        ("show contagion --as-of 2009Q1", "no run '2009-03-31'"),
        ("show credit_loss", "credit was not run"),
        ("diff 2010Q1 nonsense", "no run 'nonsense'"),
        ("approve 2010Q2", "several versions"),
        ("sql SELEC", "syntax error"),
    ],
)
def test_refusals_name_their_cause(stored, arguments, phrase):
    prudens(stored, *arguments.split()).refused(phrase)


def test_outside_a_project_the_remedy_is_named(tmp_path):
    prudens(tmp_path, "runs").refused("prudens init")


def test_show_takes_the_approved_version_or_else_the_newest_with_the_model_done(project):
    assert f"{V2} (newest, not approved)" in prudens(project, "show", "contagion").ok().err
    assert run_ids(project, "show", "contagion", "--run", V1) == [V1]

    prudens(project, "approve", V1, "--reason", "As filed", "--by", "the committee").ok()

    assert f"{V1} (approved)" in prudens(project, "show", "contagion").ok().err
    assert run_ids(project, "show", "contagion", "--history") == ["2010-03-31-v1", V1]
    assert run_ids(project, "sql", "FROM official.contagion ORDER BY 1") == ["2010-03-31-v1", V1]
    assert (
        set(run_ids(project, "show", "pds"))
        == set(run_ids(project, "sql", "FROM official.pds"))
        == {V3}
    )
    prudens(project, "approve", V2, "--reason", "Lower LGD").ok()
    assert run_ids(project, "show", "contagion") == [V2]
    first, second = rows(project, "sql", "FROM approvals")
    assert (first["approved_by"], first["reason"], second["run_id"]) == (
        "the committee",
        "As filed",
        V2,
    )


def test_diff_names_the_inputs_settings_and_figures_that_changed(stored):
    shown = prudens(stored, "diff", V1, V2).ok().out
    assert "setting contagion.lgd: 1 -> 0.5" in shown
    assert "input rates.csv" in shown
    changes = {(c["kind"], c["item"]): c for c in rows(stored, "diff", V1, V2)}
    # With half the loss, no claim is large enough to fell its holder.
    felled = changes["contagion_banks", "East: failures_caused"]
    assert (felled["before"], felled["after"]) == ("2", "0")


def test_reproduce_needs_neither_the_files_nor_todays_settings(project):
    shutil.rmtree(project / "data")
    assert "identical" in prudens(project, "reproduce", V1).ok().out
    assert len(rows(project, "runs")) == 4


def test_reproduce_fails_when_the_figures_differ(project, monkeypatch):
    from prudens.system.markets import quotes as cds_curves

    monkeypatch.setattr(cds_curves, "pd_from_spread", lambda spread, *_: spread / 1e4)
    assert "pds: 3 cells changed" in prudens(project, "reproduce", V3).refused("not reproduce").out


@pytest.mark.parametrize(
    "pattern",
    [
        f"runs/{V1}/contagion.parquet",
        f"runs/{V1}/run.json",
        "batches/*/rows.parquet",
        "batches/*/batch.json",
        "originals/*",
        "approvals/*/approval.json",
    ],
)
def test_verify_finds_a_changed_or_missing_file(project, pattern):
    prudens(project, "approve", V1).ok()
    prudens(project, "verify").ok()
    path = next((project / "warehouse").glob(pattern))
    path.write_bytes(path.read_bytes() + b" ")
    assert f"{path} has changed" in prudens(project, "verify").refused("backup").out
    path.unlink()
    assert f"{path} is missing" in prudens(project, "verify").refused("backup").out


def test_a_deleted_version_is_found_and_a_changed_one_is_never_shown(project):
    shutil.rmtree(project / "warehouse" / "runs" / V1)
    assert f"run {V1} is missing" in prudens(project, "verify").refused().out
    shutil.copy(
        *(
            project / "warehouse" / "runs" / run / "contagion.parquet"
            for run in ("2010-03-31-v1", V2)
        )
    )
    prudens(project, "show", "contagion").refused("has changed")


def test_sql_cannot_change_the_warehouse(project):
    table = project / "warehouse" / "runs" / V1 / "contagion.parquet"
    prudens(project, "sql", "SELECT 1").ok()
    before = {path: sha256(path) for path in project.rglob("*") if path.is_file()}
    for statement in (
        "DELETE FROM contagion",
        f"COPY (SELECT 1) TO '{table}'",
        f"COPY (SELECT 1) TO '{table}'; SELECT 1",
        f"EXPLAIN ANALYZE COPY (SELECT 1) TO '{table}'",
        f"ATTACH '{project}/warehouse/new.duckdb'; SELECT 1",
        "SET enable_external_access = true; SELECT 1",
    ):
        prudens(project, "sql", statement).refused()
    assert {path: sha256(path) for path in project.rglob("*") if path.is_file()} == before


def test_text_stays_text_in_every_format(stored):
    query = "SELECT '=1+1' AS a, '[red]x[/red]' AS b, '007' AS c, -0.1234567890123::DOUBLE AS d"
    table = prudens(stored, "sql", query).ok().out
    assert table.splitlines()[1].split() == ["=1+1", "[red]x[/red]", "007", "-0.123457"]
    text = prudens(stored, "sql", query, "--format", "csv").ok().out
    assert list(csv.reader(io.StringIO(text)))[1] == [
        "'=1+1",
        "[red]x[/red]",
        "007",
        "-0.1234567890123",
    ]
    assert rows(stored, "sql", query)[0]["a"] == "=1+1"


def test_notes_go_with_the_version_whose_figures_are_shown(stored):
    notes = {(note["model"], note["run_id"]) for note in rows(stored, "show", "notes")}
    assert {run for model, run in notes if model == "contagion"} == {V2}
    assert notes == {
        (note["model"], note["run_id"])
        for note in rows(stored, "sql", "FROM official.notes WHERE as_of = '2010-06-30'")
    }


def test_a_mistyped_year_does_not_become_the_latest_date(project):
    run_models(project, "2910-06", "contagion")
    assert run_ids(project, "show", "contagion") == [V2]
