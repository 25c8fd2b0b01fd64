"""Small synthetic projects, one for each kind of download that release 0.1.0 misread or refused."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from prudens.engine.ingest import FilesRefused, ingest, notes_on_files
from prudens.engine.project import Project

CASES = Path(__file__).parent / "cases"
# For the cases that only their owner can settle: the refusal, and the entry that answers it.
REFUSED = {
    "capital_and_patrimonio": (
        "could each be capital",
        'path = "balance_sheets.csv"\ndataset = "balance_sheets"\n'
        'columns = { capital = "Patrimonio neto" }',
    ),
    "sas_day_numbers": (
        "SAS and Stata",
        'path = "cds_spreads.csv"\ndataset = "cds_spreads"\ndate_format = "days since 1960-01-01"',
    ),
    "excel_half_swapped_dates": ("swapped their day and month", None),
    "stata_message": ("is a Stata file", None),
}
WARNED = {
    "currencies_differ": {"several_currencies"},
    "dead_column": {"empty_columns"},
    "unit_words": {"stated_unit"},
}


def add_source(folder, entry):
    with (folder / "prudens.toml").open("a", encoding="utf-8") as file:
        file.write(f"[[sources]]\n{entry}\n")


def stored(folder):
    """The rows, with the files completing each other, and the codes of the warnings."""
    project = Project.load(folder)
    found = ingest(project)
    notes = found.notes + notes_on_files(project, found.files, folder)
    rows = pd.concat(pd.read_parquet(file.rows) for file in found.files).astype({"date": str})
    if len(found.files) > 1 and "entity" in rows:
        rows = rows.groupby(["date", "entity"], as_index=False).first()
    return rows.dropna(axis=1, how="all"), {n.reason for n in notes if n.severity == "warning"}


def assert_expected(rows, folder):
    expected = pd.read_csv(folder / "expected.csv", dtype={"borrower": str, "rating": str})
    rows = rows.sort_values(list(rows.columns), ignore_index=True)
    pd.testing.assert_frame_equal(rows, expected, check_dtype=False, check_exact=True)


@pytest.mark.parametrize("name", sorted({p.name for p in CASES.iterdir()} - {"utc_midnight"}))
def test_a_case_gives_its_rows_or_a_refusal(name, tmp_path):
    folder = shutil.copytree(CASES / name, tmp_path / name)
    if name in REFUSED:
        problem, entry = REFUSED[name]
        with pytest.raises(FilesRefused) as refused:
            stored(folder)
        assert problem in refused.value.faults[0]
        if not entry:
            return
        add_source(folder, entry)
    rows, warnings = stored(folder)
    assert_expected(rows, folder)
    assert warnings == WARNED.get(name, set())


def test_midnights_in_utc_get_a_warning_until_their_zone_is_given(tmp_path):
    folder = shutil.copytree(CASES / "utc_midnight", tmp_path / "case")
    assert stored(folder)[1] == {"times_in_utc"}
    add_source(folder, 'path = "*.csv"\ndataset = "cds_spreads"\ntimezone = "Europe/Madrid"')
    rows, warnings = stored(folder)
    assert_expected(rows, folder)
    assert not warnings
