"""Whose figures they are: never a vendor's field, a rank or a row that describes the banks."""

import io

import pandas as pd
import pytest

from prudens.engine.ingest import FilesRefused, check
from prudens.engine.project import Project
from tests.intake.support import (
    JUNE,
    SEP_10,
    SEP_15,
    only_fault,
    read,
    refused,
    source,
    write_files,
    xlsx,
)


@pytest.mark.parametrize(
    "header",
    [
        "Bid,Ask,Mid Spread",
        "High,Low,ParSpreadMid",
        "PX_BID,PX_ASK,CDS_FLAT_SPREAD",
        "Open,Change %,5Y",
        "1. open,2. high,4. close",
        "Volume,Net Chg,Bid",
        "Apertura,Máximo,Precio de cierre",
    ],
)
def test_a_vendors_fields_leave_the_name_to_the_file(header):
    files = {"cds_spreads/Alfa.csv": f"Date,{header}\n2008-09-10,1,2,3\n"}
    assert read(files).rows == [(SEP_10, "Alfa", 3)]


@pytest.mark.parametrize("header", ["Bid,Ask", "Bid 1Y,Bid 5Y", "Spread5y,Mid 5Y", "Alfa,Volume"])
def test_fields_that_nothing_chooses_between_are_refused_until_columns_does(header):
    files = {"cds_spreads/Alfa.csv": f"Date,{header}\n2008-09-10,1,2\n"}
    assert "`columns" in only_fault(files).remedy
    for choice in (repr(header.split(",")[1].lower()), 3):
        settings = source("cds_spreads", "cds_spreads", f"columns.spread_bp = {choice}")
        assert read(files, settings).rows == [(SEP_10, "Alfa", 2)]


@pytest.mark.parametrize("name", ["cds_spreads.csv", "cds_spreads/HistoricalData_17.csv"])
def test_a_field_in_a_file_with_no_telling_name_needs_a_constant(name):
    files = {name: "Date,MID_SPREAD\n2008-09-10,1\n"}
    assert "constants" in refused(files).faults[0].remedy
    settings = source(name, "cds_spreads", "constants.entity = 'Alfa'")
    assert read(files, settings).rows == [(SEP_10, "Alfa", 1)]


def test_tickers_and_factors_that_resemble_fields_stay_names():
    found = read({"cds_spreads.csv": "date,BAC,LOW,Bank 5Y\n2008-09-10,1,2,3\n"})
    assert [row[1] for row in found.rows] == ["BAC", "Bank 5Y", "LOW"]
    found = read({"macro_factors.csv": "date,Oil price,Spread,Yield\n2008-09-10,1,2,3\n"})
    assert [row[1] for row in found.rows] == ["Oil price", "Spread", "Yield"]
    tenors = {"y.csv": "date,1Y,5Y\n2008-09-10,1,2\n"}
    assert "could each be" in only_fault(tenors, source("y.csv", "macro_factors")).problem
    assert len(read(tenors, source("y.csv", "macro_factors", "value = 'value'")).rows) == 2


@pytest.mark.parametrize("top", ["Price,Close\nTicker,LOW\nDate,", "Date,Close\n,LOW"])
def test_a_ticker_below_a_field_is_a_ticker(top):
    assert read({"equity_prices/x.csv": f"{top}\n2008-09-10,4"}).rows == [(SEP_10, "LOW", 4)]


def test_tenors_down_the_rows_are_not_banks():
    files = {"cds_spreads/Alfa.csv": "Tenor,2008-09-10\n1Y,1\n5Y,2\n"}
    assert "not whose" in only_fault(files).problem
    settings = source("cds_spreads/{entity}.csv", "cds_spreads", "where.Tenor = '5Y'")
    assert read(files, settings).rows == [(SEP_10, "Alfa", 2, 5)]


def download(by_ticker):
    """A frame shaped like yfinance's."""
    columns = pd.MultiIndex.from_product([["Close", "High", "Volume"], ["AAA", "BBB"]])
    frame = pd.DataFrame(
        [[1.5, 2.5, 8, 9, 100, 200], [3.5, 4.5, 8, 9, 100, 200]],
        pd.DatetimeIndex([SEP_10, SEP_15], name="Date"),
        columns.set_names(["Price", "Ticker"]),
    )
    return frame.swaplevel(axis=1).sort_index(axis=1) if by_ticker else frame


def saved(write, **options):
    write(file := io.BytesIO(), **options)
    return file.getvalue()


SAVINGS = {
    "csv": lambda f: f.to_csv(),
    "csv, reset": lambda f: f.reset_index().to_csv(index=False),
    "csv, reset and numbered": lambda f: f.reset_index().to_csv(),
    "excel": lambda f: saved(f.to_excel, engine="xlsxwriter"),
    "excel, reset": lambda f: saved(f.reset_index().to_excel, engine="xlsxwriter"),
    "excel, then csv": lambda f: pd.read_excel(
        io.BytesIO(SAVINGS["excel"](f)), header=None, engine="calamine"
    ).to_csv(index=False, header=False),
    "parquet": lambda f: saved(f.to_parquet),
    "parquet, reset": lambda f: saved(f.reset_index().to_parquet),
    "tuples": lambda f: f.set_axis(f.columns.to_flat_index(), axis=1).to_csv(),
    "joined": lambda f: f.set_axis(f.columns.map("_".join), axis=1).to_csv(),
    "stacked": lambda f: f.stack("Ticker").to_csv(),
}


@pytest.mark.parametrize("by_ticker", [False, True])
@pytest.mark.parametrize("saving", SAVINGS)
def test_yfinances_frames_however_saved(saving, by_ticker):
    found = read({"equity_prices/x": SAVINGS[saving](download(by_ticker))})
    expected = [
        (SEP_10, "AAA", 1.5),
        (SEP_10, "BBB", 2.5),
        (SEP_15, "AAA", 3.5),
        (SEP_15, "BBB", 4.5),
    ]
    assert (found.rows, found.readings[0].columns) == (expected, ["date", "entity", "price"])


@pytest.mark.parametrize(
    "top",
    [
        "Date,Alfa,Beta\n,Spain,France",
        "Date,Alfa,Beta\nSector,Bank,Insurer\nRating,AA,A",
        ",Spain,France\nDate,Alfa,Beta",
        "Bank,Alfa,Beta\nCountry,Spain,France",
        ",Alfa,Beta\nPaís,España,Francia",
        ",Europe,\n,Alfa,Beta",
        ",Spread,\nDatum,Alfa,Beta",
        ",Alfa,Beta\nCountry,Spain,France\nDate,PX_LAST,PX_LAST",
    ],
)
def test_a_row_that_describes_the_banks_does_not_name_them(top):
    found = read({"cds_spreads.csv": f"{top}\n2008-09-10,1,2\n"})
    assert found.rows == [(SEP_10, "Alfa", 1), (SEP_10, "Beta", 2)]


def test_two_rows_that_could_name_the_banks_are_refused():
    fault = only_fault({"cds_spreads.csv": ",Alfa,Beta\n,Spain,France\n2008-09-10,1,2\n"})
    assert "line 1 or on line 2" in fault.problem


@pytest.mark.parametrize(
    "text",
    [
        "No.,Who,2008-09-10\n1,Alfa,5\n2,Beta,6\n",
        "Pos,Who,2008-09-10\n1,Alfa,5\n2,Beta,6\n",
        "Country,Bank,2008-09-10\nES,Alfa,5\nFR,Beta,6\n",
        "Country,Who,2008-09-10\nES,Alfa,5\nES,Beta,6\n",
        "n,Date,Alfa,Beta\n1,2008-09-10,5,6\n",
        "Date,Rank,Alfa,Beta\n2008-09-10,1,5,6\n",
    ],
)
def test_a_rank_or_a_country_is_not_a_bank(text):
    assert read({"cds_spreads.csv": text}).rows == [(SEP_10, "Alfa", 5), (SEP_10, "Beta", 6)]


def test_a_rank_alone_names_nobody():
    files = {"cds_spreads.csv": "Pos,2008-09-10\n1,5\n2,6\n"}
    assert "no column could be the entity" in only_fault(files).problem


def test_a_header_merged_over_parts_means_their_total():
    rows = [["Fecha", "Banco", "Activo", "", "", "Patrimonio"], ["", "", "MN", "ME", "Total", ""]]
    book = xlsx(Hoja1=[*rows, [JUNE, "Alfa", 60, 40, 100, 9]])
    assert read({"balance_sheets.xlsx": book}).rows == [(JUNE, "Alfa", 100, 9)]
    files = {"b.csv": "Fecha,Banco,Activo,\n,,MN,ME\n2010-06-30,Alfa,60,40\n"}
    fault = only_fault(files, source("b.csv", "balance_sheets"))
    assert "'Activo (MN)' (no. 3) and 'Activo (ME)'" in fault.problem
    settings = source("b.csv", "balance_sheets", "columns.total_assets = 4")
    assert read(files, settings).rows == [(JUNE, "Alfa", 40)]


@pytest.mark.parametrize("other", ["Total equity", "Shareholders' equity", "Fondos propios"])
def test_capital_beside_equity_needs_a_choice(other):
    files = {"b.csv": f"date,entity,Capital,{other}\n2010-06-30,A,20,80\n"}
    assert "could each be capital" in only_fault(files, source("b.csv", "balance_sheets")).problem
    settings = source("b.csv", "balance_sheets", f'ignore = ["{other}"]')
    assert read(files, settings).rows == [(JUNE, "A", 20)]


def test_capital_beside_equity_in_one_banks_file_needs_a_choice():
    files = {"balance_sheets/Alfa.csv": "Fecha;Activo;Capital;Patrimonio neto\n2010Q2;9;2;3\n"}
    assert "could each be capital" in only_fault(files).problem


WIDE, ACROSS = "date,A,B\n2008-09-10,1,2\n", "Bank,2008-09-10\nA,1\nB,2\n"


@pytest.mark.parametrize(
    ("text", "setting", "problem"),
    [
        (WIDE, "columns.entity = 'Bank'", "no column 'Bank'"),
        (ACROSS, "columns.date = 'Bank'", "cannot be date"),
        (WIDE, "columns.date = 'Day'", "no column 'Day'"),
        (WIDE, "ignore = ['C']", "no such column"),
        (WIDE, "ignore = ['date']", "cannot do without"),
        (WIDE, "where.Tier = 'x'", "no such column"),
        (WIDE, "value_column = 'A'", "no column names accounts"),
        (ACROSS, "columns.entity = 'Name'", "no column 'Name'"),
        (ACROSS, "ignore = ['B']", "no such column"),
        (ACROSS, "where.Bank = 'C'", "keeps no row"),
        (ACROSS, "end_before = 'Legend'", "no row below"),
    ],
)
def test_a_setting_that_cannot_apply_is_an_error(text, setting, problem):
    assert problem in only_fault({"a.csv": text}, source("a.csv", "cds_spreads", setting)).problem


def test_ignore_applies_by_any_row_of_the_header():
    files = {"a.csv": "Name,Alfa,Index\nCode,A,I\n2008-09-10,1,2\n"}
    settings = source("a.csv", "cds_spreads", "ignore = ['Index']")
    assert read(files, settings).rows == [(SEP_10, "A", 1)]


def test_ignore_for_many_files_warns_where_it_has_no_effect():
    files = {"a.csv": WIDE, "b.csv": "date,C\n2008-09-10,3\n"}
    found = read(files, source("*.csv", "cds_spreads", "ignore = ['B']"))
    assert [row[1] for row in found.rows] == ["A", "C"]
    assert [reading.notes[0].reason for reading in found.readings if reading.notes] == [
        "unmatched_setting"
    ]


def checked(folder, files, settings=""):
    write_files(folder, files)
    (folder / "prudens.toml").write_text(settings, encoding="utf-8")
    return check(Project.load(folder))


def quotes(*names):
    return {
        f"cds_spreads/{n}.csv": f"Datum,Kurs\n2008-09-10,{9 + i}\n" for i, n in enumerate(names)
    }


@pytest.mark.parametrize("names", [("Alfa", "Beta"), ("Banco A", "Banco B"), ("007", "011")])
def test_an_unknown_field_shows_by_heading_several_files(tmp_path, names):
    with pytest.raises(FilesRefused) as caught:
        checked(tmp_path, quotes(*names))
    assert "may be fields" in caught.value.faults[0]
    for setting, entity in (
        ("columns.spread_bp = 'Kurs'", names[0]),
        ("value = 'spread_bp'", "Kurs"),
    ):
        found = checked(tmp_path, {}, source("cds_spreads", "cds_spreads", setting))
        assert list(found.files[0].batch.first_seen) == [entity]


@pytest.mark.parametrize("names", [("2008-09", "2008-10"), ("cds", "cds revised"), ("jan", "feb")])
def test_a_later_version_of_a_file_may_still_correct_it(tmp_path, names):
    assert "rows_overridden" in {note.reason for note in checked(tmp_path, quotes(*names)).notes}


def test_an_unknown_field_shows_in_a_file_named_after_a_known_bank(tmp_path):
    with pytest.raises(FilesRefused) as caught:
        checked(tmp_path, quotes("Alfa") | {"entities.csv": "entity,name\nAlfa,Banco Alfa\n"})
    assert "name no known entity" in caught.value.faults[0]
