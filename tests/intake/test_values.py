import math
from datetime import date, timedelta
from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prudens.intake.values.dates import readings
from prudens.intake.values.numbers import Scaling, decimal_evidence, read_numbers
from tests.intake.support import JUNE, LOANS, SEP_10, only_fault, read, refused, source

SEP_30 = date(2008, 9, 30)
DATES = {
    SEP_10: "2008-09-10; 2008/9/10; 20080910; 10 set 2008; 10 de septiembre de 2008; 10-Sep-08; "
    "10SEP2008; Sep 10, 2008; Wednesday, September 10th, 2008; 39701; 39701.5; "
    "2008-09-10 00:00:00; 2008-09-10T23:30:00-03:00",
    SEP_30: "2008Q3; 2008-Q3; Q3 2008; 3T08; 2008-III; Trimestre III 2008; 3er trimestre de 2008; "
    "tercer trimestre 2008; 200809; 2008-09; 09/2008; 2008M09; sep-08; Setiembre 2008; 30/09/2008; "
    "09/30/2008; 30.09.08; 30092008; 9/30/2008 4:00 PM",
    date(2008, 12, 31): "2008; dic 2008; Trimestre IV 2008",
}
NOT_DATES = (
    "2008-02-30; 31/31/2008; 2008Q5; 200813; 20083; 2008.3; 10 foo 2008; 9999-12-31; 7; -2008; "
    "30-Jun"
)
NUMBERS = {
    "1.234,56": 1234.56,
    "1,234.56": 1234.56,
    "1 234,56": 1234.56,
    "1'234.56": 1234.56,
    "1 234.567": 1234.567,
    "1.234.567": 1234567,
    "1234.567": 1234.567,
    "0,123": 0.123,
    ".5": 0.5,
    "2,5%": 0.025,
    "2.3 %": 0.023,
    "150 bp": 0.015,
    "(123)": -123,
    "(1.234,5)": -1234.5,
    "123-": -123,
    "−1,5": -1.5,
    "+7": 7,
    "1.234E+05": 123400,
    "1,5e-3": 0.0015,
    "US$ 1,234.50": 1234.5,
    "12,5 €": 12.5,
}
NOT_NUMBERS = [
    "abc",
    "1,23,4",
    "1.2.3",
    "12 34",
    "(12",
    "--1",
    "inf",
    "0x10",
    "1_000",
    "1e999",
    "9" * 400,
]


def macro(*cells):
    rows = "".join(f"2008-09-10;f{number};{cell}\n" for number, cell in enumerate(cells))
    return {"macro_factors.csv": "date;factor;value\n" + rows}


def rates(*days):
    return {"rates.csv": "date;rate\n" + "".join(f"{day};0.01\n" for day in days)}


@pytest.mark.parametrize(
    ("cell", "day"), [(cell, day) for day, cells in DATES.items() for cell in cells.split("; ")]
)
def test_date_forms(cell, day):
    assert read(rates(cell)).rows == [(day, 0.01)]


@pytest.mark.parametrize("cell", NOT_DATES.split("; "))
def test_what_is_not_a_date(cell):
    assert only_fault(rates("2008-09-10", cell)).problem == f"'{cell}' is not a date"


@pytest.mark.parametrize("cell", NUMBERS)
def test_number_forms(cell):
    assert read(macro(cell)).rows == [(SEP_10, "f0", NUMBERS[cell])]


@pytest.mark.parametrize("cell", NOT_NUMBERS, ids=lambda cell: cell[:9])
def test_what_is_not_a_number(cell):
    assert only_fault(macro("1", cell)).line == 3


def test_missing_marks():
    found = read(macro("1", "", ".", "#N/A N/A", "#N/A", "NA", "n/d", "s/d", "NaN", " - "))
    assert (found.rows, found.readings[0].rows_skipped) == ([(SEP_10, "f0", 1)], 9)


def test_a_mark_of_the_users_may_look_like_a_number():
    found = read(macro("1,5", "-999.9"), "[intake]\nmissing = ['-999.9']")
    assert found.rows == [(SEP_10, "f0", 1.5)]


def test_na_is_a_bank_but_not_a_borrower():
    assert read({"loans.csv": LOANS + "2010-06-30,NA,7,1,5"}).rows == [(JUNE, "NA", "7", "1", 5)]
    assert only_fault({"loans.csv": LOANS + "2010-06-30,A,NA,1,5"}).column == "borrower"


def test_whole_numbers_from_pandas_are_the_same_identifiers():
    found = read({"loans.csv": LOANS + "2010-06-30,7.0,123.0,1.0,5\n2010-06-30,7,1.10,1.5,5"})
    assert found.rows == [(JUNE, "7", "1.10", "1.5", 5), (JUNE, "7", "123", "1", 5)]


@pytest.mark.parametrize(
    ("files", "setting", "meanings"),
    [
        (macro("1.234", "7"), "decimal", {".": 1.234, ",": 1234}),
        (macro("1,234", "7"), "decimal", {".": 1234, ",": 1.234}),
        (rates("03/04/2010"), "date_order", {"dmy": date(2010, 4, 3), "mdy": date(2010, 3, 4)}),
        (rates("03/04/05"), "date_order", {"ymd": date(2003, 4, 5)}),
    ],
)
def test_two_readings_are_refused_until_a_setting_chooses(files, setting, meanings):
    fault = only_fault(files)
    assert (fault.line, "ambiguous" in fault.problem, setting in fault.remedy) == (2, True, True)
    for choice, meaning in meanings.items():
        assert meaning in read(files, f"[intake]\n{setting} = '{choice}'").rows[0]


def test_a_date_that_reads_the_same_both_ways_is_not_ambiguous():
    assert read(rates("01/01/2010")).rows == [(date(2010, 1, 1), 0.01)]


@pytest.mark.parametrize(("last", "first"), [("0,5", 1234), ("0.5", 1.234)])
def test_the_last_row_decides_for_the_whole_column(last, first, small_blocks):
    small_blocks()
    assert read(macro(*["1.234"] * 20, last)).rows[0][2] == first


@pytest.mark.parametrize(("last", "first"), [("13/04/2010", (4, 3)), ("04/13/2010", (3, 4))])
def test_the_last_date_decides_for_the_whole_column(last, first, small_blocks):
    small_blocks()
    files = rates(*(f"03/04/{year}" for year in range(1990, 2010)), last)
    assert read(files).rows[0][0] == date(1990, *first)


def test_a_column_that_shows_nothing_follows_the_others():
    text = "date;entity;total_assets;capital\n2010-06-30;A;1.234;0,5\n"
    assert read({"balance_sheets.csv": text}).rows == [(JUNE, "A", 1234, 0.5)]


@pytest.mark.parametrize(
    "files",
    [
        macro("1.5", "2.5", "1.234", "1,5"),
        macro("$ 1", "$ 2", "3", "€ 4"),
        rates("13/04/2010", "14/04/2010", "03/04/2010", "04/15/2010"),
    ],
)
def test_mixed_conventions_are_refused_even_if_bad_rows_may_pass(files):
    assert only_fault(files, "[intake]\nmax_rejected_share = 0.5").line == 5


def test_percentages_follow_the_columns_unit():
    spreads = {"cds_spreads.csv": "date;entity;spread_bp;recovery\n2008-09-10;A;2,5%;40%\n"}
    assert read(spreads).rows == [(SEP_10, "A", 250, 0.4)]
    assert only_fault({"loans.csv": LOANS + "2010-06-30,A,7,1,5%"}).column == "balance"


def test_a_percent_sign_and_a_percent_unit_divide_once():
    files = {"r.csv": "date,rate\n2008-09-10,2.3%\n2008-09-11,2.3\n"}
    assert [rate for _, rate in read(files, source("r.csv", "rates", "unit = 'percent'")).rows] == [
        0.023
    ] * 2


def test_a_date_format_of_the_users():
    files = {"r.csv": "date,rate\n100908,0.01\n"}
    assert read(files, source("r.csv", "rates", "date_format = '%d%m%y'")).rows[0][0] == SEP_10


def test_a_date_against_the_users_format_is_not_read_in_the_other_order():
    files = {"r.csv": "date,rate\n09/10/2008,0.01\n2008-09-11,0.01\n09/30/2008,0.01\n"}
    fault = only_fault(files, source("r.csv", "rates", "date_format = '%d/%m/%Y'"))
    assert (fault.line, fault.problem) == (4, "'09/30/2008' is not a date")


def test_a_year_in_the_users_format_is_its_last_day():
    assert list(readings("FY2008", "FY%Y").values()) == [date(2008, 12, 31)]


def test_a_code_that_looks_like_a_missing_mark_is_a_code():
    files = {"loans.csv": LOANS.replace("\n", ",status\n") + "2010-06-30,A,7,1,5,-\n"}
    found = read(files, source("loans.csv", "loans", "codes.status.'-' = 'current'"))
    assert found.rows[0][-1] == "current"


def test_flags_and_statuses_in_either_language():
    entities = read({"entities.csv": "entidad,supervisada\nA,Sí\nB,FALSO\nC,1\nD,\n"})
    assert entities.rows == [("A", True), ("B", False), ("C", True), ("D",)]
    rows = "".join(f"2010-06-30,A,7,1,5,{s}\n" for s in ("Vigente", "Written off", "M"))
    files = {"loans.csv": LOANS.replace("\n", ",estado\n") + rows}
    assert refused(files).faults[0].problem == "'M' is not one of current, overdue, written_off"
    found = read(files, source("loans.csv", "loans", "codes.status.M = 'overdue'"))
    assert [row[-1] for row in found.rows] == ["current", "overdue", "written_off"]


def written(number, mark, grouping, negative):
    digits = f"{abs(number):,f}".translate({ord("."): mark, ord(","): grouping})
    return negative.format(digits) if number < 0 else digits


@given(
    st.lists(
        st.builds(Decimal.scaleb, st.integers(-(10**15), 10**15).map(Decimal), st.integers(-8, 0)),
        min_size=1,
    ),
    st.sampled_from([(".", ","), (",", "."), (".", ""), (",", ""), (",", " "), (".", "'")]),
    st.sampled_from(["-{}", "({})", "{}-"]),
    st.integers(-4, 6),
)
def test_numbers_round_trip(numbers, marks, negative, power):
    text = pa.array([written(number, *marks, negative) for number in numbers])
    values, _ = read_numbers(text, marks[0], Scaling(power))
    assert values.tolist() == [float(number.scaleb(power)) for number in numbers]
    other = "," if marks[0] == "." else "."
    assert not any(decimal_evidence(text).get(other, []))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_floats_round_trip_to_the_bit(number):
    assert read_numbers(pa.array([repr(number)]), ".", Scaling())[0][0] == number


@given(st.text("0123456789.,", min_size=1, max_size=9))
def test_a_cell_with_two_values_is_always_seen_as_ambiguous(cell):
    text = pa.array([cell])
    point, comma = (read_numbers(text, mark, Scaling())[0][0] for mark in ".,")
    differ = point != comma and not math.isnan(point + comma)
    assert differ == any(decimal_evidence(text).get("either", []))


@given(
    st.dates(date(1960, 1, 1), date(2049, 12, 31)),
    st.sampled_from(
        [
            *(("", form) for form in ("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d %b %Y", "%B %d, %Y")),
            *(("dmy", form) for form in ("%d/%m/%Y", "%d.%m.%y", "%d%m%Y", "%d-%m-%Y 00:00")),
            *(("mdy", form) for form in ("%m/%d/%Y", "%m/%d/%y")),
        ]
    ),
)
def test_dates_round_trip(day, convention):
    order, form = convention
    assert readings(day.strftime(form))[order] == day
    # Excel's day 25569 is 1970-01-01.
    assert readings(str(25569 + (day - date(1970, 1, 1)).days)) == {"": day}


@given(st.integers(1950, 2100), st.integers(1, 4))
def test_periods_round_trip(year, quarter):
    roman = ["I", "II", "III", "IV"][quarter - 1]
    end = date(year + quarter // 4, 3 * quarter % 12 + 1, 1) - timedelta(1)
    for cell in (f"{year}Q{quarter}", f"Trimestre {roman} {year}", f"{year}{3 * quarter:02d}"):
        assert readings(cell) == {"": end}


@pytest.mark.parametrize("cell", ["90+", "-3", '"1,200"'])
def test_a_bad_cell_in_a_column_that_0_1_0_ignored_is_empty_and_warned_of(cell):
    lines = [f"2010-06-30,A,{n},3,10,{days}\n" for n, days in enumerate(["95", cell, ""])]
    found = read({"loans.csv": "date,bank,borrower,rating,balance,dpd\n" + "".join(lines)})
    assert [record["days_past_due"] for record in found.records] == [95, None, None]
    assert "taken as empty: 1." in found.message("cells_taken_as_empty")
