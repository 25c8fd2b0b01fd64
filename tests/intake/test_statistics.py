"""The layouts of official statistics, with synthetic figures."""

from datetime import date

import pytest

from tests.intake.support import (
    JUNE,
    LOANS,
    SEP_10,
    only_fault,
    read,
    refused,
    source,
    xlsx,
    zipped,
)
from tests.intake.test_recipes import example

Y2009, Y2010 = date(2009, 12, 31), date(2010, 12, 31)

WEO = (
    "WEO Country Code\tISO\tWEO Subject Code\tCountry\tSubject Descriptor\tUnits\t2009\t2010\t"
    "Estimates Start After\n"
    "512\tNOR\tNGDP\tNorth\tTotal output\tNational currency\t1,234.500\t1,300.250\t2009\n"
    "512\tNOR\tLUR\tNorth\tUnemployment\tPercent\tn/a\t7.125\t2009\n"
    "914\tSOU\tNGDP\tSouth\tTotal output\tNational currency\t--\t5.000\t2008\n"
    "\nInternational Monetary Fund, World Economic Outlook Database, April 2011\n"
)


def test_the_imfs_outlook_needs_one_country_or_one_subject():
    files, factor = {"w.xls": WEO.encode("utf-16")}, "columns.factor = 'Subject Descriptor'"
    assert "could be the factor" in only_fault(files, source("w.xls", "macro_factors")).problem
    assert "`where`" in only_fault(files, source("w.xls", "macro_factors", factor)).remedy
    assert read(files, source("w.xls", "macro_factors", factor, "where.ISO = 'NOR'")).rows == [
        (Y2009, "Total output", 1234.5),
        (Y2010, "Total output", 1300.25),
        (Y2010, "Unemployment", 7.125),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Country Name,Country Code,Indicator Name,2008,2009,2010,\n"
        "Empty,EMP,GDP,,,,\nNorth,NOR,GDP,,1.5,2.5,\n",
        "Series Name,Series Code,2009 [YR2009],2010 [YR2010]\nNorth,N.1,1.5,2.5\nEmpty,E.1,..,..\n"
        ",,,\nData from database: Indicators,,,\nLast Updated: 06/28/2011,,,\n",
        "Frequency,Reference area,Time Period,2009-Q4,2010-Q4\n"
        "Q,North,Q:N,1.5,2.5\nQ,Empty,Q:N,,\n",
        "Growth (%)\n,2010,2009\nNorth,2.5,1.5\n",
        "Who,2009,,2010\n,Q3,Q4,Q4\nNorth,,1.5,2.5\n",
        "Year,2009,,2010\nQuarter,3,4,4\nNorth,,1.5,2.5\n",
    ],
    ids=["World Bank", "DataBank", "BIS", "bare", "quarters below", "numbered quarters"],
)
def test_periods_across(text):
    found = read({"macro_factors.csv": text})
    assert found.rows == [(Y2009, "North", 1.5), (Y2010, "North", 2.5)]
    assert not [note for note in found.notes if note.severity == "warning"]


def test_banks_with_codes_like_years_are_not_periods():
    found = read({"cds_spreads.csv": "date,2001,2002\n39701,1,2\n"})
    assert found.rows == [(SEP_10, "2001", 1), (SEP_10, "2002", 2)]


def test_a_bad_date_or_none_over_figures_is_a_fault():
    top = "Bank,2009-12-31,{},2010-06-30,2010-12-31\nA,1,2,3,4\n"
    assert "not a date" in only_fault({"cds_spreads.csv": top.format("2010-02-30")}).problem
    assert "no header" in only_fault({"cds_spreads.csv": top.format("")}).problem


SHEETS = [(JUNE, "Alfa", 1000, 100), (JUNE, "Beta", 2000, 150)]
MANY = "".join(f"{n};Otra cuenta {n};1;2\n" for n in range(100, 400))
BULLETINS = {
    "known names": (
        "Balance al 30 de junio de 2010\nCuenta;Alfa;Beta;Total sistema\nACTIVO\n"
        "Caja;1;2;3\nTOTAL ACTIVO;1000;2000;3000\nTotal patrimonio;100;150;250\nFuente: SB\n",
        "",
    ),
    "codes, far down": (
        f"Junio 2010\nCódigo;Nombre;Alfa;Beta\n{MANY}1;Activo;1000;2000\n3;Neto;100;150\n",
        "columns = { total_assets = '1', capital = '3' }",
    ),
    "a column of dates": (
        "Fecha;Rubro;Alfa;Beta\n201006;Activo;1000;2000\n201006;Patrimonio;100;150\n",
        "",
    ),
    "a row of units": (
        "2010Q2;Alfa;Beta\n;USD;USD\nActivo;1000;2000\nPatrimonio;100;150\n",
        "",
    ),
    "banks over currencies": (
        "30/06/2010\n;Alfa;;;Beta;;\n;MN;ME;Total;MN;ME;Total\n"
        "Activo;600;400;1000;1500;500;2000\nPatrimonio;100;0;100;100;50;150\n",
        "",
    ),
    "EBA": (
        "LEI_Code;NSA;Period;Item;Label;Country;Amount\nAlfa;ES;201006;2521010;Sum;0;1000\n"
        "Alfa;ES;201006;2521010;Sum;7;300\nBeta;FR;201006;2521010;Sum;0;2000\n"
        "Alfa;ES;201006;2520101;Funds;0;100\nBeta;FR;201006;2520101;Funds;0;150\n"
        "Beta;FR;201006;2520999;Other;0;x\n",
        "columns = { entity = 'LEI_Code', total_assets = '2521010', capital = '2520101' }\n"
        "where.Country = 0",
    ),
    "IF.data": (
        "Instituição;Data;Conta;NomeColuna;Saldo\nAlfa;06/2010;78182;Ativo Total;1000\n"
        "Alfa;06/2010;78186;Patrimônio Líquido;100\nBeta;06/2010;78182;Ativo Total;2000\n"
        "Beta;06/2010;78186;Patrimônio Líquido;150\n",
        "",
    ),
    "an unknown header over the figures": (
        "date;bank;what;Vorjahr;Betrag\n2010Q2;Alfa;total_assets;1;1000\n2010Q2;Alfa;capital;1;100\n"
        "2010Q2;Beta;total_assets;1;2000\n2010Q2;Beta;capital;1;150\n",
        "value_column = 'Betrag'",
    ),
    "dates across": (
        "Bank;Item;2010Q2\nAlfa;Total assets;1000\nAlfa;Total equity;100\n"
        "Beta;Total assets;2000\nBeta;Total equity;150\nBeta;Staff;7\n",
        "",
    ),
}


@pytest.mark.parametrize("form", BULLETINS)
def test_accounts_down_the_rows(form):
    text, settings = BULLETINS[form]
    book = xlsx(One=[line.split(";") for line in text.splitlines()])
    for content in (text, book):
        assert read({"b": content}, source("b", "balance_sheets", settings)).rows == SHEETS


def test_the_manuals_entry_for_accounts():
    assert read({"eba.csv": BULLETINS["EBA"][0]}, example("Accounts down the rows")).rows == SHEETS


def test_one_banks_statement():
    settings = source("{entity}.csv", "balance_sheets")
    for text in ("Cuenta,2010-06-30\n", "Al 30/06/2010\nCuenta,Saldo\n"):
        files = {"Alfa.csv": f"{text}Activo,1000\nPatrimonio,100\n"}
        assert read(files, settings).rows == SHEETS[:1]


def test_a_bulletin_may_take_its_date_from_its_name():
    files = {"balance_sheets/2010-06.csv": "Cuenta,Alfa,Beta\nActivo,1000,2000\nPatrimonio,100,150"}
    assert read(files).rows == SHEETS


@pytest.mark.parametrize(
    ("text", "settings", "problem"),
    [
        ("Cuenta,A,B\nActivo,1,2\n", "", "no date"),
        ("Year,Qtr,Saldo,\n2010,1,5\n", "", "nothing says which"),
        ("2010Q2,A,B\nActivo,1,2\nActivo,1,3\n", "", "3 conflicts with 2 on line 2"),
        ("2010Q2,A,B\nCapital,1,2\nPatrimonio,1,3\n", "", "conflicts"),
        ("2010Q2,A,B\nActivo,1,2\nPatrimonio,1\n", "", "2 cells"),
        ("2010Q2,A,B\nActivo,1,2\nCaja,1,2\nPatrimonio,1,x\n", "", "'x' is not an amount"),
        (
            "2010Q2,A,B\nSuma,1,2\n",
            "columns = {total_assets = 'Suma', capital = 'N'}",
            "no account",
        ),
        ("2010Q2,MN,ME,Total\nActivo,1,2,3\n", "", "neither one for each bank"),
        ("2010Q2,A,B\n,Spain,France\nActivo,1,2\n", "", "line 1 or on line 2"),
        ("Period,LEI,Item,Betrag\n201006,A,Activo,1\n", "", "may not be banks"),
        ("Period,LEI,Item,Amount\n201006,A,Activo,1\n", "", "missing from the header"),
    ],
)
def test_accounts_in_doubt_are_refused(text, settings, problem):
    fault = only_fault({"b.csv": text}, source("b.csv", "balance_sheets", settings))
    assert problem in fault.problem


@pytest.mark.parametrize(
    "below",
    [
        "\nBy type of bank\nPrivate,,3000,250\nState,,0,0\n" * 30,
        "Legend,,,\nb1 - Commercial bank,,,\nb2 - Other,,100%,100%\n",
        "Average,,1500,125\nMedian,,1500,125\n",
    ],
)
def test_a_legend_or_sums_below_the_table_are_passed_over(below):
    text = "Bank,Date,Assets,Capital\nAlfa,2010Q2,1000,100\nBeta,2010Q2,2000,150\n"
    found = read({"balance_sheets.csv": text + below})
    assert (found.rows, found.reasons) == (SHEETS, {"skipped_remarks"})


@pytest.mark.parametrize("last", ["2010-06-31,B,8,1,5", ",B,8,1,5", "2010-06-30,B,8,1,5"])
def test_loans_below_a_heading_are_never_a_legend(last):
    assert refused({"loans.csv": f"{LOANS}2010-06-30,A,7,1,5\nOther banks\n{last}\n"}).total


def test_end_before_ends_a_table_with_no_dates(small_blocks):
    small_blocks()
    text = "Bank,Assets,Capital\nAlfa,1000,100\nBeta,2000,150\nBy type,,\nPrivate,3000,250\n"
    settings = source("b.csv", "balance_sheets", "constants.date = '2010Q2'", "end_before = 'by t'")
    assert read({"b.csv": text}, settings).rows == SHEETS


@pytest.mark.parametrize(
    ("setting", "kept", "reasons"),
    [
        ("where.bank = ['a', 'B']", "AB", set()),
        ("where = { bank = ['A', 'B'], rating = 2 }", "B", set()),
        ("except.Banco = 'A'", "BC", set()),
        ("except = { Banco = 'A', rating = 2 }", "C", set()),
        ("except.bank = ['A', 'Z']", "BC", {"unmatched_setting"}),
    ],
)
def test_where_and_except_choose_rows(setting, kept, reasons):
    text = "date,Banco,borrower,rating,balance\n2010Q2,A,7,1,5\n2010Q2, B ,7,2,5\n2010Q2,C,7,1,5\n"
    found = read({"l.csv": text}, source("l.csv", "loans", setting))
    assert ("".join(row[1] for row in found.rows), found.reasons) == (kept, reasons)


def test_a_note_on_except_names_no_borrower():
    files = {"l.csv": LOANS + "2010Q2,A,7,1,5\n"}
    found = read(files, source("l.csv", "loans", "except.borrower = 'secret'"))
    assert "secret" not in found.message("unmatched_setting")


def test_a_total_filed_as_a_bank_gets_a_warning_until_it_is_left_out():
    banks = zip(["A", "B", "C", "Banca múltiple"], [10, 20, 40, 70], strict=True)
    files = {"b.csv": "date,bank,assets\n" + "".join(f"2010Q2,{n},{x}\n" for n, x in banks)}
    assert "'Banca múltiple'" in read(files, source("b.csv", "balance_sheets")).message(
        "sum_of_others"
    )
    found = read(files, source("b.csv", "balance_sheets", "except.bank = 'Banca múltiple'"))
    assert (len(found.rows), found.notes) == (3, [])


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"<stata_dta><header><release>118</release>", "a Stata file"),
        (bytes(12) + bytes.fromhex("c2ea8160b31411cf"), "a SAS file"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "a SAS transport file"),
        (zipped({"mimetype": "", "content.xml": ""}), "(ods)"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}), "(xlsb)"),
    ],
    ids=["dta", "sas7bdat", "xpt", "ods", "xlsb"],
)
def test_other_formats_are_named_for_what_they_are(content, kind):
    assert kind in only_fault({"loans/a": content}).problem


@pytest.mark.parametrize("name", ["loans.dta", "loans.sas7bdat"])
def test_such_a_file_is_not_passed_over_for_its_ending(name):
    assert "Stata" in only_fault({name: b"<stata_dta>"}).problem
