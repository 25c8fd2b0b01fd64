"""The examples of docs/files.md, as written there, on the files that they are for."""

import re
import shutil
from datetime import date

import pandas as pd
import pytest

from tests.intake.support import JUNE, read
from tests.support import ROOT, copy_public, make_project, public, run_models

PAGE = (ROOT / "docs" / "files.md").read_text(encoding="utf-8")


def example(heading, language="toml"):
    return re.search(rf"### {heading}\n.*?```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def export(name):
    return {name: (public("exports") / name).read_bytes()}


def test_a_credit_register():
    files = {"register/201006.txt": example("A credit register", "text")}
    assert read(files, example("A credit register")).rows == [
        (JUNE, "00007", "20123456789", "1", 1_234_500, 12_300),
        (JUNE, "00011", "27999999994", "3", 87_000, 21_800),
    ]


def test_the_bloomberg_sheet():
    found = read(export("bloomberg_cds.xlsx"), example("A Bloomberg sheet"))
    sheet = pd.read_excel(public("exports") / "bloomberg_cds.xlsx", index_col=0, engine="openpyxl")
    quotes = sheet.stack().dropna().items()
    assert found.rows == sorted((day.date(), name, spread) for (day, name), spread in quotes)


def test_the_fred_series():
    found = read(export("fred_DGS1.csv"), example("A FRED series"))
    series = pd.read_csv(public("exports") / "fred_DGS1.csv", na_values=".").dropna()
    assert found.rows[0] == (date(1962, 1, 2), 0.0322)
    assert [(str(day), round(100 * rate, 9)) for day, rate in found.rows] == list(
        series.itertuples(index=False, name=None)
    )


@pytest.mark.slow
def test_the_workbook_gives_the_figures_of_the_clean_files(tmp_path):
    clean = copy_public("us_financials", tmp_path / "clean")
    book = make_project(tmp_path / "book", example("A workbook of many sheets"))
    shutil.copyfile(clean / "data" / "placements.csv", book / "data" / "placements.csv")
    for name, content in export("us_financials_workbook.xlsx").items():
        (book / "data" / name).write_bytes(content)
    expected, found = (run_models(f, "2008-09-12", "merton", "stability") for f in (clean, book))
    for table in ("merton", "counterparty_var", "pds", "stability", "dependence", "domino"):
        ours, theirs = (
            run[table].drop(columns="run_id", errors="ignore") for run in (found, expected)
        )
        assert len(theirs)
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
