import csv
import io
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from prudens.engine.outputs import write_file, write_folder
from prudens.engine.project import Project
from prudens.report.contents import Contents, contents
from prudens.report.csv_text import write_csv
from prudens.report.workbook import SHEET_ROWS, write_workbook
from prudens.schemas.errors import PrudensError
from prudens.schemas.language import Language
from prudens.warehouse.runs import read_table
from tests.commands import prudens
from tests.pages import HOSTILE
from tests.projects import MARKER, interbank_totals
from tests.support import make_project, run_models

EN = Language("en")


def export(folder, *arguments):
    return Path(prudens(folder, "export", *arguments).ok().out.strip())


def stored(results, table):
    """As the warehouse holds it, less borrowers' identifiers."""
    definition = results.warehouse.tables[table].stored
    columns = [each.name for each in definition.columns if not each.confidential]
    return read_table(results.warehouse, results.run, table).select(columns)


def one_table(results, name):
    everything = contents(EN, results.for_report, {}, borrowers=False)
    return next(table for table in everything.tables if table.name == name)


@pytest.fixture(scope="module")
def workbook(hostile):
    return openpyxl.load_workbook(export(hostile[0]))


def test_the_workbook_holds_every_stored_cell(hostile, workbook):
    results = hostile[1]
    assert set(workbook.sheetnames) == {"Summary", "Contents", "Columns", *results.run.rows}
    for table in results.run.rows:
        header, *lines = workbook[table].values
        rows = stored(results, table)
        assert list(header) == rows.column_names
        assert workbook[table].freeze_panes == "A2"
        for found, column in zip(zip(*lines, strict=True), rows.columns, strict=True):
            found = [cell.date() if isinstance(cell, datetime) else cell for cell in found]
            # A workbook keeps 16 digits.
            cells = column.to_pylist()
            assert found == [float(f"{c:.16g}") if isinstance(c, float) else c for c in cells]


def test_cells_have_types_and_formats(workbook):
    header, first, *_ = workbook["credit_loss"].rows
    cells = {name.value: cell for name, cell in zip(header, first, strict=True)}
    assert (cells["as_of"].is_date, cells["as_of"].number_format) == (True, "yyyy-mm-dd")
    assert (cells["exposure"].data_type, cells["exposure"].number_format) == ("n", "#,##0.00")
    assert (cells["level"].value, cells["level"].number_format) == (0.9, "0.000%")


def test_the_contents_lead_to_every_sheet_and_each_leads_back(workbook):
    links = {c.value: c for c in workbook["Contents"]["A"] if c.hyperlink}
    assert list(links) == ["Summary", *workbook.sheetnames[2:-1]]
    for name, cell in links.items():
        assert cell.hyperlink.location == f"'{name}'!A1"
    for sheet in workbook.worksheets[2:-1]:
        assert sheet["A1"].hyperlink.location == f"'Contents'!{links[sheet.title].coordinate}"


def test_sheets_go_by_model_with_its_main_table_first(hostile, workbook):
    assert workbook.sheetnames[:5] == ["Summary", "Contents", "headlines", "breaches", "notes"]
    tables = [hostile[1].warehouse.tables[name] for name in workbook.sheetnames[2:-1]]
    groups = [(model, list(own)) for model, own in groupby(tables, lambda table: table.model)]
    assert len(groups) == len({table.model for table in tables}) > 4
    assert dict(groups)["contagion"][0].name == "contagion"


def test_the_workbook_opens_on_the_headlines_and_breaches(hostile, workbook):
    results, sheet = hostile[1], workbook.active
    assert sheet.title == "Summary"
    figures = {row[1]: row[2] for row in sheet.values}
    assert figures["Instability index"] == pytest.approx(results["contagion"]["instability"][0])
    first_column = [row[0] for row in sheet.values]
    assert len(results["breaches"]) > 0
    assert set(results["breaches"]["message"]) <= set(first_column)
    links = {c.value: c.hyperlink.location for c in sheet["A"] if c.hyperlink}
    assert links["Contagion"] == "'contagion'!A1"


def test_no_cell_of_the_workbook_is_a_formula_or_a_borrower(workbook):
    cells = [cell for sheet in workbook for row in sheet.rows for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    texts = {cell.value for cell in cells if cell.data_type == "s"}
    assert set(HOSTILE.values()) <= texts
    assert not [text for text in texts if MARKER in text]
    assert all(cell.quotePrefix for cell in cells if cell.value == "=1+1")


def test_a_spanish_workbook_says_which_models_it_lacks(tmp_path):
    folder = make_project(tmp_path, "report.language = 'es'", **interbank_totals())
    run_models(folder, "2010-06-30", "credit", "contagion")
    book = openpyxl.load_workbook(export(folder))
    facts = {row[0]: row[1] for row in book["Contenido"].values}
    assert facts["Fecha de corte"] == "30 de junio de 2010"
    assert facts["Pérdidas de cartera"].startswith("Se omitió")
    assert facts["Contrapartes"] == "No ejecutado."
    assert book["contagion"]["B2"].number_format == "dd/mm/yyyy"
    assert "credit_loss" not in facts
    summary = [row[0] for row in book["Resumen"].values]
    assert "No se pudo evaluar ningún límite con estos datos." in summary
    assert "Contrapartes: No ejecutado." in summary


def test_a_table_past_a_sheet_s_rows_is_split(hostile, tmp_path):
    table = one_table(hostile[1], "counterparty_contributions")
    assert len(table.rows) == 12
    write_workbook(EN, Contents("", [], [table]), tmp_path / "a.xlsx", sheet_rows=6)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    parts = [list(sheet.values) for sheet in book.worksheets[1:-1]]
    assert [len(part) for part in parts] == [6, 6, 3]
    assert [row[4] for part in parts for row in part[1:]] == table.rows["entity"].to_pylist()
    assert list(book["Contents"].values)[-1][3].endswith("Rows 11 to 12 of 12.")


@pytest.mark.slow
def test_a_table_past_excel_s_own_limit_loses_no_row(hostile, tmp_path):
    from python_calamine import CalamineWorkbook

    table = one_table(hostile[1], "contagion")
    long = replace(table, columns=table.columns[2:3], rows=pa.table({"banks": range(SHEET_ROWS)}))
    write_workbook(EN, Contents("", [], [long]), tmp_path / "a.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    parts = [book.get_sheet_by_name(name).to_python() for name in ("contagion", "contagion 2")]
    assert [row[0] for part in parts for row in part[1:]] == list(range(2**20))


def test_a_text_too_long_for_a_cell_is_refused_not_cut(tmp_path):
    with pytest.raises(PrudensError, match="--format csv"):
        write_workbook(EN, Contents("x" * 40_000, [], []), tmp_path / "a.xlsx")


@pytest.mark.parametrize(("language", "sep", "decimal"), [("en", ",", "."), ("es", ";", ",")])
def test_csv_keeps_every_digit_and_starts_no_formula(hostile, language, sep, decimal):
    folder = export(hostile[0], "--format", "csv", "--language", language)
    texts = set()
    for path in folder.glob("*.csv"):
        rows = stored(hostile[1], path.stem)
        read = pd.read_csv(path, sep=sep, decimal=decimal)
        assert (list(read), len(read)) == (rows.column_names, len(rows))
        for name in rows.column_names:
            if pa.types.is_floating(rows[name].type):
                assert read[name].dropna().tolist() == rows[name].drop_null().to_pylist()
            elif pa.types.is_string(rows[name].type):
                texts |= set(map(str, read[name]))
    assert {"'=1+1", "'-2+3; Ñandú", "a|b", HOSTILE["North"], HOSTILE["West"]} <= texts
    assert not [text for text in texts if text.startswith(tuple("=+-@")) or MARKER in text]


@pytest.mark.parametrize("text", ["=1+1", " =1+1", "\n@A1", "\tx", "+1", "-1"])
def test_text_that_a_spreadsheet_would_run_is_quoted(text):
    stream = io.StringIO()
    write_csv(pa.table({"name": [text], "value": [-1.5]}).to_reader(), stream)
    assert list(csv.reader(io.StringIO(stream.getvalue())))[1] == [f"'{text}", "-1.5"]


def test_parquet_is_the_warehouse_s_and_names_borrowers_only_when_asked(hostile):
    folder, results = hostile
    usual = export(folder, "--format", "parquet")
    named = export(folder, "--format", "parquet", "--include-borrowers")
    assert set(results.run.rows) <= {path.stem for path in usual.iterdir()}
    for path in usual.glob("*.parquet"):
        assert pq.read_table(path).equals(stored(results, path.stem))
    assert "borrower" not in pq.read_schema(usual / "borrower_contributions.parquet").names
    assert MARKER in pq.read_table(named / "borrower_contributions.parquet")["borrower"][0].as_py()


def test_an_export_replaces_an_earlier_one_and_nothing_else(hostile, tmp_path):
    folder, out = hostile[0], tmp_path / "out"
    export(folder, "--format", "csv", "--output", out, "--include-borrowers")
    export(folder, "--format", "csv", "--output", out)
    assert MARKER not in (out / "borrower_contributions.csv").read_text(encoding="utf-8")
    (out / "mine.txt").write_text("keep", encoding="utf-8")
    prudens(folder, "export", "--format", "csv", "-o", out).refused("not an earlier csv export")
    prudens(folder, "export", "--format", "csv", "-o", tmp_path / "a.csv").refused("Name a folder")
    prudens(folder, "export", "-o", tmp_path / "a.csv").refused("ends in .xlsx")
    assert (out / "mine.txt").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_write_that_breaks_off_leaves_what_was_there(hostile, tmp_path):
    (tmp_path / "out").mkdir()
    (kept := tmp_path / "out" / "a.xlsx").write_bytes(b"old")

    def half(draft):
        (draft / "a.xlsx" if draft.is_dir() else draft).write_bytes(b"half")
        raise OSError("No space left on device")

    for write, path in ((write_file, kept), (write_folder, kept.parent)):
        with pytest.raises(OSError, match="No space"):
            write(Project.load(hostile[0]), path, half)
        assert sorted(tmp_path.rglob("*")) == [kept.parent, kept]
        assert kept.read_bytes() == b"old"
