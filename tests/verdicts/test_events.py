"""Banks that fail, close, merge or report nothing."""

import pandas as pd
import pytest

from prudens.engine.ingest import ingest
from prudens.engine.project import Project
from tests.commands import prudens, rows
from tests.support import copy_public, make_project, run_models
from tests.verdicts.systems import JUNE, MARCH, SEPTEMBER, add, book, claim, exposures, sheet

DECEMBER = "2023-12-31"


def event(entity, kind, day, successor=None):
    return {"date": day, "entity": entity, "event": kind, "successor": successor}


def system(results):
    roster = results["roster"].query("model == 'data'")
    return {row.bank: row.included or row.reason for row in roster.itertuples()}


@pytest.mark.parametrize("with_event", [False, True])
def test_an_absorbed_bank_is_not_counted_beside_its_successor(case, with_event):
    folder = case("merged_bank_counted_twice")
    if with_event:
        add(folder, "events.csv", "fecha,entidad,evento,sucesor\n2024-04-01,Beta,Fusión,Alfa\n")
    results = run_models(folder, "2024Q3", "credit")
    assert exposures(results) == {"Alfa": 1000}
    assert not results.reasons("Beta")
    assert "Beta" not in set(results["breaches"]["subject"])


def test_a_dated_alias_does_not_reach_the_rows_before_it(case):
    folder = case("merger_alias_refused")
    march, april = (exposures(run_models(folder, day, "credit")) for day in (MARCH, "2024-04-30"))
    assert list(march) == ["Alfa", "Beta"]
    assert april == {"Alfa": sum(march.values())}
    assert list(exposures(run_models(folder, SEPTEMBER, "credit"))) == ["Alfa"]
    names = rows(
        folder, "sql", f"SELECT entity FROM balance_sheets WHERE date = '{MARCH}' ORDER BY 1"
    )
    assert names == [{"entity": "Alfa"}, {"entity": "Beta"}]


def test_rows_under_the_old_name_are_the_successors_from_the_alias_s_date(tmp_path):
    loans = [
        row for day in (MARCH, JUNE) for bank in ("Alfa", "Beta") for row in book(bank, 5, day=day)
    ]
    folder = make_project(
        tmp_path, loans=loans, entities="entity,aliases,date\nAlfa,Beta,2024-04-01\nBeta,,\n"
    )
    results = run_models(folder, JUNE, "credit")
    assert exposures(results) == {"Alfa": 100}
    assert "book_carried_over" not in results.reasons()


def test_a_dated_ticker_or_former_name_keeps_its_history(tmp_path):
    quotes = "date,entity,spread_bp\n2024-01-05,Old,100\n2024-06-28,New,120\n"
    folder = make_project(
        tmp_path, cds_spreads=quotes, entities="entity,aliases,date\nNew,Old,2024-04-01\n"
    )
    ingest(Project.load(folder))
    assert rows(folder, "sql", "SELECT DISTINCT entity FROM cds_spreads") == [{"entity": "New"}]


def test_a_merger_leaves_the_system_s_exposure_unchanged(tmp_path):
    loans = [row for bank in "ABC" for row in book(bank, 10, day=MARCH)]
    folder = make_project(
        tmp_path,
        '[contagion]\nestimate = "none"\nnetting = false',
        loans=loans
        + [row | {"date": JUNE, "bank": row["bank"].replace("B", "A")} for row in loans],
        balance_sheets=[sheet(bank, day=MARCH) for bank in "ABC"] + [sheet("A", 200), sheet("C")],
        interbank_exposures=[
            claim(*each, MARCH) for each in [("A", "B", 30), ("B", "C", 7), ("C", "B", 5)]
        ],
        events=[event("B", "merger", "2024-05-01", "A")],
    )
    before, between, after = (
        run_models(folder, day, "credit", "contagion") for day in ("2024-04-30", "2024-05-01", JUNE)
    )
    assert exposures(before) == {"A": 100, "B": 100, "C": 100}
    assert exposures(between) == exposures(after) == {"A": 200, "C": 100}
    assert system(between) == system(after) == {"A": True, "B": "merger", "C": True}
    banks = between["contagion_banks"].set_index("bank")
    assert banks.loc["A", ["total_assets", "capital"]].tolist() == [4000 - 30, 200]
    for results in (between, after):
        links = results["contagion_links"][["lender", "borrower", "amount"]]
        assert links.to_numpy().tolist() == [["A", "C", 7], ["C", "A", 5]]


def test_mergers_follow_one_another_into_a_bank_that_has_not_reported_yet(tmp_path):
    folder = make_project(
        tmp_path,
        loans=[row for bank in "ABC" for row in book(bank, 10, day=MARCH)],
        events=[
            event("A", "merger", "2024-04-01", "B"),
            event("B", "merger", "2024-05-01", "New"),
            event("C", "merger", "2024-05-01", "New"),
        ],
    )
    assert exposures(run_models(folder, JUNE, "credit")) == {"New": 300}


@pytest.mark.parametrize("day", ["2024-04-01", "2024-05-01"])
def test_a_successor_that_has_itself_ended_is_refused(tmp_path, day):
    events = [event("A", "merger", "2024-05-01", "B"), event("B", "merger", day, "A")]
    prudens(make_project(tmp_path, events=events), "check").refused("'A' passes to 'B'")


@pytest.mark.parametrize("merged_on", ["2024-01-15", "2024-04-15"])
@pytest.mark.parametrize("nil_return", [False, True])
def test_an_absorbed_bank_s_borrowers_do_not_look_repaid(tmp_path, merged_on, nil_return):
    loans = [
        row
        | {
            "status": "overdue"
            if (bank, number < 4, day > DECEMBER) == ("B", True, True)
            else "current"
        }
        | {"bank": "A" if day >= merged_on else bank}
        for day in (DECEMBER, MARCH, JUNE)
        for bank in "AB"
        for number, row in enumerate(book(bank, 20, day=day))
    ]
    loans += book("B", 1, 0, status="current") if nil_return else []
    folder = make_project(tmp_path, loans=loans, events=[event("B", "merger", merged_on, "A")])
    cohorts = run_models(folder, JUNE, "credit")["default_cohorts"]
    assert cohorts[["loans", "defaults"]].to_numpy().tolist() == [[40, 4]]


@pytest.mark.parametrize("kind", ["failure", "closure"])
def test_a_bank_leaves_on_its_date_and_not_before_it_is_known(tmp_path, kind):
    folder = make_project(
        tmp_path,
        loans=book("A", 10, day=MARCH) + book("B", 10, day=MARCH),
        balance_sheets=[sheet("A", day=MARCH), sheet("B", -1, MARCH)],
        events=[event("B", kind, "2024-05-10") | {"available_from": "2024-05-12"}],
    )
    assert ("B", "no_capital") in run_models(folder, "2024-05-11", "credit").breaches
    results = run_models(folder, "2024-05-12", "credit")
    assert (system(results), exposures(results)) == ({"A": True, "B": kind}, {"A": 100})
    assert "B" not in {bank for bank, _ in results.breaches}


def test_a_debtor_s_failure_does_not_make_its_creditor_safer(tmp_path):
    folder = make_project(
        tmp_path,
        "[stress]\ndraws = 2000",
        loans=book("A", 10, 1) + book("C", 10, 1),
        balance_sheets=[sheet(bank) for bank in "ABC"],
        interbank_exposures=[claim("A", "B", 60)],
        events=[event("B", "failure", "2024-07-10")],
    )
    results = run_models(folder, "2024-07-31", "stress")
    assert results["stress_banks"].set_index("bank")["failure_probability"].to_dict() == {
        "A": 1,
        "C": 0,
    }
    assert "60.00 by B" in results.message("claims_on_failed")


@pytest.mark.parametrize(
    ("settings", "row", "claims"),
    [
        ("", "", 2),
        ("", f"{JUNE},Sur,,0\n", 1),
        ('[intake]\nwhole_system = ["interbank_exposures"]', "", 1),
    ],
)
def test_a_repaid_interbank_loan_ends_with_a_nil_return_or_a_whole_file(
    case, settings, row, claims
):
    folder = case("repaid_interbank_loan_lives_on", settings)
    given = (folder / "data/interbank_exposures.csv").read_text(encoding="utf-8")
    results = run_models(add(folder, "interbank_exposures.csv", given + row), JUNE, "contagion")
    assert len(results["contagion_links"]) == claims
    assert ("intake.whole_system" in results.message("snapshot_late")) == (claims == 2)


def test_a_nil_return_of_loans_ends_the_book_and_an_amount_with_no_borrower_is_refused(tmp_path):
    loans = [*book("A", 5), *book("B", 5, day=MARCH), {"date": JUNE, "bank": "B", "balance": 0}]
    assert exposures(run_models(make_project(tmp_path, loans=loans), JUNE, "credit")) == {"A": 50}
    loans[-1]["balance"] = 1
    prudens(make_project(tmp_path, loans=loans), "check").refused("the cell is empty")


def test_a_bank_long_gone_is_no_warning_unless_it_still_shows_signs_of_life(tmp_path):
    gone = [sheet(name, day="2015-12-31") for name in ("Gone", "Lending")]
    sheets = [sheet("A"), sheet("Recent", day="2022-12-31"), *gone]
    folder = make_project(tmp_path, balance_sheets=sheets, loans=book("Lending", 5))
    notes = run_models(folder, JUNE, "credit")["notes"]
    assert set(notes.query("reason == 'snapshot_too_old'")["subject"]) == {"Recent", "Lending"}
    assert notes[notes["message"].str.contains("Gone")]["severity"].tolist() == ["info"]


@pytest.mark.slow
def test_brazil_s_notes_can_be_read_in_a_minute(tmp_path):
    folder = copy_public("brazil_banks", tmp_path)
    results = run_models(folder, "2016Q4", "credit", "contagion", "stress")
    assert sum(len(message.split()) for message in results["notes"]["message"]) < 300
    failed = set(
        pd.read_csv(folder / "data/events.csv", dtype=str).query("date < '2017'")["entity"]
    )
    assert not any(system(results).get(bank) is True for bank in failed)
