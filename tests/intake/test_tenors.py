"""CDS curves and the market index, as vendors lay them out. All figures are synthetic."""

import pytest

from tests.intake.support import SEP_10, SEP_15, only_fault, read, source

CURVE = [(SEP_10, "ALFA", 20, 0.5), (SEP_10, "ALFA", 50, 5), (SEP_10, "BETA", 80, 5)]
ALFA = CURVE[:2]
DATASTREAM = (
    "Name,ALFA SNR MM14 6M E - CDS PREM. MID,ALFA SNR MM14 5Y E - CDS PREM. MID,"
    "BETA SNR XR14 5Y $ - CDS PREM. MID\n"
)
FORMS = {
    "long": "date,entity,tenor_years,spread_bp\n"
    "2008-09-10,ALFA,0.5,20\n2008-09-10,ALFA,5,50\n2008-09-10,BETA,5,80\n",
    "long, with codes": "Date,Ticker,Tenor,Spread\n"
    "2008-09-10,ALFA,6M,20\n2008-09-10,ALFA,5Y,50\n2008-09-10,BETA,60m,80\n",
    "long, in Spanish": "Fecha;Entidad;Plazo;Prima\n"
    "2008-09-10;ALFA;0,5;20,0\n2008-09-10;ALFA;5 años;50\n2008-09-10;BETA;5;80\n",
    "markit": "Markit composites\nDate,Ticker,ShortName,Tier,Spread6m,Spread5y,Rating5y,Upfront5Y\n"
    "10-SEP-08,ALFA,Alfa SA,SNRFOR,0.2%,0.5%,A,1%\n10-SEP-08,BETA,Beta SA,SNRFOR,,0.8%,A,2%\n",
    "markit, conventional": "Date,Ticker,ConvSpread6M,ConvSpread5Y\n"
    "10-SEP-08,ALFA,0.2%,0.5%\n10-SEP-08,BETA,,0.8%\n",
    "datastream": f"{DATASTREAM}2008-09-10,20,50,80\n",
    "datastream, with codes": f"{DATASTREAM}Code,ALFSEAM(SM),ALF5EAM(SM),BET5$AX(SM)\n"
    "CURRENCY,E,E,E\n2008-09-10,20,50,80\n",
    "bloomberg": ",ALFA CDS EUR SR 6M Corp,ALFA CDS EUR SR 5Y Corp,BETA CDS EUR SR 5Y Corp\n"
    "Dates,PX_LAST,PX_LAST,PX_LAST\n2008-09-10,20,50,80\n",
    "joined": "date,ALFA_6M,ALFA_5Y,BETA_5Y\n2008-09-10,20,50,80\n",
    "names over tenors": ",ALFA,,BETA\ndate,6M,5Y,5Y\n2008-09-10,20,50,80\n",
    "dates across": "entity,tenor,2008-09-10\nALFA,6M,20\nALFA,5Y,50\nBETA,5Y,80\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_tenors_load_as_tenors_and_not_as_entities(form):
    assert read({"cds_spreads.csv": FORMS[form]}).rows == CURVE


def test_a_file_for_each_entity_or_for_each_tenor():
    assert read({"cds_spreads/ALFA.csv": "Date,6M,5Y\n2008-09-10,20,50\n"}).rows == ALFA
    files = {"x.csv": "Date,6M,5Y\n2008-09-10,20,50\n"}
    assert read(files, source("x.csv", "cds_spreads", "constants.entity = 'ALFA'")).rows == ALFA
    files = {"6M.csv": "date,ALFA 6M\n2008-09-10,20\n", "5Y.csv": "date,ALFA 5Y\n2008-09-10,50\n"}
    assert read(files, source("{tenor_years}.csv", "cds_spreads")).rows == ALFA


def test_markits_recovery_goes_with_every_tenor_and_the_unit_with_every_spread():
    text = "Date,Ticker,Spread1y,Spread5y,Recovery\n10-SEP-08,ALFA,0.002,0.005,0.35\n"
    found = read({"m.csv": text}, source("m.csv", "cds_spreads", "unit = 'fraction'"))
    assert found.rows == [(SEP_10, "ALFA", 20, 0.35, 1), (SEP_10, "ALFA", 50, 0.35, 5)]


def test_one_tenor_for_each_leaves_the_names_as_they_are():
    found = read({"cds_spreads.csv": "date,3M,ALFA SNR 5Y,BETA SNR 1Y\n2008-09-10,1,2,3\n"})
    assert [row[1:] for row in found.rows] == [("3M", 1), ("ALFA SNR 5Y", 2), ("BETA SNR 1Y", 3)]


def test_other_contracts_on_one_name_stay_apart():
    names = ["A SNR 1Y E", "A SNR 5Y E", "A SUB 5Y E", "B SNR 5Y E", "B SNR 5Y $", "3M CO SNR 5Y $"]
    found = read({"cds_spreads.csv": f"date,{','.join(names)}\n2008-09-10,1,2,3,4,5,6\n"})
    assert {row[1] for row in found.rows} == {"A", "A SUB E", "B SNR E", "B SNR $", "3M CO"}


def test_two_tiers_of_one_tenor_are_refused_until_where_chooses():
    text = (
        "Date,Ticker,Tier,Spread6m,Spread5y\n10-SEP-08,ALFA,SNR,20,50\n10-SEP-08,ALFA,SUB,20,90\n"
    )
    assert "`where`" in only_fault({"cds_spreads.csv": text}).remedy
    settings = source("m.csv", "cds_spreads", "where.Tier = 'SNR'")
    assert read({"m.csv": text}, settings).rows == ALFA


@pytest.mark.parametrize("cell", ["senior", "0", "2013-09-20", "5Y SUB", "1825"])
def test_a_bad_tenor_refuses_no_file_that_was_accepted(cell):
    found = read({"cds_spreads.csv": f"date,entity,spread,tenor\n2008-09-10,ALFA,50,{cell}\n"})
    assert found.rows == [(SEP_10, "ALFA", 50)]
    assert "tenor_years" in found.message("cells_taken_as_empty")


@pytest.mark.parametrize(
    "text",
    [
        "date,value\n2008-09-10,1232.04\n2008-09-12,\n2008-09-15,1192.7\n",
        "observation_date,SP500\n2008-09-10,1232.04\n2008-09-12,.\n2008-09-15,1192.7\n",
        "Date,Open,Close,Volume\n2008-09-10,1,1232.04,9\n2008-09-15,1,1192.7,9\n",
        "Fecha;Índice\n10/09/2008;1.232,04\n15/09/2008;1.192,70\n",
        ",SPX Index\nDates,PX_LAST\n2008-09-10,1232.04\n2008-09-15,1192.7\n",
        "Name,S&P 500 COMPOSITE - PRICE INDEX\nCode,S&PCOMP(PI)\n"
        "2008-09-10,1232.04\n2008-09-15,1192.7\n",
    ],
)
def test_the_market_index_loads_as_vendors_give_it(text):
    assert read({"market_index.csv": text}).rows == [(SEP_10, 1232.04), (SEP_15, 1192.7)]


def test_two_indices_in_one_file_are_refused():
    fault = only_fault({"market_index.csv": "date,SPX,DAX\n2008-09-10,1,2\n"})
    assert "`columns" in fault.remedy


def test_the_terms_of_a_contract_are_known_in_any_case():
    found = read({"cds_spreads.csv": FORMS["datastream"].title()})
    assert {row[1] for row in found.rows} == {"Alfa", "Beta"}


def test_a_bank_that_is_known_by_a_number_keeps_its_tenors():
    found = read({"cds_spreads/1.csv": "Date,1Y,5Y\n2008-09-10,20,50\n"})
    assert found.rows == [(SEP_10, "1", 20, 1), (SEP_10, "1", 50, 5)]
