"""Columns of balance sheets that are not amounts, or that are headed as something else."""

import pytest

from tests.intake.support import read, source

SHEET = "date,entity,total_assets,capital,{}\n2024-06-30,A,2000,100,12\n"


@pytest.mark.parametrize(
    ("header", "warned"),
    [
        ("Posición en moneda extranjera (% del patrimonio)", True),
        ("Tier 1 %", True),
        ("Duración (meses)", True),
        ("Duration [days]", True),
        ("Duración (años)", False),
        ("Repricing gap (12 months)", False),
    ],
)
def test_a_header_that_states_another_measure_gets_a_warning(header, warned):
    found = read(
        {"balance_sheets.csv": SHEET.format(header)},
        source("balance_sheets.csv", "balance_sheets", "scale = 1"),
    )
    assert found.rows[0][-1] == 12
    assert ("other_measure" in found.reasons) == warned


def test_a_scale_of_the_columns_own_settles_its_measure():
    entry = source("balance_sheets.csv", "balance_sheets", "scale = { securities_duration = 0.25 }")
    found = read({"balance_sheets.csv": SHEET.format("Duration (months)")}, entry)
    assert (found.rows[0][-1], found.reasons) == (3, set())


def test_the_systems_total_is_found_although_durations_do_not_add_up():
    rows = [f"2024-06-30,{bank},100,10,3" for bank in "ABCD"] + ["2024-06-30,All,400,40,3"]
    text = "\n".join(["date,entity,total_assets,capital,securities_duration", *rows])
    assert "'All'" in read({"balance_sheets.csv": text}).message("sum_of_others")
