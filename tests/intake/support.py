"""Reading small files of our own making, without a warehouse."""

import io
import tempfile
import tomllib
import zipfile
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt

from prudens.intake import Refused, find_sources, read_source
from prudens.schemas.datasets import DATASETS
from prudens.schemas.settings import Settings

SEP_10, SEP_15, JUNE = date(2008, 9, 10), date(2008, 9, 15), date(2010, 6, 30)
CLEAN = (
    "date,entity,spread_bp\n2008-09-10,Unión,1234.5\n2008-09-15,Unión,1400\n2008-09-15,007,88.25\n"
)
CLEAN_ROWS = [(SEP_10, "Unión", 1234.5), (SEP_15, "007", 88.25), (SEP_15, "Unión", 1400.0)]
LOANS = "date,bank,borrower,rating,balance\n"


@dataclass
class Read:
    sources: list = field(default_factory=list)
    readings: list = field(default_factory=list)
    notes: list = field(default_factory=list)
    records: list = field(default_factory=list)
    rejects: list = field(default_factory=list)

    @property
    def rows(self):
        """Sorted, each without its empty cells."""
        rows = (tuple(v for v in record.values() if v is not None) for record in self.records)
        return sorted(rows)

    @property
    def reasons(self):
        return {note.reason for note in self.notes}

    def message(self, reason):
        return next(note.message for note in self.notes if note.reason == reason)


def write_files(folder, files):
    for name, content in files.items():
        path = folder / "data" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def read(files, settings=""):
    """Read `files`, by path from `data/`, and check what holds for every reading."""
    found = Read()
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch), files)
        found.sources, found.notes, unfound = find_sources(
            Path(scratch), Settings(**tomllib.loads(settings))
        )
        if unfound:
            raise Refused(unfound)
        for number, source in enumerate(found.sources):
            folder = Path(scratch) / str(number)
            folder.mkdir()
            try:
                reading = read_source(source, folder, memory_gb=1, progress=lambda _: None)
            except Refused:
                assert not list(folder.iterdir())
                raise
            table = pq.read_table(folder / "rows.parquet")
            assert table.schema == DATASETS[source.dataset].arrow_schema
            rejects = pq.read_table(folder / "rejects.parquet") if reading.rows_rejected else []
            assert len(list(folder.iterdir())) == 1 + bool(reading.rows_rejected)
            assert (len(table), len(rejects)) == (reading.rows_stored, reading.rows_rejected)
            assert reading.rows_read == len(table) + len(rejects) + reading.rows_skipped
            found.readings.append(reading)
            found.notes += reading.notes
            found.records += table.to_pylist()
            found.rejects += rejects.to_pylist() if reading.rows_rejected else []
    return found


def refused(files, settings=""):
    with pytest.raises(Refused) as caught:
        read(files, settings)
    return caught.value


def only_fault(files, settings=""):
    (fault,) = refused(files, settings).faults
    return fault


def source(path, dataset, *lines):
    return "\n".join(["[[sources]]", f"path = '{path}'", f"dataset = '{dataset}'", *lines, ""])


def xlsx(hidden=(), dates="dd/mm/yyyy", **sheets):
    """A workbook. A cell given as (formula, value) is a formula with that result."""
    file = io.BytesIO()
    options = {"default_date_format": dates, "in_memory": True}
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for line, row in enumerate(rows):
                for place, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(line, place, cell[0], None, cell[1])
                    else:
                        sheet.write(line, place, cell)
    return file.getvalue()


def xls(rows, dates="DD/MM/YYYY"):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Hoja1"), xlwt.easyxf(num_format_str=dates)
    for line, row in enumerate(rows):
        for place, cell in enumerate(row):
            if cell == "#REF!":
                sheet.row(line).set_cell_error(place, cell)
            else:
                sheet.write(line, place, cell, *([dated] if isinstance(cell, date) else []))
    book.save(file)
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def parquet(table, **options):
    file = io.BytesIO()
    pq.write_table(table, file, **options)
    return file.getvalue()
