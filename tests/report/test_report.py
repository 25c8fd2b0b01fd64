"""What the report says, on projects small enough to work out on paper."""

import re
import stat
import sys

import pandas as pd
import pytest

from prudens.engine.project import Project
from prudens.engine.reporting import report_path, write_report
from tests.commands import prudens
from tests.pages import report, sections, words
from tests.projects import MARKER, QUARTERS, interbank, interbank_totals, loans, placements, spreads
from tests.support import make_project, run_models

DECEMBER, MARCH, JUNE = QUARTERS


def worsening(folder, settings=""):
    """Until June, East owes South 15, which South can bear. Then it owes 25, which it cannot."""
    datasets = interbank()
    for claim in datasets["interbank_exposures"]:
        if claim["borrower"] == "East" and claim["date"] != JUNE:
            claim["amount"] = 15
    return make_project(folder, settings, **datasets)


def configure(folder, settings):
    (folder / "prudens.toml").write_text(settings, encoding="utf-8")


@pytest.fixture(scope="module")
def quarters(tmp_path_factory):
    folder = worsening(tmp_path_factory.mktemp("quarters"))
    for day in QUARTERS:
        run_models(folder, day, "credit", "contagion")
    return folder


def test_the_first_page_says_what_got_worse_and_who_needs_attention(quarters):
    summary = words(report(quarters), "summary")
    assert "Since 31 March 2010, 2 of 2 system-wide figures got worse" in summary
    assert "Contagious banks: up from 1 to 2, mainly from interbank claims." in summary
    # South's 500 and West's 300, of the 1,800 that are not East's.
    assert "up for East (0% → 44.4%), mainly from interbank claims." in summary
    assert "East Its failure would take down 2 banks (44.4% of the others' assets)" in summary
    assert "would fall with East" in summary


def test_a_past_run_is_compared_with_the_date_before_it(quarters):
    assert "No figure got worse by 10% or more" in words(report(quarters, MARCH), "summary")
    assert "No earlier date is stored" in words(report(quarters, DECEMBER), "summary")


def test_absent_models_are_said_and_are_no_pass(tmp_path):
    run_models(make_project(tmp_path, **interbank_totals()), JUNE, "credit", "contagion")
    series = words(report(tmp_path, "--from", "2009Q4"), "summary")
    assert "No limit could be tested in any period." in series
    page = report(tmp_path)
    summary = words(page, "summary")
    assert "No limit could be tested." in summary
    assert "That is not a pass." in summary
    assert "Loan losses Skipped" in summary
    assert "credit was skipped: it needs loans" in summary
    assert (
        "Not asked for in this run: solvency, joint default, loan-loss outlook, counterparties, "
        "market signals, stress test, bank ranking and how the forecasts have done."
    ) in summary
    assert not {"stability", "credit", "merton", "stress"} & set(sections(page))


def test_a_failed_model_is_said_with_its_cause(tmp_path):
    without_pd = pd.DataFrame(loans()).drop(columns="pd")
    folder = make_project(tmp_path, **interbank(), loans=without_pd)
    notes = run_models(folder, JUNE, "credit", "contagion", may_fail=True)["notes"]
    page = report(folder)
    summary = words(page, "summary")
    assert "Incomplete: a model failed" in summary
    assert "Loan losses Failed" in summary
    assert notes.message[notes.severity == "error"].item()[:80] in summary
    assert "credit" not in sections(page)


def test_a_stress_test_with_nothing_to_stress_is_no_pass(tmp_path):
    run_models(make_project(tmp_path, **interbank_totals()), JUNE, "stress", "contagion")
    page = report(tmp_path)
    assert "stress" not in sections(page)
    assert "Nothing was stressed" in words(page, "summary")
    assert "No limit could be tested." in words(page, "summary")


def test_the_comparison_takes_the_approved_version_and_owns_up_to_other_settings(tmp_path):
    run_models(worsening(tmp_path), MARCH, "contagion")
    configure(tmp_path, "contagion.capital_share = 0.1")
    run_models(tmp_path, MARCH, "contagion")
    configure(tmp_path, "")
    run_models(tmp_path, JUNE, "contagion")
    newest = words(report(tmp_path), "summary")
    assert "(2010-03-31-v2). The settings of contagion differ" in newest
    prudens(tmp_path, "approve", "2010-03-31-v1").ok()
    approved = words(report(tmp_path), "summary")
    assert "(2010-03-31-v1)." in approved
    assert "differ" not in approved


def test_a_new_breach_is_marked_and_another_level_is_not_compared(tmp_path):
    sound = [loan | {"pd": 1e-4} for loan in loans([DECEMBER, MARCH])]
    folder = make_project(tmp_path, "credit.adequacy_level = 0.95", loans=sound + loans([JUNE]))
    run_models(folder, MARCH, "credit")
    passed = words(report(folder), "summary")
    assert "No limit that was tested is breached." in passed
    assert "Tested: loan losses (2 banks)." in passed
    configure(folder, "")
    run_models(folder, JUNE, "credit")
    summary = words(report(folder), "summary")
    assert "One limit is breached, by South." in summary
    assert "New: South: loan-loss VaR" in summary
    assert "Not compared, as the level, horizon, method or membership differs" in summary
    assert "up from" not in summary


def test_figures_are_shown_where_the_limit_s_level_is_not_stored(tmp_path):
    settings = "merton = { levels = [0.95], paths = 1000 }"
    make_project(tmp_path, settings, **interbank(), cds_spreads=spreads(), placements=placements())
    run_models(tmp_path, JUNE, "merton")
    page = report(tmp_path)
    assert "Tested: counterparty limits (1 holder)" in words(page, "summary")
    assert "North" in words(page, "merton")


def test_placements_with_no_pd_are_said_to_be_left_out(tmp_path):
    unquoted = [row | {"entity": row["entity"].replace("Gama", "Delta")} for row in placements()]
    make_project(tmp_path, "merton.paths = 1000", cds_spreads=spreads(), placements=unquoted)
    run_models(tmp_path, JUNE, "merton")
    page = report(tmp_path)
    assert "Delta – no current PD; placements with it: 20.0." in words(page, "summary")
    assert "VaR leaves out placements of 20.0 that have no current PD." in words(page, "merton")


def test_a_change_of_members_is_said(tmp_path):
    placed = [
        {"date": day, "holder": "North", "entity": entity, "amount": 10}
        for day, entities in ((MARCH, ("Alfa", "Beta")), (JUNE, ("Alfa", "Gama")))
        for entity in entities
    ]
    make_project(tmp_path, "stability.history_weeks = 0", cds_spreads=spreads(), placements=placed)
    for day in (MARCH, JUNE):
        run_models(tmp_path, day, "stability")
    assert "JPoD and BSI now cover Gama in place of Beta." in words(report(tmp_path), "summary")


def test_the_language_is_today_s_and_the_assumptions_are_the_run_s(tmp_path):
    run = run_models(worsening(tmp_path, "contagion.lgd = 0.955"), JUNE, "contagion").run
    configure(tmp_path, "report.language = 'es'\ncontagion.lgd = 0.5")
    project = Project.load(tmp_path)
    assert write_report(project, run) == report_path(project, run)
    page = report_path(project, run).read_text(encoding="utf-8")
    assert '<html lang="es">' in page
    assert "30 de junio de 2010" in words(page, "summary")
    assert "pierde 95,5% de sus créditos" in words(page, "assumptions")
    assert "Activos de 1.000 y capital de 100." in words(page, "banks")


def test_the_spanish_report_holds_no_english(hostile):
    for page in (
        report(hostile[0], "--language", "es"),
        report(hostile[0], "--language", "es", "--to", JUNE),
    ):
        assert not re.findall(r"\b(?:the|of|and|with|is|by|over|banks?|loss)\b", words(page))


def test_every_bank_has_a_page_unless_limited(tmp_path, quarters):
    pages = re.findall(r"<article.*?<h3>(\w+)</h3>", report(quarters), re.DOTALL)
    assert sorted(pages) == ["East", "North", "South", "West"]
    run_models(worsening(tmp_path, "report.max_pages = 1"), JUNE, "contagion")
    page = report(tmp_path)
    assert page.count("<article") == 1
    assert "1 of 4 have a page" in words(page, "banks")
    assert set(re.findall(r'href="#([\w-]+)"', page)) <= set(re.findall(r' id="([\w-]+)"', page))


def test_borrowers_are_named_only_when_asked_and_then_in_another_file(hostile):
    folder, results = hostile
    report(folder)
    assert MARKER in report(folder, "--include-borrowers")
    usual = report_path(Project.load(folder), results.run).read_text(encoding="utf-8")
    assert "Borrowers who add most" in usual
    assert MARKER not in usual


def test_the_same_run_gives_the_same_page(hostile):
    assert report(hostile[0]) == report(hostile[0])


def test_the_series_report_follows_each_figure_across_periods(quarters):
    page = report(quarters, "--from", "2009Q4", "--to", "2010Q2")
    summary = words(page, "summary")
    assert "from 31 December 2009 to 30 June 2010" in summary
    assert "Contagious banks: 2 on 30 June 2010, the highest of the series." in summary
    assert "Loan losses: skipped for every period." in summary
    assert sections(page) == ["summary", "contagion", "periods", "entities"]
    assert "East, 2010-06-30: 44.4%" in words(page, "contagion")
    assert re.findall(r"\S+-v1", words(page, "periods")) == [f"{day}-v1" for day in QUARTERS]


def test_a_series_of_one_period_or_of_none(quarters):
    assert "1 period" in words(report(quarters, "--from", JUNE), "summary")
    prudens(quarters, "report", "--from", "2011Q1").refused("No run is stored for those dates")
    prudens(quarters, "report", JUNE, "--from", MARCH).refused("neither RUN", code=2)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such permissions")
def test_reports_are_private_unless_the_owner_shares_them(tmp_path):
    folder = worsening(tmp_path / "project")
    run_models(folder, JUNE, "contagion")
    reports = folder / "reports"

    def modes():
        report(folder)
        prudens(folder, "export", "--format", "csv").ok()
        return {(p.is_dir(), stat.S_IMODE(p.stat().st_mode)) for p in reports.rglob("*")}

    assert modes() == {(True, 0o700), (False, 0o600)}
    reports.chmod(0o755)
    assert modes() == {(True, 0o700), (False, 0o600)}
    (folder / "warehouse").chmod(0o750)
    assert modes() == {(True, 0o750), (False, 0o640)}
    report(folder, "--output", tmp_path / "board.html")
    assert stat.S_IMODE((tmp_path / "board.html").stat().st_mode) == 0o600


def test_output_goes_only_where_it_harms_nothing(quarters, tmp_path):
    report(quarters, "--output", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["2010-06-30-v1.html"]
    for output, cause in (
        (quarters / "prudens.toml", "ends in .html"),
        (quarters / "data", "within the project's data/"),
        (quarters / "warehouse" / "runs" / "a.html", "within the project's warehouse/"),
        (tmp_path / "absent" / "a.html", "There is no folder"),
    ):
        prudens(quarters, "report", "--output", output).refused(cause)


def test_a_project_with_no_run_is_refused(tmp_path):
    for command in ("report", "export"):
        prudens(make_project(tmp_path), command).refused("There are no runs yet")
