import codecs
import gzip
import io
import unicodedata
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from tests.intake.support import (
    CLEAN,
    CLEAN_ROWS,
    JUNE,
    LOANS,
    SEP_10,
    SEP_15,
    only_fault,
    parquet,
    read,
    refused,
    source,
    xls,
    xlsx,
    zipped,
)

HEADER = ["date", "entity", "spread_bp"]
GRID = [HEADER, *map(list, CLEAN_ROWS)]
TABLE = pa.table(list(zip(*CLEAN_ROWS, strict=True)), names=HEADER)
SPANISH = (
    "fecha;entidad;spread\n10/09/2008;Unión;1.234,5\n15/09/2008;Unión;1.400\n15/09/2008;007;88,25\n"
)
LINES = CLEAN.splitlines()

TEXTS = {
    "clean": CLEAN,
    "utf-8 with bom": CLEAN.encode("utf-8-sig"),
    "utf-16 le with bom": codecs.BOM_UTF16_LE + CLEAN.encode("utf-16-le"),
    "utf-16 be with bom": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 le": CLEAN.encode("utf-16-le"),
    "utf-16 be": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "ctrl-z": CLEAN + "\x1a",
    "semicolon": CLEAN.replace(",", ";"),
    "tab": CLEAN.replace(",", "\t"),
    "bar": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " ,\xa0"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in LINES),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "trailing delimiter on rows": "\n".join([LINES[0], *(f"{line}," for line in LINES[1:])]),
    "spanish": SPANISH,
    "grouped thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("1400", '"1,400"'),
    "headers": CLEAN.replace(LINES[0], " FECHA ,Institución,Spread (bp)"),
    "newest first": "\n".join([LINES[0], *LINES[:0:-1]]),
    "titles": "Banco Central, Estudios\nSpreads al 15/09/2008\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n,,,,,\n"),
    "blank columns": "".join("," + line.replace(",", ",,") + "\n" for line in LINES),
    "units row": CLEAN.replace("\n", "\n,,(bp)\n", 1),
    "footer": CLEAN + "\nFuente: Bloomberg, 2008\nDatos sujetos a revisión\n(*) Provisorio,,\n",
    "quoted footer": CLEAN + '"Fuente: Bloomberg, Reuters"\n',
    "totals": CLEAN + "Total,,2722.75\n",
    "totals then footer": SPANISH + "TOTAL GENERAL;;2.722,75\nFuente: BCU;;\n",
    "comment": CLEAN.replace("1400\n", "1400\n# checked, twice\n"),
    "repeated header": CLEAN.replace("1400\n", f"1400\n{LINES[0]}\n"),
    "files joined": "\ufeff" + CLEAN.replace("1400\n", f"1400\n\ufeff{LINES[0]}\n"),
    "excel's text guard": CLEAN.replace("007", '="007"'),
}
FILES = {
    "tsv": CLEAN.replace(",", "\t"),
    "txt": CLEAN,
    "CSV": CLEAN,
    "xlsx": xlsx(Hoja1=GRID),
    "xls": xls(GRID),
    "parquet": parquet(TABLE),
    "csv.gz": gzip.compress(SPANISH.encode("utf-16")),
    "parquet.gz": gzip.compress(parquet(TABLE)),
    "zip": zipped({"export/a.csv": CLEAN, "__MACOSX/._a.csv": b"\0", "README.txt": "Hello"}),
    "xlsx.zip": zipped({"a.xlsx": xlsx(Hoja1=GRID)}),
    "txt.xls": CLEAN.replace(",", "\t"),
}


@pytest.mark.parametrize("form", TEXTS)
@pytest.mark.parametrize("block_bytes", [7, 1 << 20])
def test_text_gives_the_clean_rows(form, block_bytes, small_blocks):
    small_blocks(block_bytes)
    assert read({"cds_spreads.csv": TEXTS[form]}).rows == CLEAN_ROWS


@pytest.mark.parametrize("ending", FILES)
def test_format_gives_the_clean_rows(ending):
    assert read({f"cds_spreads.{ending}": FILES[ending]}).rows == CLEAN_ROWS


def test_description_says_how_a_file_was_read():
    found = read({"cds_spreads.csv.gz": gzip.compress(SPANISH.encode("cp1252"))})
    assert found.readings[0].description == (
        "gzip, semicolon-separated text, cp1252; long, date = fecha, entity = entidad, "
        "spread_bp = spread; day-first dates; decimal comma"
    )
    assert found.reasons == {"assumed_encoding"}


def test_other_code_pages_need_the_setting():
    files = {"cds_spreads.csv": CLEAN.encode("cp850")}
    fault = only_fault(files)
    assert (fault.line, "encoding" in fault.remedy) == (2, True)
    assert read(files, "[intake]\nencoding = 'cp850'").rows == CLEAN_ROWS


@pytest.mark.parametrize("encodings", [("utf-8", "cp1252"), ("cp1252", "utf-8")])
def test_mixed_encodings_are_refused(encodings):
    text = CLEAN.encode(encodings[0]) + "2008-09-16,Peñón,1\n".encode(encodings[1])
    assert "UTF-8" in only_fault({"cds_spreads.csv": text}).problem


def test_lines_are_counted_past_a_cell_of_several_lines(small_blocks):
    small_blocks(50)
    text = 'date,rate,note\n2008-09-10,0.1,"two\nlines"\n\n2008-09-11,x,\n2008-09-12,1,"a",b\n'
    assert [fault.line for fault in refused({"rates.csv": text}).faults] == [5, 6]


@pytest.mark.parametrize("closing", ['5"', "x"])
def test_a_stray_quote_does_not_swallow_rows(closing):
    text = f'date,rate,note\n2008-09-10,0.1,"a\n2008-09-11,0.2,b\n2008-09-12,0.3,{closing}\n'
    fault = only_fault({"rates.csv": text})
    assert (fault.line, "quotation mark" in fault.problem) == (2, True)


def test_an_unquoted_decimal_comma_is_not_cut_in_two():
    text = "date,entity,spread_bp,recovery\n2008-09-10,A,7,\n2008-09-10,B,12,5,\n2008-09-10,C,8,\n"
    fault = only_fault({"cds_spreads.csv": text})
    assert (fault.line, fault.problem) == (3, "the row has 5 cells where the table has 4")


def test_a_sheet_may_mix_stored_and_written_numbers():
    rows = [[], ["", *HEADER], ["", SEP_10, "A", 1.234], ["", "15/09/2008", 7, "1.400,5"]]
    found = read({"cds_spreads.xlsx": xlsx(Hoja1=rows)})
    assert found.rows == [(SEP_10, "A", 1.234), (SEP_15, "7", 1400.5)]


@pytest.mark.parametrize(
    "book",
    [
        xlsx(Hoja1=[["Title"], ["", "date", "A"], ["", SEP_10, 1], ["", SEP_15, ("=B9", "#REF!")]]),
        xls([["Title"], ["", "date", "A"], ["", SEP_10, 1], ["", SEP_15, "#REF!"]]),
    ],
    ids=["xlsx", "xls"],
)
def test_a_spreadsheet_error_is_not_an_empty_cell(book):
    fault = only_fault({"cds_spreads.xlsx": book})
    assert (fault.line, fault.column, fault.problem) == (4, "A", "'#REF!' is not a number")


def test_formulas_give_their_results_and_na_is_missing():
    rows = [["date", "A"], [SEP_10, ("=1+1", 2)], [SEP_15, ("=NA()", "#N/A")]]
    assert read({"cds_spreads.xlsx": xlsx(Hoja1=rows)}).rows == [(SEP_10, "A", 2)]


def test_a_formula_without_a_result_is_refused():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["date", "A"], [SEP_10, 1], [SEP_15, "=1+1"]):
        book.active.append(row)
    book.save(file)
    assert "#UNCALCULATED!" in only_fault({"cds_spreads.xlsx": file.getvalue()}).problem


@pytest.mark.parametrize(
    "files",
    [
        {"loans.csv": LOANS + "2010-06-30,A,2.01235E+10,1,5\n"},
        {
            "loans.xlsx": xlsx(
                Hoja1=[LOANS.strip().split(","), [JUNE, "A", 1234567890123456789, 1, 5]]
            )
        },
    ],
    ids=["csv", "xlsx"],
)
def test_an_identifier_that_excel_rounded_is_refused(files):
    assert only_fault(files).column == "borrower"


def test_parquet_types_are_taken_as_stored():
    table = pa.table(
        {
            "date": pa.array([pd.Timestamp("2010-06-30 23:30", tz="America/Montevideo")]),
            "bank": pa.array(["A"]).dictionary_encode(),
            "borrower": [20123456789012.0],
            "rating": [1],
            "balance": [Decimal("1.234")],
            "provisions": [float("nan")],
            "pd": pa.array([0.1], pa.float32()),
            "tags": [[1, 2]],
        }
    )
    rows = read({"loans.parquet": parquet(table)}).rows
    assert rows == [(JUNE, "A", "20123456789012", "1", 1.234, 0.1)]


def test_a_wide_frame_from_pandas():
    frame = pd.DataFrame({"A": [1.5], "date": pd.to_datetime([SEP_10])}, index=[7])
    for name, content in (("parquet", frame.to_parquet(index=True)), ("csv", frame.to_csv())):
        assert read({f"cds_spreads.{name}": content}).rows == [(SEP_10, "A", 1.5)]


FIXED = source(
    "r.txt",
    "loans",
    "decimal = ','",
    "scale = 1000",
    "layout = {date = [1, 6], bank = [7, 11], borrower = [12, 14], rating = [15, 16], "
    "balance = [17, 24]}",
)


def test_fixed_width_counts_characters_not_bytes():
    text = "201006Peñón007 1     1,1\n\n201006Sur  0082B 1.234,0 filler\nFuente: BCRA\n"
    for encoding in ("utf-8", "cp1252"):
        assert read({"r.txt": text.encode(encoding)}, FIXED).rows == [
            (JUNE, "Peñón", "007", "1", 1100.0),
            (JUNE, "Sur", "008", "2B", 1_234_000.0),
        ]


def test_a_fixed_width_line_cut_within_a_number_is_refused():
    fault = only_fault({"r.txt": "201006Sur  007 1     1,1\n201006Sur  008 1   12"}, FIXED)
    assert (fault.line, fault.problem) == (2, "the line ends at character 21, within a number")
