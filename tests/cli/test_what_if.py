import json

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
