"""`explain`, `diff` and the report's main cause, as their readers meet them."""

import shutil

import pytest

from prudens import plugin, tasks
from tests.commands import prudens, rows
from tests.explain.systems import explained
from tests.pages import report, words
from tests.projects import QUARTERS, interbank, loans
from tests.support import ROOT, make_project, run_models
from tests.verdicts.systems import claim

_, MARCH, JUNE = QUARTERS


def weakening(folder, settings=""):
    """In June, North's capital falls from 100 to 20, so that its claim of 10 on West is fatal."""
    data = interbank()
    for sheet in data["balance_sheets"]:
        if (sheet["entity"], sheet["date"]) == ("North", JUNE):
            sheet["capital"] = 20
    return make_project(folder, settings, **data)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = weakening(tmp_path_factory.mktemp("weakening"))
    for day in (MARCH, JUNE):
        run_models(folder, day, "contagion")
    return folder


def test_it_lists_each_figure_with_its_causes_within_100_columns(stored):
    lines = prudens(stored, "explain", "2010Q1", "2010Q2").ok().out.splitlines()
    assert "Contagious banks 2 -> 3 +1 capital +1.00" in " ".join(" ".join(lines).split())
    assert max(map(len, lines)) <= 100


def test_one_bank_is_found_whatever_its_case_and_another_name_is_refused(stored):
    [west] = rows(stored, "explain", MARCH, JUNE, "--bank", "WEST")
    # West now takes down North's 1,000, of the 1,800 that are not its own.
    assert (west["cause"], west["part"]) == ("capital", pytest.approx(1000 / 1800))
    prudens(stored, "explain", MARCH, JUNE, "--bank", "Wets").refused("'Wets'", "West")


def test_diff_begins_with_the_headlines(stored):
    shown = prudens(stored, "diff", MARCH, JUNE).ok().out
    assert shown.index("Contagious banks") < shown.index("date as_of") < shown.index("contagion:")
    assert rows(stored, "diff", MARCH, JUNE)[0]["kind"] == "headlines"


def test_the_report_gives_the_main_cause_in_both_languages(stored):
    assert "up from 2 to 3, mainly from capital." in words(report(stored), "summary")
    spanish = words(report(stored, "--language", "es"), "summary")
    assert "de 2 a 3; causa principal: capital." in spanish


def test_changed_settings_are_set_apart_from_changed_data(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "copy")
    weakening(folder, "[contagion]\ncapital_share = 0.05")
    again = run_models(folder, JUNE, "contagion").run.run_id
    # West fells North only once its claim of 10 passes the threshold: 40, then 8, 5 or 1.
    west, both = ("assets_lost", "West"), 1000 / 1800
    assert explained(folder, f"{JUNE}-v1", again).get(west) is None
    halves = {"changed settings": both / 2, "capital": both / 2}
    assert explained(folder, MARCH, again)[west] == pytest.approx(halves)
    assert len(rows(folder, "runs")) == 3
    assert "mainly" not in words(report(folder), "summary")

    weakening(folder, "[contagion]\nlgd = 0.5")
    last = run_models(folder, JUNE, "contagion").run.run_id
    assert explained(folder, f"{JUNE}-v1", last)[west] == {"changed settings": pytest.approx(-both)}


def test_every_figure_of_the_first_release_gets_an_answer(tmp_path):
    old = shutil.copytree(ROOT / "tests/warehouse/release_0_1_0", tmp_path / "old")
    found = rows(old, "explain", MARCH, JUNE)
    assert all(row["cause"] or row["note"] or row["change"] == 0 for row in found)
    notes = {row["measure"]: row["note"] for row in found if not row["subject"]}
    assert "no split" in notes["system_var"]
    make_project(old, **interbank() | {"interbank_exposures": [claim("West", "East", 99, MARCH)]})
    new = run_models(old, MARCH, "contagion").run.run_id
    across = rows(old, "explain", f"{MARCH}-v1", new, "--only", "contagion")[0]
    assert (across["cause"], across["note"][:23]) == (None, "Release 0.2.0 corrected")


def test_a_run_without_the_summary_of_its_loans_says_so(tmp_path, monkeypatch):
    make_project(tmp_path, loans=loans([MARCH]) + loans([JUNE])[1:])
    with monkeypatch.context() as patch:
        patch.setattr("prudens.tasks.credit.compute.write_checksums", lambda *_: None)
        run_models(tmp_path, MARCH, "credit")
    run_models(tmp_path, JUNE, "credit")
    first = rows(tmp_path, "explain", MARCH, JUNE)[0]
    assert (first["measure"], first["cause"]) == ("loan_var_share", None)
    assert f"Run {MARCH}-v1 did not store the summary of its loans" in first["note"]


TOTALS = plugin.ResultTable(
    "totals",
    "The system's capital and assets.",
    (plugin.amount("capital", "Capital."), plugin.amount("assets", "Total assets.")),
    model="cushion",
)


def add_up(context):
    banks = context.use(plugin.ROSTER)
    context.write(TOTALS, [{"capital": banks.capital.sum(), "assets": banks.total_assets.sum()}])


def headlines(tables):
    [row] = tables.rows("totals")
    yield plugin.Headline("ratio", "fraction", row.capital / row.assets)


def by_terms(before, after):
    old, new = ((row.capital, row.assets) for run in (before, after) for row in run.rows("totals"))
    return {"ratio": lambda _: plugin.ratio_split(old, new, "capital", "assets")}


def partly(before, after):
    return {"ratio": lambda _: plugin.Split({"capital": -0.01})}


def faulty(before, after):
    raise KeyError("a secret")


STEPS = plugin.Steps(add_up)
VIEW = plugin.View(measures=lambda *_: {"ratio": plugin.Caption("Cushion", lower_is_worse=True)})


def test_a_plug_in_s_split_is_used_and_its_gap_or_fault_is_named(tmp_path, monkeypatch):
    built_in = tasks.MODELS

    def declare(causes):
        code = {"steps": "STEPS", "headlines": "headlines", "view": "VIEW", "causes": causes}
        named = {field: f"{__name__}:{name}" for field, name in code.items()}
        spec = plugin.ModelSpec(
            name="cushion", title="Cushion", tables=[TOTALS], uses=[plugin.ROSTER], **named
        )
        monkeypatch.setattr(tasks, "MODELS", (*built_in, spec))

    declare("by_terms")
    for day in (MARCH, JUNE):
        run_models(weakening(tmp_path), day, "cushion")
    assert explained(tmp_path, MARCH, JUNE) == {
        ("ratio", ""): {"capital": pytest.approx(-80 / 2100)}
    }
    assert "down from 10.0% to 6.19%, mainly from capital." in words(report(tmp_path), "summary")

    declare("partly")
    _, gap = rows(tmp_path, "explain", MARCH, JUNE)
    assert (gap["cause"], gap["is_remainder"]) == ("unexplained", True)
    assert gap["part"] == pytest.approx(0.01 - 80 / 2100)
    assert "down from 10.0% to 6.19%." in words(report(tmp_path), "summary")

    declare("faulty")
    shown = prudens(tmp_path, "explain", MARCH, JUNE).ok().out
    assert "The split failed (KeyError)" in shown
    assert "secret" not in shown
    assert "down from 10.0% to 6.19%." in words(report(tmp_path), "summary")
