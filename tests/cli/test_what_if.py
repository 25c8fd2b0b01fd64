import json
import re

import pytest
from typer.testing import CliRunner

from prudens.cli.app import app
from prudens.schemas.errors import PrudensError
from tests.support import make_project, run_models

SHEETS = "date,entity,total_assets,capital\n" + "".join(
    f"2010-06-30,{name},100,10\n" for name in ("Álamo", "[red]B", "C", "D", "Apart")
)
CLAIMS = """date,lender,borrower,amount
2010-06-30,Álamo,[red]B,5
2010-06-30,[red]B,C,3
2010-06-30,[red]B,D,3
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("what_if")
    make_project(folder, 'currency = "UYU"', balance_sheets=SHEETS, interbank_exposures=CLAIMS)
    run_models(folder, "2010-06-30", "contagion")
    # The what-if must rest on the run, not on what the folder holds now.
    (folder / "data" / "interbank_exposures.csv").unlink()
    return folder


def what_if(project, *arguments):
    words = ["-C", str(project), "what-if", *arguments]
    return CliRunner().invoke(app, words, catch_exceptions=False)


def outcomes(project, *arguments):
    rows = json.loads(what_if(project, *arguments, "--format", "json").stdout)
    return [(row["bank"], row["outcome"], row["round"], row["loss"]) for row in rows]


def test_two_banks_together_fell_what_neither_does_alone(project):
    assert what_if(project, "C").stdout.startswith("No other bank fails.")
    assert outcomes(project, "c", "D", "--as-of", "2010Q2") == [
        ("C", "shocked", 0, 0),
        ("D", "shocked", 0, 0),
        ("[red]B", "fails", 1, 6),
        ("Álamo", "fails", 2, 5),
    ]


def test_the_summary_gives_each_method(project):
    shown = what_if(project, "C", "D")
    assert "2 more bank(s) fail, in 2 round(s), with assets of 200 UYU: 66.67%" in shown.stdout
    assert "Clearing: they lose 6 UYU, and 0 bank(s) default" in shown.stdout
    assert f"DebtRank: {(0.6 + 0.3) / 5:.2%}" in shown.stdout
    assert "[red]B" in shown.stdout
    assert "2010-06-30-v1" in shown.stderr


def test_the_failure_rule_can_be_changed(project):
    assert outcomes(project, "C", "--capital-share", "0.1", "--lgd", "0.4")[1:] == [
        ("[red]B", "fails", 1, pytest.approx(1.2)),
        ("Álamo", "fails", 2, 2),
    ]
    assert what_if(project, "C", "--lgd", "40").exit_code == 2


def test_an_unknown_bank_or_date_gets_a_remedy(project):
    with pytest.raises(PrudensError, match="Did you mean 'Álamo'"):
        what_if(project, "Álamos")
    with pytest.raises(PrudensError, match="prudens run --as-of 2010-03-31"):
        what_if(project, "C", "--as-of", "2010Q1")


LOANS = """date,bank,borrower,group,rating,balance,pd,other_collateral,provisions,status
2010-06-30,C,SECRET-1,HOLDING,3,4,0.01,1,0.5,current
2010-06-30,C,SECRET-2,HOLDING,3,2,0.01,0,0,{status}
2010-06-30,D,SECRET-2,OTHER NAME,3,1,0.01,3,0,current
2010-06-30,D,SECRET-3,,3,5,0.01,0,0,current
2010-06-30,D,Apart,,3,0.5,0.01,0,0,current
"""
PLACEMENTS = """date,holder,entity,amount,seniority
2010-06-30,C,Abroad,6,senior
2010-06-30,C,Abroad,2,subordinated
2010-06-30,D,Abroad,4,senior
2010-06-30,Central Bank,Abroad,100,senior
"""
SETTINGS = """[merton]
lgd_mean = 0.5
lgd_sd = 0.1
lgd = [{ seniority = "subordinated", mean = 0.75, sd = 0.1 }]
"""


def wider(folder, status="current", **datasets):
    given = {"interbank_exposures": CLAIMS, "placements": PLACEMENTS} | datasets
    given = {name: rows for name, rows in given.items() if rows}
    make_project(
        folder, SETTINGS, balance_sheets=SHEETS, loans=LOANS.format(status=status), **given
    )
    run_models(folder, "2010-06-30", "contagion")
    return folder


@pytest.fixture(scope="module")
def lenders(tmp_path_factory):
    return wider(tmp_path_factory.mktemp("lenders"))


def losses(project, *arguments):
    rows = json.loads(what_if(project, *arguments, "--format", "json").stdout)
    return {r["bank"]: (r["direct_loss"], r["loss"], r["round"]) for r in rows}


def test_a_foreign_bank_costs_each_placement_its_lgd_and_then_the_rounds_follow(lenders):
    # C loses 6 × 0.5 + 2 × 0.75, which is over 40% of 10. B bears its claim of 3 on C.
    found = losses(lenders, "abroad")
    assert (found["C"], found["D"], found["[red]B"]) == ((4.5, 0, 0), (2, 0, None), (0, 3, None))
    assert "50 is lost by Central Bank" in what_if(lenders, "Abroad").stdout
    # With D failing too, B loses 6, and takes Álamo down.
    found = losses(lenders, "Abroad", "D", "--placement-lgd", "1")
    assert found == {"C": (8, 0, 0), "D": (4, 0, 0), "[red]B": (0, 6, 1), "Álamo": (0, 5, 2)}


@pytest.mark.parametrize(
    "names", [["HOLDING"], ["OTHER NAME"], ["SECRET-1"], ["group:HOLDING", "borrower:SECRET-2"]]
)
def test_a_group_fails_once_and_whole_however_it_is_named(lenders, names):
    # C loses (4 - 1 - 0.5) + 2. D's collateral covers its loan.
    found = losses(lenders, *names)
    assert found["C"] == (4.5, 0, 0)
    assert "D" not in found


def test_only_the_identifier_that_was_typed_is_ever_shown(lenders):
    shown = what_if(lenders, "SECRET-1")
    assert "The borrower SECRET-1, in a group of 2 borrowers, owes 2 bank(s) 7" in shown.stdout
    assert "1 at once and 0 by contagion" in shown.stdout
    assert not re.search("SECRET-[23]|HOLDING|OTHER NAME", shown.output)
    for typo in ("SECRET", "HOLDIN", "group:SECRET-3"):
        with pytest.raises(PrudensError) as refused:
            what_if(lenders, typo)
        assert not re.search("SECRET-|HOLDING", str(refused.value).replace(f"'{typo}'", ""))


def test_a_bank_s_name_wins_over_a_borrower_s_unless_that_is_asked_for(lenders):
    assert outcomes(lenders, "Apart") == [("Apart", "shocked", 0, 0)]
    assert losses(lenders, "borrower:Apart")["D"] == (0.5, 0, None)


def test_an_overdue_loan_costs_no_less_and_no_network_is_needed(tmp_path):
    wider(tmp_path, "overdue", interbank_exposures=None)
    assert losses(tmp_path, "HOLDING") == {"C": (4.5, 0, 0)}
    with pytest.raises(PrudensError, match="needs interbank_exposures"):
        what_if(tmp_path, "C")


@pytest.mark.slow
def test_on_the_example_the_direct_losses_are_those_of_the_stored_tables(example):
    folder, results = example
    stored = results["group_failures"].query("rank == 2")
    found = losses(folder, f"group:{stored['group'].iloc[0]}")
    for row in stored.itertuples():
        assert found.get(row.bank, [0])[0] == pytest.approx(row.loss)


def test_an_interbank_debtor_outside_the_system_costs_the_network_s_lgd(tmp_path):
    wider(tmp_path, interbank_exposures=CLAIMS + "2010-06-30,C,Offshore,9\n", placements=None)
    assert losses(tmp_path, "Offshore", "--lgd", "0.5")["C"] == (4.5, 0, 0)
