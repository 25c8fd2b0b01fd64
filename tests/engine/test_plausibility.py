from contextlib import closing
from datetime import date

import pytest

from prudens.engine.ingest import ingest
from prudens.engine.plausibility import implausible_data
from prudens.engine.project import Project
from prudens.warehouse.inputs import Inputs
from tests.support import copy_public, make_project


def notes_on(folder, as_of=date.max):
    project = Project.load(folder)
    with closing(Inputs(ingest(project).files, as_of, project.settings, folder / "spill")) as data:
        return {(note.reason, note.subject): note.message for note in implausible_data(data)}


def loans(*books):
    rows = (f"{month},{bank},7,1,{balance}\n" for month, bank, balance in books)
    return "date,bank,borrower,rating,balance\n" + "".join(rows)


@pytest.mark.parametrize(
    ("quotes", "expected"),
    [
        ("80,120,5000", set()),
        ("80,0,150", set()),
        ("80,0.012,150", {("spreads_look_like_fractions", "cds_spreads")}),
        ("1.2,2.5,4", {("spreads_look_like_fractions", "cds_spreads")}),
        ("80,120,90000", {("spreads_out_of_line", "C")}),
    ],
)
def test_spreads(tmp_path, quotes, expected):
    make_project(tmp_path, cds_spreads=f"date,A,B,C\n2010-06-30,{quotes}\n")
    assert set(notes_on(tmp_path)) == expected


def test_a_change_of_unit_shows_from_its_day_on(tmp_path):
    spreads = "date,A,B\n2010-06-28,80,90\n2010-06-29,80,90\n2010-06-30,0.008,90000\n"
    make_project(tmp_path, cds_spreads=spreads, rates="date,rate\n2010-06-29,0.02\n2010-06-30,2\n")
    assert not notes_on(tmp_path, date(2010, 6, 29))
    notes = notes_on(tmp_path, date(2010, 6, 30))
    assert len(notes) == 3
    assert "means 200% a year" in notes["rates_look_like_percent", "rates"]


@pytest.mark.parametrize(("value", "doubtful"), [(30, True), (50_000, False), (5e7, True)])
def test_market_values_that_are_prices_or_in_another_unit(tmp_path, value, doubtful):
    sheets = "date,entity,total_assets\n2010-06,A,500000\n"
    make_project(tmp_path, equity_prices=f"date,A\n2010-06-30,{value}\n", balance_sheets=sheets)
    assert (("market_values_out_of_scale", "equity_prices") in notes_on(tmp_path)) == doubtful


def test_a_book_that_jumps_or_falls_tenfold(tmp_path):
    may = [("2010-05", bank, 100) for bank in "ABC"]
    june = [
        ("2010-06", "A", 600),
        ("2010-06", "A", 400),
        ("2010-06", "B", 999),
        ("2010-06", "C", 0.1),
    ]
    sheets = "date,entity,total_assets\n2010-03,A,5\n2010-06,A,5000\n2010-06,B,1\n2010-06,C,1\n"
    notes = notes_on(make_project(tmp_path / "loans", loans=loans(*may, *june)))
    assert set(notes) == {("book_jumped", "A"), ("book_jumped", "C")}
    assert "from 100.00 on 2010-05-31 to 1,000.00 on 2010-06-30" in notes["book_jumped", "A"]
    assert set(notes_on(make_project(tmp_path / "sheets", balance_sheets=sheets))) == {
        ("book_jumped", "A")
    }


def test_a_whole_register_in_another_unit_is_one_note(tmp_path):
    books = [
        (month, bank, size)
        for month, size in (("2010-05", 1), ("2010-06", 1000))
        for bank in "ABCDEFG"
    ]
    assert set(notes_on(make_project(tmp_path, loans=loans(*books)))) == {("book_jumped", "loans")}


def test_a_bank_missing_from_this_months_register(tmp_path):
    books = [("2010-04", "Gone", 1), ("2010-05", "A", 1), ("2010-05", "B", 1), ("2010-06", "A", 1)]
    notes = notes_on(make_project(tmp_path, loans=loans(*books)))
    assert "2010-06-30 has no loans of B, which" in notes["missing_from_register", "loans"]


def test_names_that_match_nothing_until_an_alias_joins_them(tmp_path):
    make_project(
        tmp_path,
        cds_spreads="date,BAC CDS Corp,unión\n2010-06-30,80,90\n",
        placements="date,holder,entity,amount\n2010-06-30,reserves,BAC,1\n2010-06-30,reserves,UNION,1\n",
    )
    notes = notes_on(tmp_path)
    assert ": BAC CDS Corp. " in notes["unmatched_entities", "cds_spreads"]
    assert ": BAC. " in notes["unmatched_entities", "placements"]
    assert not notes_on(make_project(tmp_path, entities="entity,aliases\nBAC,BAC CDS Corp\n"))


def test_real_data_through_a_crisis_raises_no_doubt(tmp_path):
    assert not notes_on(copy_public("us_financials", tmp_path))
