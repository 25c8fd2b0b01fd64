import pytest
from pydantic import ValidationError

from prudens.intake import find_sources
from prudens.schemas.settings import Settings
from tests.intake.support import (
    CLEAN,
    CLEAN_ROWS,
    JUNE,
    SEP_10,
    only_fault,
    read,
    source,
    write_files,
    xlsx,
    zipped,
)

SHEET = [["date", "A"], [SEP_10, 5]]


def names(found):
    return [each.name for each in found.sources]


def test_files_are_found_by_name_and_folder_in_name_order():
    files = ["CDS Spreads.csv", "cds_spreads/2008/b.001", "cds_spreads/a.csv"]
    assert names(read(dict.fromkeys(reversed(files), CLEAN))) == files


def test_lock_files_are_skipped_and_strays_noted():
    clutter = ["~$loans.xlsx", "loans/~$a.xlsx", ".DS_Store", "loans/Thumbs.db", ".git/config"]
    strays = ["loan.csv", "loans.csv.bak", "loans/manual.pdf", "old/loans.csv", "x.xlsx"]
    found = read(dict.fromkeys(clutter + strays, b"\0"))
    assert not found.sources
    assert [(n.subject, n.reason) for n in found.notes] == [(s, "unknown_file") for s in strays]


def test_a_project_may_have_no_data_folder(tmp_path):
    assert find_sources(tmp_path, Settings()) == ([], [], [])


def test_options_hold_a_name_only_where_it_says_something():
    files = {"cds_spreads/a.csv": CLEAN, "cds_spreads/b.csv": "date,spread\n2008-09-10,5\n"}
    assert [each.options.get("title") for each in read(files).sources] == [None, "b"]


def test_an_entry_replaces_the_default_reading_and_its_settings_win():
    files = {"cds_spreads.csv": "date,A\n2008-09-10,1.234\n"}
    settings = "[intake]\ndecimal = ','\n" + source(
        "data/./CDS_spreads.csv", "macro_factors", "decimal = '.'"
    )
    assert read(files, settings).rows == [(SEP_10, "A", 1.234)]


@pytest.mark.parametrize("path", ["in", "in/*/*.csv", "**/a.csv", "i?", "in\\x\\a.csv"])
def test_paths_may_be_folders_or_patterns(path):
    assert read({"in/x/a.csv": CLEAN}, source(path, "cds_spreads")).rows == CLEAN_ROWS


def test_a_path_may_lie_outside_the_project(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN, encoding="utf-8")
    assert read({}, source(tmp_path / "*.csv", "cds_spreads")).rows == CLEAN_ROWS


def test_a_name_may_fill_columns():
    files = {"r/Banco_Sur_201006.csv": "deudor,rating,saldo\n7,1,5\n"}
    found = read(files, source("r/{bank}_{date}.csv", "loans", "constants.pd = 0.125"))
    assert found.rows == [(JUNE, "Banco_Sur", "7", "1", 5, 0.125)]


def test_a_bad_constant_is_one_fault_that_no_share_lets_through():
    files = {"r/x.csv": "banco,deudor,rating,saldo\nA,7,1,5\nA,8,1,5\n"}
    fault = only_fault(files, source("r/{date}.csv", "loans", "max_rejected_share = 0.5"))
    assert (fault.column, fault.problem) == ("date", "'x' is not a date")


def test_a_path_that_matches_nothing():
    assert only_fault({}, source("a.csv", "rates")).problem == "there is no such file"
    assert read({}, source("*.csv", "rates")).reasons == {"unmatched_source"}


def test_every_visible_sheet_is_read_and_prose_passed_over():
    book = xlsx(
        ["Old"], Cover=[["Quotes, as sent"]], One=SHEET, Empty=[], Old=[["date", "A"], [SEP_10, 9]]
    )
    found = read({"cds_spreads.xlsx": book})
    assert (found.rows, found.reasons) == ([(SEP_10, "A", 5)], {"no_table", "unread_parts"})


def test_a_sheet_named_after_the_dataset_is_the_one():
    found = read({"cds_spreads.xlsx": xlsx(Draft=SHEET, cds_spreads=SHEET)})
    assert names(found) == ["cds_spreads.xlsx[cds_spreads]"]
    assert "Draft" in found.message("unread_parts")


def test_a_sheet_may_feed_two_datasets():
    files = {"b.xlsx": xlsx(CDS=[["Date", "RF", "A"], [SEP_10, 0.01, 5]], Other=SHEET)}
    found = read(
        files,
        source("b.xlsx", "cds_spreads", "sheet = 'CDS'", "ignore = ['rf']")
        + source("b.xlsx", "rates", "sheet = 'cds'", "columns.rate = 'RF'"),
    )
    assert names(found) == ["b.xlsx[CDS] (cds_spreads)", "b.xlsx[CDS] (rates)"]
    assert [len(record) for record in found.records] == [6, 3]
    fault = only_fault(files, source("b.xlsx", "rates", "sheet = 'Othr'"))
    assert (fault.file, fault.remedy) == ("b.xlsx", "Did you mean 'Other'?")


def test_members_of_a_zip_file_are_sources():
    files = {"a.zip": zipped({"A.csv": "date,spread\n2008-09-10,5", "B.txt": "x"})}
    found = read(files, source("a.zip", "cds_spreads", "member = '{entity}.csv'"))
    assert (names(found), found.rows) == (["a.zip/A.csv"], [(SEP_10, "A", 5)])


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ({"dataset": "lons"}, "Did you mean 'loans'"),
        ({"columns": {"balanse": "x"}}, "Did you mean 'balance'"),
        ({"path": "{bnk}.csv"}, "Did you mean 'bank'"),
        ({"path": "{bank}.csv", "constants": {"bank": "A"}}, "given twice"),
        ({"scale": {"bank": 10}}, "cannot name 'bank'"),
        ({"layout": {"bank": [5, 1]}}, "before its start"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"scale": 0}, "greater than"),
    ],
)
def test_bad_entries_are_refused(entry, complaint):
    with pytest.raises(ValidationError, match=complaint):
        Settings(sources=[{"path": "a.csv", "dataset": "loans", **entry}])


def test_settings_round_trip(tmp_path):
    entry = {
        "path": "a",
        "dataset": "loans",
        "layout": {"bank": [1, 2]},
        "constants": {"date": JUNE},
    }
    settings = Settings(sources=[entry])
    again = Settings(**settings.model_dump(mode="json"))
    write_files(tmp_path, {"a": ""})
    assert find_sources(tmp_path, again) == find_sources(tmp_path, settings)
