"""What follows from a model's declaration, tried on models that are declared here."""

from dataclasses import replace

import pytest

from prudens import plugin, tasks
from prudens.engine.discovery import load_models
from prudens.engine.ingest import ingest
from prudens.engine.plans import stale_plans
from prudens.engine.project import Project
from prudens.schemas.periods import parse_date
from prudens.system.loans import files as register
from prudens.tasks.contagion.tables import CONTAGION
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.stability.settings import StabilitySettings
from tests.commands import prudens, rows
from tests.pages import report, sections, words
from tests.projects import MARKER, QUARTERS, interbank, loans, small_project
from tests.support import make_project, run_models

DECEMBER, MARCH, JUNE = QUARTERS
SEEN = plugin.ResultTable(
    "seen",
    "What the sixth model read.",
    (
        plugin.count("banks", "Banks in this run's contagion."),
        plugin.text("earlier", "The earlier runs of contagion."),
        plugin.Column("secret", "text", "A borrower.", confidential=True),
    ),
    model="sixth",
)


def read_contagion(context):
    earlier = " ".join(context.read_earlier(CONTAGION)["run_id"])
    banks = context.read(CONTAGION)["banks"].sum()
    context.write(SEEN, [{"banks": banks, "earlier": earlier, "secret": MARKER}])


STEPS = plugin.Steps(read_contagion)


@pytest.fixture
def declare(monkeypatch):
    def add(start=read_contagion, **fields):
        monkeypatch.setitem(globals(), "STEPS", plugin.Steps(start))
        given = {"name": "sixth", "title": "Sixth", "tables": [SEEN], "steps": f"{__name__}:STEPS"}
        spec = plugin.ModelSpec(**given | fields)
        monkeypatch.setattr(tasks, "MODELS", (*tasks.MODELS, spec))

    return add


def test_a_model_reads_another_s_tables_and_pinned_earlier_runs(tmp_path, declare):
    declare(after=["contagion"], earlier=["contagion"])
    make_project(tmp_path, **interbank())
    for day in (DECEMBER, MARCH):
        run_models(tmp_path, day, "contagion")
    june = run_models(tmp_path, JUNE, "sixth")
    assert june.run.models == ["contagion", "sixth"]
    [seen] = june["seen"].itertuples()
    assert (seen.banks, seen.earlier) == (4, f"{DECEMBER}-v1 {MARCH}-v1")

    project = Project.load(tmp_path)
    plan = ingest(project).plan(parse_date(JUNE), project.settings, ["sixth"])
    assert stale_plans(project, [plan]) == []
    run_models(tmp_path, MARCH, "contagion")
    assert stale_plans(project, [plan]) == [plan]
    assert "identical" in prudens(tmp_path, "reproduce", JUNE).ok().out


def test_a_model_fails_with_the_one_that_it_reads(tmp_path, declare):
    declare(after=["contagion"], earlier=["contagion"])
    twice = "[contagion.bank_pds]\nEast = { stress = 0.1, normal = 0.1 }\n"
    twice += "EAST = { stress = 0.1, normal = 0.1 }"
    found = run_models(make_project(tmp_path, twice, **interbank()), JUNE, "sixth", may_fail=True)
    assert found.run.statuses == {"contagion": "failed", "sixth": "failed"}
    assert "reads the results of contagion" in " ".join(found["notes"].message)


def test_a_model_with_no_view_has_a_section_and_outlives_its_code(tmp_path, declare, monkeypatch):
    declare(after=["contagion"], earlier=["contagion"])
    run_models(make_project(tmp_path, **interbank()), JUNE)
    for _installed in (True, False):
        page = report(tmp_path)
        assert "What the sixth model read." in words(page, "sixth")
        assert "sixth" in sections(page)
        folder = tmp_path / prudens(tmp_path, "export", "--format", "csv").ok().out.strip()
        exported = (folder / "seen.csv").read_text(encoding="utf-8")
        assert "banks" in exported
        assert MARKER not in page + exported
        assert rows(tmp_path, "sql", "SELECT banks FROM official.seen") == [{"banks": 4}]
        monkeypatch.setattr(tasks, "MODELS", tuple(s for s in tasks.MODELS if s.name != "sixth"))


@pytest.mark.parametrize(
    "start",
    [
        lambda context: context.section(MertonSettings).paths,
        lambda context: context.section(StabilitySettings).window,
        lambda context: context.use(plugin.ROSTER),
        lambda context: context.read(CONTAGION),
        lambda context: context.read_earlier(CONTAGION),
        lambda context: context.write(CONTAGION, []),
    ],
)
def test_what_is_not_declared_cannot_be_used(tmp_path, declare, start):
    def declared_then_not(context):
        assert context.section(StabilitySettings).recovery == 0.4
        start(context)

    declare(declared_then_not, uses=[plugin.QUOTED_PDS])
    found = run_models(make_project(tmp_path), JUNE, "sixth", may_fail=True)
    assert found.run.statuses == {"sixth": "failed"}
    [log] = found.warehouse.logs.iterdir()
    assert (
        log.read_text(encoding="utf-8")
        .splitlines()[-1]
        .startswith(("prudens.schemas.errors.UndeclaredUse", "AttributeError: 'StabilitySettings'"))
    )


def test_a_built_in_model_gets_only_the_datasets_that_it_declares(tmp_path, monkeypatch):
    bare = replace(tasks.WARNING, optional_datasets=["loans", "entities", "placements"])
    monkeypatch.setattr(tasks, "MODELS", [bare if s is tasks.WARNING else s for s in tasks.MODELS])
    found = run_models(make_project(tmp_path, **interbank()), JUNE, "warning", may_fail=True)
    assert found.run.statuses == {"warning": "failed"}
    [log] = found.warehouse.logs.iterdir()
    assert "warning reads events, which it does not declare" in log.read_text(encoding="utf-8")


def test_a_plug_in_still_reads_datasets_that_it_does_not_declare(tmp_path, declare):
    def count_sheets(context):
        banks = len(context.data.snapshot("balance_sheets"))
        context.write(SEEN, [{"banks": banks, "earlier": "", "secret": ""}])

    declare(count_sheets)
    assert run_models(make_project(tmp_path, **interbank()), JUNE, "sixth")["seen"].banks[0] == 4


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"name": "credit"}, "name is taken"),
        ({"name": "report"}, "name is taken"),
        ({"name": "../up"}, "lower-case letters"),
        ({"tables": [CONTAGION]}, "must say model='sixth'"),
        ({"tables": [plugin.ResultTable("loans", "", (), model="sixth")]}, "cannot be named"),
        ({"tables": [plugin.ResultTable("merton", "", (), model="sixth")]}, "another table"),
        ({"needs": [["loan"]]}, "no dataset"),
        ({"after": ["seventh"]}, "not among the models before it"),
        ({"reads": ["credit.level"]}, "no setting"),
        ({"uses": [plugin.Product("calibration", "elsewhere:f")]}, "name of another"),
    ],
)
def test_a_faulty_declaration_is_refused(declare, fields, fault):
    declare(**fields)
    with pytest.raises(plugin.PrudensError, match=fault):
        load_models()


def test_the_register_is_split_once_for_all_who_use_it(tmp_path, monkeypatch):
    splits, split = [], register.split_register
    monkeypatch.setattr(register, "split_register", lambda c: splits.append(1) or split(c))
    found = run_models(
        make_project(tmp_path, **interbank(), loans=loans()), JUNE, "credit", "stress"
    )
    assert found.run.statuses == {"credit": "done", "stress": "done"}
    assert splits == [1]


def test_a_setting_of_another_model_is_named_and_makes_a_period_stale(tmp_path):
    run_models(small_project(tmp_path), MARCH, "merton")
    for setting, matters in (("window = 8", False), ("recovery = 0.9", True)):
        project = Project.load(make_project(tmp_path, f"[stability]\n{setting}"))
        plan = ingest(project).plan(parse_date(MARCH), project.settings, ["merton"])
        assert bool(stale_plans(project, [plan])) == matters
    run_models(tmp_path, JUNE, "merton")
    page = report(tmp_path)
    assert "Largest counterparty VaR: up from" in words(page, "summary")
    assert "The settings of counterparties differ (stability.recovery)" in words(page, "summary")
    assert "recovery = 0.9" in words(page, "assumptions")
    assert "(stability.recovery)" in words(report(tmp_path, "--from", MARCH), "summary")


def test_the_headline_figures_are_stored(tmp_path):
    book = [
        {"date": JUNE, "bank": "A", "borrower": n, "rating": "3", "balance": 10, "pd": 0.02}
        for n in range(100)
    ]
    found = run_models(make_project(tmp_path, "credit.adequacy_level = 0.999999", loans=book), JUNE)
    figures = found["headlines"].query("model == 'credit'").set_index("measure").value.to_dict()
    # Poisson(2) passes 11 with probability 1.4e-6 and 12 with 2.1e-7. Required capital is 100.
    expected = {"loan_var_share": 0.12, "loan_shortfall": 20, "cover_used": 1.2}
    expected |= {"npl_ratio": 0, "provision_gap": 0}
    assert figures == pytest.approx(expected, rel=0.005)
