"""Dates that read as one day and mean another."""

from datetime import date, timedelta

import pytest

from tests.intake.support import JUNE, only_fault, read, source, xls, xlsx

MARCH = date(2010, 3, 31)


def loans(header, *periods):
    rows = "".join(f"{period},A,7,1,5\n" for period in periods)
    return {"loans.csv": f"{header},bank,borrower,rating,balance\n{rows}"}


def days(found):
    return [row[0] for row in found.rows]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Año,Mes", "2010,3", "2010,06"),
        ("mes,anio", "Marzo,2010", "jun,2010"),
        ("Year,Quarter", "2010,Q1", "2010,Q2"),
        ("ano,trimestre", "2010,I", "2010,2do trimestre"),
        ("year,period", "2010,M03", "2010,M06"),
        ("year,per", "2010,1T", "2010,2T"),
        ("periodo,mes", "2010,3", "2010,6"),
        ("year,quarter,month", "2010,1,3", "2010,2,6"),
        ("year,month,day", "2010,3,31", "2010.0,6.0,30.0"),
        ("year,quarter", "2010,2010Q1", "2010,2010Q2"),
        ("date,year,month", "2010-03-31,2009,1", "2010-06-30,2009,1"),
    ],
)
def test_a_year_is_joined_with_its_quarter_or_month(header, first, second, small_blocks):
    small_blocks()
    assert days(read(loans(header, first, second))) == [MARCH, JUNE]


def test_a_year_is_joined_in_a_wide_table_and_when_columns_names_it():
    found = read({"macro_factors.csv": "Year,Qtr,GDP\n2010,1,5\n2010,2,6\nSource: INE,,\n"})
    assert found.rows == [(MARCH, "GDP", 5), (JUNE, "GDP", 6)]
    settings = source("loans.csv", "loans", "columns.date = 'FY'")
    assert days(read(loans("FY,qtr", "2010,1", "2010,2"), settings)) == [MARCH, JUNE]
    assert days(read(loans("year,semestre", "2010,1"))) == [JUNE]


@pytest.mark.parametrize("period", ["2010,", ",2", "2010,5", "2010,may", "2010"])
def test_a_broken_period_never_passes_for_its_year(period):
    assert only_fault(loans("year,qtr", "2010,1", period, "2010,2")).line == 3


def test_an_unknown_column_beside_bare_years_is_refused_until_it_is_ignored():
    files = loans("year,t", "2010,1", "2010,2")
    assert "which part" in only_fault(files).problem
    found = read(files, source("loans.csv", "loans", "ignore = ['t']"))
    assert days(found) == [date(2010, 12, 31)] * 2


@pytest.mark.parametrize("parts", ["Mar,Jun,Sep", "Q1,Q2,Q3", "I,II,III"])
def test_a_years_months_or_quarters_may_go_across(parts):
    text = f"Year,{parts},Annual\n2010,1,2,,9\n"
    found = read({"macro_factors/CPI.csv": text})
    assert (found.rows, found.reasons) == (
        [(MARCH, "CPI", 1), (JUNE, "CPI", 2)],
        {"ignored_columns"},
    )
    assert "which factor" in only_fault({"macro_factors.csv": text}).problem


def rates(*cells):
    return [["date", "rate"], *([cell, 0.01] for cell in cells)]


@pytest.mark.parametrize("form", ["mmm-yy", "[$-C0A]mmmm\\ yyyy;@", 'mmm "de" yyyy', "mm/yyyy"])
def test_a_cell_shown_as_a_month_is_its_last_day(form):
    rows = rates(date(2010, 3, 1), date(2010, 6, 1))
    for book in (xlsx(dates=form, One=rows), xls(rows, form)):
        assert days(read({"rates.xlsx": book})) == [MARCH, JUNE]


def test_months_across_and_years_are_periods_too():
    book = xlsx(dates="mmm-yy", One=[[], ["", "Bank", date(2010, 3, 1)], ["", "A", 5]])
    assert read({"cds_spreads.xlsx": book}).rows == [(MARCH, "A", 5)]
    book = xlsx(dates="yyyy", One=rates(date(2010, 1, 1)))
    assert days(read({"rates.xlsx": book})) == [date(2010, 12, 31)]


def test_days_that_a_format_only_hides_or_shows_stay_days():
    first, second = date(2010, 3, 1), date(2010, 3, 2)
    assert days(read({"rates.xlsx": xlsx(dates="mmm-yy", One=rates(first, second))}))[0] == first
    assert days(read({"rates.xlsx": xlsx(One=rates(first))})) == [first]


def text(*cells):
    return {"rates.csv": "date,rate\n" + "".join(f"{cell},0.01\n" for cell in cells)}


@pytest.mark.parametrize(
    ("cells", "months"),
    [(("2010.1", "2011.01"), [10, 1]), (("2010.1", "2010.2", "2010.10"), [1, 2, 10])],
)
def test_the_column_shows_which_month_2010_point_1_is(cells, months):
    found = read(text(*cells), source("rates.csv", "rates", "date_format = '%Y.%m'"))
    assert [day.month for day in days(found)] == months


@pytest.mark.parametrize("cells", [("2010.1",), ("2010.9", "2010.1", "2010.11")])
def test_2010_point_1_is_refused_where_nothing_shows_it(cells):
    fault = only_fault(text(*cells), source("rates.csv", "rates", "date_format = '%Y.%m'"))
    assert "January or October" in fault.problem


@pytest.mark.parametrize("left", ["%d/%m/%Y", "%m/%d/%y"])
def test_a_year_of_half_swapped_dates_is_refused_whatever_the_settings(left):
    year = [date(2010, 1, 2) + timedelta(n) for n in range(400)]
    cells = [f"{d:{left}}" if d.day > 12 else date(d.year, d.day, d.month) for d in year]
    settings = f"[intake]\nmax_rejected_share = 0.5\ndate_order = '{left[1]}{left[4]}y'"
    for files in ({"rates.xlsx": xlsx(One=rates(*cells))}, text(*cells)):
        assert "swapped" in only_fault(files, settings).problem


def test_months_that_were_all_swapped_get_a_warning():
    cells = [date(year, 1, month) for year in (2009, 2010) for month in range(1, 13)]
    assert read(text(*cells)).reasons == {"dates_in_january"}


def test_day_counts_need_their_origin_only_where_it_is_in_doubt():
    # 1960 to 2010 is 50 years with 13 leap days, and 30 June is 180 days on.
    sas = source("rates.csv", "rates", "date_format = 'days since 1960-01-01'")
    assert days(read(text(50 * 365 + 13 + 180), sas)) == [JUNE]
    assert "1960" in only_fault(text(23377)).remedy
    assert days(read(text(25569, 40359))) == [date(1970, 1, 1), JUNE]


@pytest.mark.parametrize(
    ("cell", "zone"),
    [
        ("2010-06-29T15:00:00Z", "Asia/Tokyo"),
        ("2010-06-29 18:30:00.000 UTC", "Asia/Kolkata"),
        ("29/06/2010 22:00", "Europe/Madrid"),
    ],
)
def test_a_midnight_in_utc_gets_a_warning_until_its_zone_is_given(cell, zone):
    assert read(text(cell)).reasons == {"times_in_utc"}
    found = read(text(cell), source("rates.csv", "rates", f"timezone = '{zone}'"))
    assert (days(found), found.notes) == ([JUNE], [])


@pytest.mark.parametrize("time", ["00:00:00+02:00", "03:00:00Z", "23:59:59Z", "16:00:00-04:00"])
def test_other_times_are_dropped_in_silence(time):
    found = read(text(f"2010-06-30 {time}"))
    assert (days(found), found.notes) == ([JUNE], [])
