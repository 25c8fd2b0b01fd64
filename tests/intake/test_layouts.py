from datetime import date

import pytest

from prudens.schemas.datasets import DATASETS
from tests.intake.support import (
    JUNE,
    LOANS,
    SEP_10,
    SEP_15,
    only_fault,
    read,
    refused,
    source,
    xlsx,
)

BLOOMBERG = """Start Date,9/10/2008,
End Date,9/15/2008,
,,
,{a},{b}
,Last Price,Last Price
Dates,PX_LAST,PX_LAST
9/10/2008,1.5,#N/A N/A
9/15/2008,2.5,3.5
"""
WIDE = {
    "plain": "date,{a},{b}\n2008-09-10,1.5,\n2008-09-15,2.5,3.5\n",
    "no label over the dates": ",{a},{b}\n2008-09-15,2.5,3.5\n2008-09-10,1.5,.\n",
    "dates last": "{a},{b},fecha\n1.5,,2008-09-10\n2.5,3.5,2008-09-15\n",
    "title and footer": "CDS 5Y\n2008-09-16\n\nFecha;{a};;{b}\n"
    "39701;1,5;;s/d\n39706;2,5;;3,5\nFuente: X\n",
    "units row": "date,{a},{b}\n,bp,bp\n2008-09-10,1.5,\n2008-09-15,2.5,3.5\n",
    "calendar and remarks": "date,year,{a},{b},Notes\n"
    "2008-09-10,2008,1.5,,ok\n2008-09-15,2008,2.5,3.5,\n",
    "dates across": "entity,2008-09-10,2008-09-15\n{a},1.5,2.5\n{b},,3.5\n",
    "bloomberg": BLOOMBERG,
    "bloomberg, dates for each": "{a},,,{b},\nDate,PX_LAST,,Date,PX_LAST\n"
    "9/10/2008,1.5,,9/15/2008,3.5\n9/15/2008,2.5,,,\n",
    "bloomberg, tickers over figures": ",{a},,{b}\nDates,PX_LAST,Dates,PX_LAST\n"
    "39701,1.5,39706,3.5\n39706,2.5,#N/A N/A,#N/A N/A\n",
    "bloomberg, no fields": "{a},,{b},\n2008-09-10,1.5,2008-09-15,3.5\n2008-09-15,2.5,,\n",
    "datastream": "Start,10/09/2008,\nEnd,15/09/2008,\nFrequency,D,\n,{a},{b}\n"
    "10/09/2008,1.5,NA\n15/09/2008,2.5,3.5\n",
    "datastream, codes": "Name,ONE,TWO,#ERROR\nCode,{a},{b},#ERROR\nCURRENCY,U$,U$,\n"
    '10/09/2008,1.5,NA,"$$ER: E100,INVALID CODE"\n15/09/2008,2.5,3.5,\n',
}
A, B = "AAA CDS USD SR 5Y Corp", "BBB CDS USD SR 5Y Corp"
WIDE_ROWS = [(SEP_10, A, 1.5), (SEP_15, A, 2.5), (SEP_15, B, 3.5)]


@pytest.mark.parametrize("form", WIDE)
def test_wide_forms_give_the_long_rows(form):
    assert read({"cds_spreads.csv": WIDE[form].format(a=A, b=B)}).rows == WIDE_ROWS


def test_bloomberg_in_a_workbook():
    rows = [line.split(",") for line in BLOOMBERG.format(a=A, b=B).splitlines()[2:6]]
    rows = [
        ["Start Date", SEP_10],
        ["End Date", SEP_15],
        *rows,
        [SEP_10, 1.5, "#N/A N/A"],
        [SEP_15, 2.5, 3.5],
    ]
    assert read({"cds_spreads.xlsx": xlsx(Sheet1=rows)}).rows == WIDE_ROWS


@pytest.mark.parametrize(
    "text",
    [
        ",A,,\n,Last Price,Volume,Current Market Cap\n"
        "Dates,PX_LAST,PX_VOLUME,CUR_MKT_CAP\n2008-09-10,2,9,50",
        "Security,A,\nPeriod,D,\nCurrency,USD,\n\nDate,PX_LAST,CUR_MKT_CAP\n2008-09-10,2,50",
        "Code,A(P),A(MV)\n2008-09-10,2,50",
        "Price,Close,Volume,market_cap\nTicker,A,A,A\nDate,,,\n2008-09-10,2,9,50",
    ],
    ids=["bloomberg", "one security", "datastream", "yfinance"],
)
def test_several_fields_for_a_ticker(text):
    assert read({"equity_prices/x.csv": text}).rows == [(SEP_10, "A", 50, 2)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("BAC.csv", "Date,Open,High,Low,Close,Adj Close,Volume\n2008-09-15,1,2,3,26.55,22.1,9\n"),
        (
            "BAC Historical Data (1).csv",
            '\ufeff"Date","Price","Open","High","Low","Vol.","Change %"\n'
            '"09/15/2008","26.55","1","2","3","9.1M","-21.31%"\n',
        ),
        (
            "Datos históricos de BAC.csv",
            '"Fecha","Último","Apertura","Máximo","Mínimo","Vol.","% var."\n'
            '"15.09.2008","26,55","1","2","3","9,1M","-21,31%"\n',
        ),
        ("BAC.txt", "Exported,2020-01-01\nDate,Close\n2008-09-15,26.55\n"),
    ],
)
def test_one_file_a_ticker(name, text):
    found = read({f"equity_prices/{name}": text})
    assert found.rows == [(SEP_15, "BAC", 26.55)]
    assert found.readings[0].columns == ["date", "entity", "price"]


@pytest.mark.parametrize("label", ["DATE", "observation_date"])
def test_fred(label):
    files = {"f.csv": f"{label},DGS1\n2008-09-10,2.06\n2008-09-11,.\n"}
    assert read(files, source("f.csv", "rates", "unit = 'percent'")).rows == [(SEP_10, 0.0206)]
    assert read(files, source("f.csv", "macro_factors")).rows == [(SEP_10, "DGS1", 2.06)]


def test_two_possible_rates_need_a_choice():
    files = {"rates.csv": "date,DGS1,DGS10\n2008-09-10,0.02,0.04\n"}
    assert "columns = { rate" in only_fault(files).remedy
    settings = source("rates.csv", "rates", "columns.rate = 'DGS10'")
    assert read(files, settings).rows == [(SEP_10, 0.04)]


def test_what_wide_cells_hold():
    text = "date,A\n2008-09-10,2\n"
    for name, column in (
        ("equity_prices.csv", "market_cap"),
        ("equity_prices/precios.csv", "price"),
    ):
        found = read({name: text})
        assert (found.records[0][column], found.reasons) == (2, {"assumed_value"})
    found = read({"b.csv": text}, source("b.csv", "balance_sheets", "value = 'capital'"))
    assert (found.records[0]["capital"], found.reasons) == (2, set())
    assert "`value`" in only_fault({"balance_sheets.csv": text}).remedy
    sheet = [["date", "A"], [SEP_10, 2]]
    fault = only_fault({"equity_prices.xlsx": xlsx(Prices=sheet, Volumes=sheet)})
    assert fault.file == "equity_prices.xlsx[Volumes]"


def test_banks_may_have_numbers_for_names():
    for corner in ("date", ""):
        found = read({"cds_spreads.csv": f"{corner},007,11\n2008-09-10,1,2\n"})
        assert found.rows == [(SEP_10, "007", 1), (SEP_10, "11", 2)]


@pytest.mark.parametrize("corner", ["date", ""])
@pytest.mark.parametrize("cell", ["2008-13-45", "oops"])
def test_a_bad_first_date_does_not_make_its_row_the_header(corner, cell):
    fault = only_fault({"cds_spreads.csv": f"{corner},A,B\n{cell},1,2\n2008-09-10,3,4\n"})
    assert (fault.line, fault.problem) == (2, f"'{cell}' is not a date")


def test_an_entity_twice_must_agree():
    assert read({"cds_spreads.csv": "date,A,A\n2008-09-10,1,1\n"}).rows == [(SEP_10, "A", 1)]
    assert "conflicts" in only_fault({"cds_spreads.csv": "date,A,A\n2008-09-10,1,2\n"}).problem


def test_figures_with_no_header_are_refused():
    assert only_fault({"cds_spreads.csv": "date,A,,B\n2008-09-10,1,2,3\n"}).column == "no. 3"


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        ("date,entity\n2008-09-10,A\n", ["spread_bp"]),
        ("date,entity,sprd\n2008-09-10,7,1\n", ["spread_bp"]),
        ("date,spread_bp\n2008-09-10,1\n", ["entity"]),
        ("entity,spread_bp\nA,1\n", ["date"]),
        ("date,who,what\n2008-09-10,A,1\n2008-09-10,B,2\n", ["entity", "spread_bp"]),
    ],
)
def test_a_long_table_with_a_column_missing_is_not_taken_for_a_wide_one(text, missing):
    faults = refused({"cds_spreads.csv": text}).faults
    assert [(fault.line, fault.column) for fault in faults] == [(1, name) for name in missing]


MATRICES = {
    "interbank_exposures.csv": "2010-06-30,A,B,C\nA,0,5,0\nB,2.5,-,1\nC,,4,\n",
    "interbank_exposures/2010-06.csv": "lender\\borrower,A,B,C\nA,,5,\nB,2.5,,1\nC,,4,\n",
    "interbank_exposures/title.csv": "Saldos al 30/06/2010\n;A;B;C;Total\nA;;5;;5\n"
    "B;2,5;;1;3,5\nC;;4;;4\nTotal;2,5;9;1;12,5\n",
    "interbank_exposures/turned.csv": "Junio 2010\ndeudor,A,B,C\nA,,2.5,\nB,5,,4\nC,,1,\n",
    "interbank_exposures/dated.csv": "date,lender,A,B,C\n"
    "201006,A,,5,\n201006,B,2.5,,1\n201006,C,,4,\n",
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_gives_the_long_rows(name):
    claims = [("A", "B", 5), ("B", "A", 2.5), ("B", "C", 1), ("C", "B", 4)]
    assert read({name: MATRICES[name]}).rows == [(JUNE, *claim) for claim in claims]


def test_a_lender_with_no_claims_has_still_reported():
    found = read({"interbank_exposures.csv": "2010Q2,A,B,C\nA,0,5,0\nB,0,0,0\nC,1,0,0\n"})
    assert found.rows == [(JUNE, "A", "B", 5), (JUNE, "B", "A", 0), (JUNE, "C", "A", 1)]
    assert found.reasons == {"assumed_lenders"}


def test_long_claims_between_numbered_banks_are_not_a_matrix():
    rows = "201006,1,2,3\n201006,2,3,1\n201006,3,1,2\n"
    for header in ("date,x,y,z\n", ""):
        assert "header" in refused({"interbank_exposures.csv": header + rows}).faults[0].problem


def test_a_matrix_needs_one_date():
    files = {"interbank_exposures.csv": ",A,B\nA,,5\nB,1,\n"}
    assert "constants" in only_fault(files).remedy
    settings = source(
        "interbank_exposures.csv", "interbank_exposures", "constants.date = 2010-06-30"
    )
    assert read(files, settings).rows == [(JUNE, "A", "B", 5), (JUNE, "B", "A", 1)]


@pytest.mark.parametrize(
    ("dataset", "header", "row"),
    [
        ("loans", "Período;BANCO;Deudor;Calificación;Saldo;Previsiones", ("A", "007", "1", 5, 2)),
        (
            "loans",
            "fecha;entidad;id_deudor;calificacion;monto;Provisiones",
            ("A", "007", "1", 5, 2),
        ),
        ("placements", "fecha;banco;contraparte;monto", ("A", "B", 5)),
        ("interbank_exposures", "Fecha;Acreedor;Deudor;Importe", ("A", "B", 5)),
        ("balance_sheets", "Fecha;Entidad;Activo Total;Patrimonio", ("A", 5, 2)),
        ("default_history", "trimestre;calificación;préstamos;incumplimientos", ("1", 5, 2)),
    ],
)
def test_spanish_headers(dataset, header, row):
    text = f"{header}\n30/06/2010;{';'.join(map(str, row))}\n"
    assert read({f"{dataset}.csv": text}).rows == [(JUNE, *row)]


def test_two_headers_for_one_column_need_a_choice():
    files = {"loans.csv": "fecha,banco,entidad,deudor,rating,saldo\n2010-06-30,A,B,7,1,5\n"}
    assert only_fault(files).column == "bank"
    assert read(files, source("loans.csv", "loans", "columns.bank = 3")).rows[0][1] == "B"


def test_unknown_columns_get_a_note_and_near_misses_a_warning():
    text = LOANS.replace("\n", ",branch,provisons\n") + "2010-06-30,A,7,1,5,x,2\n"
    found = read({"loans.csv": text})
    assert found.message("ignored_columns") == "These columns were ignored: branch, provisons."
    assert "If it is provisions" in found.message("misspelt_column")


def test_a_borrowers_name_is_never_taken_for_the_bank():
    text = "fecha,nombre,deudor,rating,saldo\n2010-06-30,Ana,7,1,5\n"
    assert only_fault({"loans.csv": text}).column == "bank"


def test_a_file_with_no_header():
    files = {"r.txt": "A|2010-06-30|7|x|1|5\n"}
    places = "columns = {bank = 1, date = 2, borrower = 3, rating = 5, balance = 6}"
    assert "header = false" in only_fault(files, source("r.txt", "loans", places)).remedy
    found = read(files, source("r.txt", "loans", places, "header = false"))
    assert found.rows == [(JUNE, "A", "7", "1", 5)]


@pytest.mark.parametrize("dataset", DATASETS)
def test_a_template_is_empty(dataset):
    found = read({f"{dataset}.csv": ",".join(DATASETS[dataset].names) + "\n"})
    assert (found.rows, found.notes) == ([], [])


def test_units_in_a_header_are_applied_where_they_are_certain():
    assert read({"rates.csv": "fecha;Tasa (%)\n2008-09-10;2,3\n"}).rows == [(SEP_10, 0.023)]
    book = xlsx(Hoja1=[["fecha", "Tasa (%)"], [SEP_10, 0.023]])
    assert "unit" in only_fault({"rates.xlsx": book}).remedy


@pytest.mark.parametrize(
    "top", ["En miles de pesos\n" + LOANS, LOANS.replace("\n", " (thousands)\n")]
)
def test_a_stated_multiple_is_pointed_out_until_scale_answers_it(top):
    files = {"loans.csv": top + "2010-06-30,A,7,1,1.1\n"}
    assert (read(files).rows[0][-1], read(files).reasons) == (1.1, {"stated_unit"})
    scaled = read(files, source("loans.csv", "loans", "scale = 1000"))
    assert (scaled.rows[0][-1], scaled.reasons) == (1100, set())


def test_a_unit_for_the_pds_does_not_answer_a_stated_multiple():
    files = {"l.csv": "En miles\n" + LOANS.replace("\n", ",pd\n") + "2010-06-30,A,7,1,5,2.5\n"}
    assert read(files, source("l.csv", "loans", "unit = 'percent'")).reasons == {"stated_unit"}


def test_scale_and_unit_touch_only_their_own_columns():
    files = {"l.csv": LOANS.replace("\n", ",pd\n") + "2010-06-30,A,7,1,5,2.5\n"}
    settings = source("l.csv", "loans", "scale = 1000", "unit = 'percent'")
    assert read(files, settings).rows[0][-2:] == (5000, 0.025)
    files = {"c.csv": "date,entity,spread,recovery\n2008-09-10,A,0.0123,0.4\n"}
    settings = source("c.csv", "cds_spreads", "unit = 'fraction'")
    assert read(files, settings).rows == [(SEP_10, "A", 123, 0.4)]


def test_totals_are_left_out_wherever_they_stand():
    text = (
        LOANS + "2010-06-30,A,7,1,5\n,Total A,,,5\n2010-06-30,B,TOTAL,1,2\n2010-06-30,Total,,,7\n"
    )
    found = read({"loans.csv": text})
    assert found.rows == [(JUNE, "A", "7", "1", 5), (JUNE, "B", "TOTAL", "1", 2)]
    assert found.message("skipped_remarks").endswith("skipped: 3, 5.")


def test_the_system_is_not_a_bank_but_total_is_a_company():
    text = "date,entity,{}\n2010-06-30,A,5\n2010-06-30,{},5\n"
    for name in ("Total", "Total sistema", "Sistema bancario"):
        assert len(read({"balance_sheets.csv": text.format("capital", name)}).rows) == 1
    assert len(read({"cds_spreads.csv": text.format("spread_bp", "TOTAL")}).rows) == 2


def test_a_total_that_differs_from_the_rows_gets_a_warning():
    text = LOANS + "2010-06-30,A,7,1,5.5\nTotal,,,,{}\n"
    assert "total_differs" not in read({"loans.csv": text.format(5.5)}).reasons
    assert "9.00, but the rows add up to 5.50" in read({"loans.csv": text.format(9)}).message(
        "total_differs"
    )


@pytest.mark.parametrize(
    "last",
    ["2010-06-3", "2010-06-30,A,7", "Banco de la Nación,7,1", ",A,7,1,5", "oops,A,7,1,5", "oops"],
)
def test_a_damaged_last_row_is_not_a_footer(last):
    assert refused({"loans.csv": LOANS + f"2010-06-30,A,7,1,5\n{last}"}).faults[0].line == 3


def test_the_last_entity_is_not_a_footer():
    text = (
        "entity,name\nA,\nU:BAC,\nBanco de la Nación,\nSource Bank,Source Bank plc\nFuente: BCU,\n"
    )
    assert len(read({"entities.csv": text}).rows) == 4


def test_labels_that_differ_by_case_get_a_warning():
    found = read({"loans.csv": LOANS + "2010-06-30,A,7,1a,5\n2010-06-30,A,8,1A,5\n"})
    assert "'1A', '1a'" in found.message("labels_alike")


def test_yearly_cohorts():
    found = read({"default_history.csv": "year,rating,obligors,defaults\n1981,A,484,0\n"})
    assert found.rows == [(date(1981, 12, 31), "A", 484, 0)]
