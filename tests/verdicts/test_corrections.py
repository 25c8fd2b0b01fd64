"""Files that correct others, what a past date could have known, and approved runs that age."""

import random
import shutil

import pandas as pd
import pytest

from prudens.engine.ingest import ingest
from prudens.engine.plans import with_past_changes
from prudens.engine.project import Project
from prudens.engine.reproduce import reproduce
from prudens.intake.precedence import name_order
from tests.commands import prudens, spawn
from tests.flows.receivers import webhook_receiver
from tests.support import make_project, run_models
from tests.verdicts.systems import JUNE, MARCH, SEPTEMBER, add, book, exposures, sheet

CORRECTION = '[intake]\noverlap.loans = "correction"\n'


def csv(rows):
    return pd.DataFrame(rows).to_csv(index=False)


def with_settings(folder, text):
    (folder / "prudens.toml").write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    "names",
    [
        ["2024-06.csv", "2024-06 (1).csv", "2024-06 (2).csv", "2024-06 (10).csv", "2024-07.csv"],
        ["2024-06_original.xlsx", "2024-06_v9.csv", "2024-06_V10.csv.gz", "2024-06-corrected.csv"],
        ["junio provisorio.csv", "Junio.csv", "junio definitivo.csv"],
        ["loans.csv", "corrected_loans.csv", "loans rev2.csv"],
        ["a/2024-06.csv", "a/correcciones/2024-06.csv", "a/2024-07.csv"],
        ["2024-9.csv", "2024-10.csv", "2024-10-b.csv"],
        ["book.xlsx[CDS]", "book-fix.xlsx[CDS]"],
    ],
)
def test_files_come_in_the_order_that_a_person_expects(names):
    assert sorted(random.Random(1).sample(names, len(names)), key=name_order) == names


@pytest.mark.parametrize("name", ["2024-06-corrected.csv", "2024-06 (1).csv", "2024-06 rev.csv"])
def test_a_correction_wins_over_its_original(case, name):
    folder = case("correction_loses_to_original")
    (folder / "data/loans/2024-06-corrected.csv").rename(folder / "data/loans" / name)
    results = run_models(folder, "2024Q2", "credit")
    # The 99% quantile of a Poisson count with mean 20 is 31.
    assert results.breaches["Alfa", "credit_shortfall"] == pytest.approx(310)
    assert f"loans/{name} corrects loans/2024-06.csv" in results.message("snapshot_corrected")


def test_precedence_can_be_stated_and_stored_runs_keep_their_order(case):
    folder = case("correction_loses_to_original")
    first = run_models(folder, "2024Q2", "credit")
    with_settings(folder, f'{CORRECTION}precedence = ["loans/2024-06.csv", "loans/typo*"]')
    second = run_models(folder, "2024Q2", "credit")
    assert (len(first.breaches), len(second.breaches)) == (1, 0)
    assert second.reasons("loans/typo*") == {"unmatched_pattern"}
    for results in (first, second):
        prudens(folder, "reproduce", results.run.run_id).ok()


def test_a_correction_that_removes_most_of_a_book_is_a_warning_with_both_totals(case):
    results = run_models(case("partial_correction"), "2024Q2", "credit")
    message = results.message("correction_removes_most")
    assert "from 100 to 1," in message
    assert "from 1,000.00 to 11.00" in message


@pytest.mark.parametrize("overlap", ["[intake]\n", CORRECTION])
def test_a_patch_changes_only_the_loans_that_it_names(case, overlap):
    folder = with_settings(case("partial_correction"), f'{overlap}patches = ["loans/*_fix*"]')
    add(folder, "loans/2024-06_fix2.csv", csv(book("Alfa", 1, 5, loan_id="new")))
    results = run_models(folder, "2024Q2", "credit")
    assert exposures(results) == {"Alfa": 1006}
    assert ("Alfa", "credit_shortfall") in results.breaches
    message = results.message("rows_overridden")
    assert "adds 0. The balance goes from 1,000.00 to 1,001.00" in message
    assert "adds 1. The balance goes from 1,001.00 to 1,006.00" in message
    prudens(folder, "reproduce", results.run.run_id).ok()


@pytest.mark.parametrize(
    ("cells", "phrase"),
    [({"loan_id": None}, "no loan_id"), ({"loan_id": "L0", "day": SEPTEMBER}, "no earlier file")],
)
def test_a_patch_that_cannot_be_matched_is_refused(case, cells, phrase):
    folder = with_settings(case("partial_correction"), '[intake]\npatches = ["loans/*_fix.csv"]')
    add(folder, "loans/2024-06_fix.csv", csv(book("Alfa", 1, **cells)))
    prudens(folder, "check").refused(phrase)


def test_corrected_balance_sheets_say_how_many_rows_differ_and_by_how_much(tmp_path):
    folder = make_project(tmp_path)
    add(folder, "balance_sheets/june.csv", csv([sheet("A"), sheet("B")]))
    add(folder, "balance_sheets/june (1).csv", csv([sheet("A"), sheet("B", 60)]))
    said = prudens(folder, "check").ok().out
    assert "2 row(s)" in said
    assert "1 differ: their capital goes from 100.00 to 60.00" in said


@pytest.mark.parametrize(
    ("day", "settings", "pd_"),
    [
        ("2022Q3", "", 0.01),
        ("2022Q4", "", 25 / 600),
        ("2022Q3", "[intake.publication_lag_days]\ndefault_history = 0", 25 / 600),
    ],
)
def test_a_cohort_is_not_used_before_it_could_have_resolved(case, day, settings, pd_):
    results = run_models(case("history_look_ahead", settings), day, "credit")
    assert results["rating_pds"]["pd"].tolist() == pytest.approx([pd_])
    assert ("cohorts_unresolved" in results.reasons()) == (not settings)


def test_a_lone_unresolved_cohort_is_used_with_a_warning(tmp_path):
    folder = make_project(tmp_path, default_history=f"date,rating,loans,defaults\n{JUNE},1,100,2\n")
    results = run_models(folder, JUNE, "credit")
    assert results["rating_pds"]["pd"].tolist() == [0.02]
    assert "only_unresolved_cohorts" in results.reasons()


def test_a_snapshot_or_its_correction_is_seen_only_once_all_of_it_is_published(tmp_path):
    june = book("A", 10, 20, available_from="2024-07-15")
    june[0]["available_from"] = "2024-07-20"
    folder = make_project(tmp_path, f"{CORRECTION}publication_lag_days.loans = 10")
    add(folder, "loans/03.csv", csv(book("A", 10, day=MARCH)))
    add(folder, "loans/06.csv", csv(june))
    add(folder, "loans/06-rev.csv", csv(book("A", 10, 30, available_from="2024-08-01")))
    seen = {"04-09": None, "04-10": 100, "07-19": 100, "07-20": 200, "08-01": 300}
    for day, exposure in seen.items():
        assert exposures(run_models(folder, f"2024-{day}", "credit")).get("A") == exposure


@pytest.fixture
def outdated(case):
    folder = case("approved_run_hides_correction")
    run_models(folder, "2024Q1", "credit")
    prudens(folder, "approve", "2024-03-31-v1", "--reason", "seen").ok()
    return folder


def correct(folder):
    shutil.copyfile(folder / "corrected-2024-03.csv", folder / "data/loans/2024-03.csv")


def test_a_newer_version_is_told_only_if_it_differs_from_the_approved_one(outdated):
    add(outdated, "loans/2024-09.csv", csv(book("Alfa", 5, day=SEPTEMBER)))
    run_models(outdated, "2024Q1", "credit")
    assert "newer than" not in prudens(outdated, "runs").ok().err
    correct(outdated)
    run_models(outdated, "2024Q1", "credit")
    run_models(outdated, "2024Q2", "credit")
    told = "2024-03-31-v3 is newer than the approved 2024-03-31-v1"
    texts = [
        prudens(outdated, *command).ok().err
        for command in (
            ["runs"],
            ["show", "breaches", "--history"],
            ["show", "credit_loss", "--as-of", "2024Q1"],
        )
    ]
    for which in (["2024Q1"], ["2024-03-31-v3"], ["2024Q2"], ["--from", "2024Q1"]):
        prudens(outdated, "report", *which, "-o", outdated / "page.html").ok()
        texts.append((outdated / "page.html").read_text(encoding="utf-8"))
    for text in texts:
        assert told in text
        assert "New breach: Alfa: loan-loss VaR of 310.00" in text
    prudens(outdated, "approve", "2024-03-31-v3", "--reason", "corrected").ok()
    assert "newer than" not in prudens(outdated, "runs").ok().err


@pytest.mark.slow
def test_the_next_run_the_backfill_and_their_notices_tell_of_a_changed_past(outdated):
    with webhook_receiver() as (url, received):
        with_settings(outdated, f'[notify]\nwebhook = "{url}"')
        correct(outdated)
        run = spawn(outdated, "run", "--as-of", "2024Q2", "--only", "credit").ok()
        back = spawn(
            outdated, "backfill", "--from", "2024Q1", "--to", "2024Q2", "--only", "credit"
        ).ok()
    notices = [each["text"] for each in received if each["event"] == "prudens.approval.outdated"]
    assert len(notices) == 2
    for text in (run.out, notices[0]):
        assert "The loans of approved dates have changed since their runs: 2024-03-31" in text
    for text in (back.out, notices[1]):
        assert "New breach: Alfa: loan-loss VaR of 310.00" in text


def test_only_a_change_that_a_past_date_sees_is_told(outdated):
    def told():
        project = Project.load(outdated)
        plan = ingest(project).plan(pd.Timestamp(JUNE).date(), project.settings)
        return [note.reason for note in with_past_changes(project, plan).notes]

    march, june = (pd.read_csv(outdated / f"data/loans/2024-0{month}.csv") for month in "36")
    (outdated / "data/loans/2024-06.csv").unlink()
    add(outdated, "loans/2024-03.csv", csv(pd.concat([june, march[::-1]])))
    assert told() == []
    correct(outdated)
    assert told() == ["approved_inputs_changed"]


def test_a_run_from_before_there_were_lags_is_reproduced_without_them(case):
    folder = case("history_look_ahead", "[intake.publication_lag_days]\ndefault_history = 0")
    results = run_models(folder, "2022Q3", "credit")
    older = results.run.model_copy(update={"settings": results.run.settings | {"intake": {}}})
    assert reproduce(results.warehouse, older).changes == {}
