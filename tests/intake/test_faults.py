import gzip
import pickle
import random
import tracemalloc
import zipfile

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prudens.intake import Refused, duplicates
from prudens.intake.formats import open_grid
from prudens.intake.formats.containers import Content
from prudens.intake.source import Options
from prudens.schemas.datasets import DATASETS
from tests.intake.support import (
    CLEAN,
    CLEAN_ROWS,
    JUNE,
    LOANS,
    SEP_10,
    only_fault,
    parquet,
    read,
    refused,
    xls,
    xlsx,
    zipped,
)

BAD = """date,entity,spread_bp
2008-09-10,A,100
2008-09-10,B,abc
2008-09-10,C,-5
2008-09-31,D,1
2008-09-10,,1
2008-09-10,A,101
2008-09-10,E
"""
KEYED = LOANS.replace("\n", ",loan_id\n")
LENIENT = "[intake]\nmax_rejected_share = 0.5"


@pytest.mark.parametrize("block_bytes", [20, 1 << 20])
def test_all_faults_come_at_once_with_file_line_column_and_remedy(block_bytes, small_blocks):
    small_blocks(block_bytes)
    found = refused({"cds_spreads.csv": BAD})
    assert [(fault.line, fault.column, fault.problem) for fault in found.faults] == [
        (3, "spread_bp", "'abc' is not a number"),
        (4, "spread_bp", "'-5' is negative"),
        (5, "date", "'2008-09-31' is not a date"),
        (6, "entity", "the cell is empty, or marked as missing"),
        (
            7,
            "spread_bp",
            "101 conflicts with 100 on line 2, a duplicate with the same "
            "date '2008-09-10', entity 'A'",
        ),
        (8, None, "the row has 2 cells where the table has 3"),
    ]
    assert str(found.faults[1]) == (
        "cds_spreads.csv, line 4, column spread_bp: '-5' is negative. "
        "Correct it: spread_bp must be 0 or more."
    )


@pytest.mark.parametrize("count", [300, 12_000])
def test_faults_are_capped_and_counted_and_a_rare_kind_still_shows(count, small_blocks):
    small_blocks(100_000)
    found = refused({"loans.csv": LOANS + "2010-06-30,A,7,1,x\n" * count + "2010-06-30,A,7,1,-1\n"})
    assert (found.total, len(found.faults), found.faults[-1].line) == (count + 1, 11, count + 2)


def test_the_exception_holds_no_cell_and_crosses_processes():
    found = refused({"loans.csv": LOANS + "2010-06-30,A,7,1,SECRET\n"})
    assert str(found) == "Refused loans.csv: 1 fault."
    assert "SECRET" not in repr(found)
    assert pickle.loads(pickle.dumps(found)).faults == found.faults


def test_a_fault_is_one_short_printable_line():
    fault = only_fault({"rates.csv": 'date,rate\n2008-09-10,"\x1b[2J\n' + "x" * 999 + '"\n'})
    assert str(fault).isprintable()
    assert len(str(fault)) < 250


def test_a_wide_rows_bad_date_is_one_fault():
    found = refused({"cds_spreads.csv": "date,A,B\n2008-09-10,1,2\nx,3,-4\n"})
    assert [(f.line, f.column) for f in found.faults] == [(3, "date"), (3, "B")]
    assert found.total == 2


def test_bounds():
    assert "percent" in only_fault({"entity_pds.csv": "date,A\n2008-09-10,2.5\n"}).remedy
    history = "date,rating,loans,defaults\n2008Q3,1,5,6\n"
    assert only_fault({"default_history.csv": history}).problem == "'6' is more than the loans"


def test_equal_duplicates_collapse(small_blocks):
    small_blocks()
    found = read({"cds_spreads.csv": CLEAN + CLEAN.partition("\n")[2].replace("1400", "1400.0")})
    assert (found.rows, found.readings[0].rows_skipped) == (CLEAN_ROWS, 3)
    assert found.reasons == {"equal_duplicates"}


def test_contracts_add_up_unless_they_have_an_id():
    rows = "2010-06-30,A,7,1,5,\n" * 2 + "2010-06-30,A,7,1,5,L\n" * 2 + "2010-06-30,B,7,1,5,L\n"
    assert len(read({"loans.csv": KEYED + rows}).rows) == 4
    fault = only_fault({"loans.csv": KEYED + rows + "2010-06-30,A,7,1,6,L\n"}, LENIENT)
    assert (fault.line, fault.column) == (7, "balance")


def test_identifiers_with_one_hash_are_still_different():
    one, other = "0000000000000000", "0000000900000005"
    rows = f"2010-06-30,A,{one},1,5,L\n2010-06-30,A,{other},1,5,L\n"
    assert only_fault({"loans.csv": KEYED + rows}).column == "borrower"
    rows = "".join(f"2010-06-30,A,7,1,5,{loan}\n" for loan in (one, other, one))
    assert len(read({"loans.csv": KEYED + rows}).rows) == 2


def test_two_spellings_of_a_name_share_a_key():
    rows = ["2008-09-10,Unión,1\n", "2008-09-10,UNION,1\n"]
    for ordered in (rows, rows[::-1]):
        text = "date,entity,pd\n" + "".join(ordered)
        assert read({"entity_pds.csv": text}).rows == [(SEP_10, "UNION", 1)]
    assert only_fault({"entity_pds.csv": text + "2008-09-10,union,0\n"}).line == 4


def test_undated_entities_share_a_key():
    assert only_fault({"entities.csv": "entity,rating\nA,AA\nA,\n"}).column == "rating"


def test_keys_are_compared_across_blocks_and_shares(small_blocks, monkeypatch):
    small_blocks(500)
    monkeypatch.setattr(duplicates, "_KEYS_AT_ONCE", 40)
    rows = [f"2010-06-30,A,7,1,5,L{number % 200}\n" for number in range(300)]
    assert len(read({"loans.csv": KEYED + "".join(rows)}).rows) == 200
    fault = only_fault({"loans.csv": KEYED + "\n".join(rows) + "2010-06-30,A,8,1,5,L150\n"})
    assert (fault.line, "on line 302" in fault.problem) == (601, True)


MIXED = (
    LOANS
    + "2010-06-30,A,7,1,5\n" * 3
    + "\n2010-06-30,A,SECRET,,20.5\n2010-06-30,A,8,1,x\n2010-06-30,A\n"
)


@pytest.mark.parametrize("block_bytes", [30, 1 << 20])
def test_a_stated_share_of_bad_rows_goes_to_the_rejects(block_bytes, small_blocks):
    small_blocks(block_bytes)
    found = read({"loans.csv": MIXED}, LENIENT)
    assert found.rows == [(JUNE, "A", "7", "1", 5)] * 3
    assert [(r["line"], r["column"], r["amount"], r["cells"]) for r in found.rejects] == [
        (6, "rating", 20.5, "2010-06-30|A|SECRET||20.5"),
        (7, "balance", None, "2010-06-30|A|8|1|x"),
        (8, None, None, "2010-06-30,A"),
    ]
    assert "3 of 6 (50.00%), with a total balance of 20.50, besides 2" in found.message(
        "rejected_rows"
    )
    assert found.readings[0].rows_read == 7
    assert "SECRET" not in found.readings[0].model_dump_json()


def test_more_bad_rows_than_the_share_are_refused():
    found = refused({"loans.csv": MIXED}, "[intake]\nmax_rejected_share = 0.49")
    assert found.faults[0].problem.startswith("3 of 6 rows are bad")


def test_a_wide_table_rejects_single_cells():
    found = read({"cds_spreads.csv": "date,A,B\n2008-09-10,1,-2\n"}, LENIENT)
    assert (found.rows, found.rejects[0]["cells"]) == ([(SEP_10, "A", 1)], "B|-2|2008-09-10")


def with_part(book, name, change):
    with zipfile.ZipFile(pa.BufferReader(book)) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    return zipped({**parts, name: change(parts[name])})


BOOK = xlsx(Hoja1=[["date", "A"], [SEP_10, 5]])
SHEET = "xl/worksheets/sheet1.xml"
LONG_TEXTS = [["date", "A"], *[["x" * 30_000] * 100] * 170]


def repeating(text, rows):
    """A small Parquet file whose rows all show one text, but for the first two."""
    names = pa.DictionaryArray.from_arrays([None, 0] + [1] * rows, ["A", text])
    return parquet(pa.table({"entity": names}), store_schema=False)


BEYOND_LIMITS = {
    "500 MB": lambda: xlsx(Hoja1=LONG_TEXTS),
    "the limit for its format": lambda: xls(LONG_TEXTS),
    "32,767 bytes": lambda: repeating("x" * 40_000, 10_000),
    "1,000,000 bytes": lambda: b"date,A\n" + b"1" * 40_000_000,
    "the limit is 5,000": lambda: "date," + ",".join(f"e{n}" for n in range(5000)),
    "masses of lines": lambda: "date" + ",A" * 4000 + "\n2008-09-10" + ",1" * 4000 + "\n" * 99_999,
    "300 times its size": lambda: zipped({"a.csv": b"\n" * 68_000_000}),
    "other than Deflate": lambda: zipped({"a.csv": CLEAN}, zipfile.ZIP_BZIP2),
    "20,000,000 cells": lambda: with_part(BOOK, SHEET, lambda x: x.replace(b'"B2"', b'"ZZ999999"')),
    "16,384 columns": lambda: with_part(BOOK, SHEET, lambda x: x.replace(b'"B2"', b'"XFD2"')),
    "damaged": lambda: with_part(
        BOOK, "xl/sharedStrings.xml", lambda x: x.replace(b'eCount="2', b'eCount="99999999999')
    ),
    "cut short": lambda: gzip.compress(CLEAN.encode())[:-9],
    "zero bytes": lambda: CLEAN + "\0" * 9,
    "a PDF": lambda: b"%PDF-1.7",
    "a web page": lambda: "<!DOCTYPE html><html>",
    "empty": lambda: "",
}


@pytest.mark.parametrize("problem", BEYOND_LIMITS)
@pytest.mark.slow
def test_limits_are_refused_in_little_memory(problem):
    files = {"cds_spreads.csv": BEYOND_LIMITS[problem]()}
    tracemalloc.start()
    try:
        assert problem in only_fault(files).problem
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def test_a_parquet_file_of_long_texts_is_read_in_small_blocks(tmp_path):
    (path := tmp_path / "entities.parquet").write_bytes(repeating("x" * 30_000, 5000))
    grid = open_grid(Content(path, None, 1), Options(dataset="entities"))
    sizes = [(len(block), block.columns[0].nbytes) for block in grid.blocks(grid.head[0])]
    assert sum(rows for rows, _ in sizes) == 5002
    assert max(size for _, size in sizes) < 70e6


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: zipped({"a.csv": text})])
def test_the_limit_on_unpacked_size(pack):
    files = {"loans.gz": pack((LOANS + "2010-06-30,A,7,1,5\n" * 9999).encode())}
    assert "max_unpacked_gb" in only_fault(files, "[intake]\nmax_unpacked_gb = 1e-4").remedy


def read_or_refuse(files, settings=""):
    """Anything but `Refused` fails the test, as does a reading whose counts do not add up."""
    try:
        return read(files, settings).readings
    except Refused as refusal:
        return [str(fault) for fault in refusal.faults]


@given(
    st.sampled_from(
        [b"", b"PK\x03\x04", b"\x1f\x8b", b"PAR1\x15", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]
    ),
    st.binary(),
    st.sampled_from(list(DATASETS)),
)
def test_arbitrary_bytes(start, rest, dataset):
    assert read_or_refuse({f"{dataset}.csv": start + rest})


CELLS = [
    *("date", "entity", "lender", "amount", "rate", "bank", "borrower", "rating", "balance"),
    *("A", "B", "ñ", "", "", "", "2008-09-10", "03/04/2010", "2008Q3", "1", "1.234", "2,5%", "-1"),
    *("Total", "PX_LAST", "Close", "Code", "#N/A", "Fuente: x", '"', "# x", "(%)", "A US Equity"),
    *("1e999", "\ufeff"),
]
SAMPLES = [
    CLEAN.encode(),
    CLEAN.encode("utf-16"),
    gzip.compress(CLEAN.encode(), mtime=0),
    zipped({"a.csv": CLEAN}),
    with_part(BOOK, SHEET, bytes),
    xls([["date", "A"], [SEP_10, 5]]),
    parquet(pa.table({"date": [SEP_10], "A": [5.5], "B": ["1"]})),
]


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        content[chance.randrange(len(content))] = chance.choice(
            b'\0\xff\n",19<' + chance.randbytes(4)
        )
    return bytes(content)


@pytest.mark.parametrize("rounds", [40, pytest.param(1200, marks=pytest.mark.slow)])
def test_damaged_files_and_senseless_tables(rounds):
    for seed in range(rounds):
        chance = random.Random(seed)
        width, dataset = chance.randint(1, 5), chance.choice(list(DATASETS))
        rows = [chance.choices(CELLS, k=width) for _ in range(chance.randint(1, 5))]
        if seed % 3 == 0:
            names = DATASETS[dataset].names[:5]
            rows = [names, *(chance.choices(CELLS, k=len(names)) for _ in rows)]
        elif seed % 3 == 1:
            rows += [["2008-09-10", *["1"] * (width - 1)]] * 2
        table = "\n".join(map(";".join, rows))
        assert read_or_refuse({f"{dataset}/x.csv": table}, LENIENT), seed
        assert read_or_refuse({"cds_spreads.csv": damaged(chance.choice(SAMPLES), chance)}), seed
        sheet = with_part(BOOK, SHEET, lambda part, chance=chance: damaged(part, chance))
        assert read_or_refuse({"cds_spreads.xlsx": sheet}), seed
