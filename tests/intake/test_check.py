"""What `prudens check` warns of, shows and suggests."""

import textwrap

import pytest

from prudens.engine.ingest import check
from prudens.engine.project import Project
from tests.commands import prudens
from tests.intake.support import CLEAN, LOANS, only_fault, read, source, write_files
from tests.support import make_project

SHEET = "date,entity,{}\n2010-06-30,A,5\n"


@pytest.mark.parametrize(
    "unit",
    ["EUR m", "$000", "R$ mil", "Mill. de $", "€bn", "k€", "MM$", "TEUR", "USD '000", "'000"],
)
def test_a_unit_in_a_header_title_or_footer_gets_a_warning(unit):
    plain = SHEET.format("assets")
    for text in (
        SHEET.format(f"assets ({unit})"),
        f"Balance, {unit}\n{plain}",
        f"{plain}Nota: {unit}",
    ):
        assert "stated_unit" in read({"balance_sheets.csv": text}).reasons


@pytest.mark.parametrize("title", ["Banks over $5,000", "M&T Bank", "In EUR", "Mill Street, 2000"])
def test_other_titles_state_no_unit(title):
    assert not read({"balance_sheets.csv": f'"{title}"\n' + SHEET.format("assets")}).notes


@pytest.mark.parametrize(
    "text",
    [
        "Date,A,B\n,USD,EUR\n2010-06-30,1,2\n",
        "Code,A(MV)~U$,B(MV)~E\n2010-06-30,1,2\n",
        "date,entity,market_cap,Ccy\n2010-06-30,A,1,USD\n2010-06-30,B,2,EUR\n",
    ],
)
def test_several_currencies_get_a_warning(text):
    assert "several_currencies" in read({"equity_prices.csv": text}).reasons
    one = text.replace("EUR", "USD").replace("~E", "~U$")
    assert "several_currencies" not in read({"equity_prices.csv": one}).reasons


@pytest.mark.parametrize(
    ("name", "text", "dead"),
    [
        ("cds_spreads", "Code,A,#ERROR\n2010-06-30,1,$$ER: E100\n", "#ERROR"),
        (
            "equity_prices",
            ",A,\nDate,PX_LAST,CUR_MKT_CAP\n2010-06-30,1,#N/A N/A\n",
            "A CUR_MKT_CAP",
        ),
        ("balance_sheets", "Fecha,Banco,Activo,Patrimonio\n2010-06-30,A,1,\n", "Patrimonio"),
        ("balance_sheets", "2010Q2,A,B,C\nActivo,1,,2\n", "B"),
    ],
)
def test_a_column_with_no_data_gets_a_warning(name, text, dead):
    assert f"no data: {dead}." in read({f"{name}.csv": text}).message("empty_columns")


def test_a_header_alone_gets_a_warning_unless_it_is_an_unused_template(tmp_path):
    warned = {
        "cds_spreads.csv": "date,entity,spread_bp",
        "cds_spreads/wide.csv": "Date,Alfa,Beta",
        "rates.csv": "date,rate\n2010-06-30,.",
        "rates/june.csv": "date,rate",
    }
    write_files(make_project(tmp_path, entity_pds="date,entity,pd"), warned)
    notes = check(Project.load(tmp_path)).notes
    assert [note.subject for note in notes if note.reason == "no_rows"] == list(warned)


def test_a_row_of_dashes_for_units_is_no_row_of_data():
    text = "date,rating,loans,defaults\n,-,-,-\n2009,1,5,2\n"
    assert len(read({"default_history.csv": text}).rows) == 1


def test_japanese_text_does_not_pass_for_cp1252():
    text = "date,entity,pd\n2010-06-30,フォス,0.1\n".encode("cp932")
    assert "encoding" in only_fault({"entity_pds.csv": text}).remedy


def test_check_shows_the_names_the_dates_and_the_figures(tmp_path):
    loans = LOANS + "2010-03-31,A,secret,1,5\n2010-06-30,A,secret,1,1000.5\n2010-06-30,B,8,1,2\n"
    said = prudens(make_project(tmp_path, cds_spreads=CLEAN, loans=loans), "check").ok().out
    for line in (
        "entity (2): 007, Unión",
        "date (2): 2008-09-10 to 2008-09-15",
        "on 2008-09-15: Unión, spread_bp 1,400",
        "bank (2): A, B",
        "on 2010-06-30: 2 row(s), with a total balance of 1,002.50",
    ):
        assert f"  {line}\n" in said
    assert "secret" not in said


def test_a_refused_layout_comes_with_an_entry_that_works_once_its_gap_is_filled():
    files = {"loans/June 2010.csv": "Fecha,Banco,Deudor,Nota,Saldo\n2010-06-30,A,7,1,5\n"}
    entry = textwrap.dedent(str(only_fault(files)).partition("to start from:\n")[2])
    assert read(files, entry.replace('"?"', '"Nota"')).records[0]["rating"] == "1"


def test_a_faulty_entry_does_not_hide_other_files_faults(tmp_path):
    folder = make_project(tmp_path, source("gone.csv", "rates"), loans=LOANS + "2010Q2,A,7,1,x\n")
    write_files(folder, {"rates.dta": b"<stata_dta>"})
    prudens(folder, "check").refused("no such file", "Stata", "'x' is not an amount", "3 faults")
