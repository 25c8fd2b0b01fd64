"""Borrower groups, undrawn lines and large exposures."""

import pandas as pd
import pytest

from tests.commands import prudens
from tests.support import make_project, run_models
from tests.verdicts.systems import JUNE, book, sheet

SECRET = "ZQX7SECRET"


def credit(folder, loans, settings="", sheets=None):
    sheets = sheets or [sheet(bank) for bank in sorted({row["bank"] for row in loans})]
    project = make_project(folder, settings, loans=loans, balance_sheets=sheets)
    return run_models(project, JUNE, "credit")


def loan(borrower, balance, bank="Alfa", **cells):
    return book(bank, 1, balance, borrower=borrower, **cells)[0]


@pytest.mark.parametrize("source", ["loans", "entities"])
def test_fifty_companies_of_one_group_default_as_one(case, source):
    folder = case("borrower_group")
    if source == "loans":
        (folder / "data/entities.csv").unlink()
    else:
        rows = pd.read_csv(folder / "data/loans.csv").drop(columns="grupo")
        rows.to_csv(folder / "data/loans.csv", index=False)
    results = run_models(folder, "2024Q2", "credit")
    # One default in a year has a probability of 2%, and two of 0.02%: 500, and 40% of 500 undrawn.
    assert results.breaches["Alfa", "credit_shortfall"] == pytest.approx(700, rel=0.005)


def test_a_group_has_the_figures_of_one_borrower_in_credit_and_stress(tmp_path):
    def run(name, members):
        loans = book("Alfa", 30) + book("Beta", 30) + members
        sheets = [sheet("Alfa"), sheet("Beta")]
        folder = make_project(
            tmp_path / name, "[stress]\ndraws = 20000", loans=loans, balance_sheets=sheets
        )
        return run_models(folder, JUNE, "credit", "stress")

    banks = ["Alfa", "Beta"] * 10
    grouped = run(
        "group", [loan(f"m{n}", 12, bank, pd=0.1, group="G") for n, bank in enumerate(banks)]
    )
    single = run("single", [loan("G", 12, bank, pd=0.1) for bank in banks])
    for table in ("credit_loss", "credit_system"):
        assert grouped[table]["var"].tolist() == pytest.approx(single[table]["var"].tolist())
    # A bank fails, on losing 40 of its 100, when the group's 120 default, and hardly otherwise.
    # They then fail together.
    assert grouped["stress_failures"]["probability"].tolist() == pytest.approx([0.1, 0.1], abs=0.01)


def test_membership_reaches_every_loan_and_joins_groups_that_share_a_borrower(tmp_path):
    loans = [
        loan("a", 1, group="G1"),
        loan("a", 2),
        loan("b", 4, group="G2"),
        loan("b", 1, "Beta", group="G3"),
        loan("c", 8, group="G3"),
        loan("c", 1, "Beta", group="G1"),
        loan("G1", 16),
        loan("d", 11, group="0"),
        loan("e", 12, group="Sin grupo"),
        loan("f", 13, group="0"),
    ]
    found = credit(tmp_path, loans)["large_exposures"]
    assert found[["group", "borrowers", "exposure"]].to_numpy().tolist() == [
        ["G1", 1, 16],
        ["G1", 3, 15],
        ["f", 1, 13],
        ["e", 1, 12],
        ["d", 1, 11],
    ]
    own = credit(tmp_path, loans, "[credit]\nshared_borrowers = false")["large_exposures"]
    assert own["exposure"].tolist() == [16, 13, 12, 11]


def test_a_column_of_product_classes_taken_for_groups_is_a_warning(tmp_path):
    assert "huge_group" in credit(tmp_path, book("Alfa", 501, grupo="consumo")).reasons()


def test_undrawn_lines_add_to_exposure_before_collateral_but_not_to_the_gap(tmp_path):
    loans = [
        loan("a", 100, undrawn=50, other_collateral=110),
        loan("b", 0, undrawn=40),
        loan("c", 30, undrawn=100, rating="5", provisions=30),
    ]
    results = credit(tmp_path, loans, "[credit]\nundrawn_factor = 0.5")
    assert results["credit_loss"]["exposure"].iloc[0] == (100 + 25 - 110) + 20
    assert results["asset_quality"]["provision_gap"].tolist() == [0]
    assert results["large_exposures"]["exposure"].tolist() == [125, 80, 20]


def test_one_borrower_at_five_times_capital_is_a_breach(case):
    results = run_models(case("one_giant_borrower"), "2024Q2", "credit")
    assert results.breaches["Alfa", "large_exposure"] == 5
    assert results["large_exposures"][
        ["rank", "exposure", "share_of_capital"]
    ].to_numpy().tolist() == [[1, 500, 5]]


@pytest.mark.parametrize(
    ("cells", "large", "over"),
    [({}, 3, 1), ({"tier1": 50}, 4, 2), ({"capital": 104}, 2, 0), ({"capital": -5}, 4, 4)],
)
def test_the_thresholds_go_by_tier_1_or_else_capital(tmp_path, cells, large, over):
    loans = [loan("a", 9.99), loan("b", 10), loan("c", 25), loan("d", 26)]
    results = credit(tmp_path, loans, sheets=[sheet("Alfa", **cells)])
    [row] = results["loan_concentration"].itertuples()
    assert (row.large, row.over_limit, len(results["large_exposures"])) == (large, over, large)
    assert (("Alfa", "large_exposure") in results.breaches) == bool(over)
    assert row.herfindahl == pytest.approx((9.99**2 + 10**2 + 25**2 + 26**2) / 70.99**2)


def test_a_bank_with_no_capital_figure_is_named_as_untested(tmp_path):
    results = credit(tmp_path, book("Alfa", 2) + book("Beta", 2), sheets=[sheet("Alfa")])
    assert "Beta" in results.message("large_exposures_untested")


@pytest.mark.parametrize(
    "setting", ['exempt_sectors = ["state"]', 'exempt_ratings = ["1A"]', 'exempt_borrowers = ["a"]']
)
def test_an_exempt_loan_is_listed_and_is_no_breach(tmp_path, setting):
    loans = [loan("a", 80, sector="state", rating="1A", group="G"), loan("b", 20, group="G")]
    assert ("Alfa", "large_exposure") in credit(tmp_path, loans).breaches
    results = credit(tmp_path, loans, f"[credit]\n{setting}")
    assert ("Alfa", "large_exposure") not in results.breaches
    assert results["large_exposures"][["exposure", "exempt"]].to_numpy().tolist() == [[100, 80]]


def test_the_largest_groups_fail_at_all_their_banks(tmp_path):
    loans = [
        loan("a", 70, group="G", other_collateral=10, provisions=5),
        loan("b", 120, "Beta", group="G"),
        loan("c", 150, mortgage_collateral=125),
        loan("lost", 20, "Beta", rating="5", provisions=15),
    ]
    found = credit(tmp_path, loans)["group_failures"]
    columns = ["rank", "group", "bank", "loss", "cumulative_loss", "capital_left"]
    assert found[columns].to_numpy().tolist() == [
        [1, "G", "Alfa", 55, 55, 45],
        [1, "G", "Beta", 120, 120, 100 - 5 - 120],
        [2, "c", "Alfa", 50, 105, 50],
        [3, "lost", "Beta", 0, 120, 95],
    ]


def test_no_identifier_is_in_a_note_a_breach_a_report_or_an_export_unless_asked_for(tmp_path):
    loans = [
        loan(f"{SECRET}1", 500, group=f"{SECRET}G"),
        loan(f"{SECRET}2", 90),
        loan(f"{SECRET}3", 90),
    ]
    listed = f"entity,rating,group,date\n{SECRET}2,A,,\n{SECRET}2,,{SECRET}2,2024-01-01\n"
    make_project(tmp_path, entities=listed)
    results = credit(tmp_path, loans, f'[credit]\nexempt_borrowers = ["{SECRET}3"]')
    for table in ("notes", "breaches", "headlines", "roster"):
        assert SECRET not in results[table].to_csv()

    def written(*flags):
        prudens(tmp_path, "report", "-o", tmp_path / "page.html", *flags).ok()
        folder = tmp_path / f"export{len(flags)}"
        prudens(tmp_path, "export", "--format", "csv", "-o", folder, *flags).ok()
        exported = "".join(path.read_text(encoding="utf-8") for path in folder.rglob("*.*"))
        return [
            f"{SECRET}{end}" in text
            for text in ((tmp_path / "page.html").read_text(encoding="utf-8"), exported)
            for end in "G23"
        ]

    assert not any(written())
    assert all(written("--include-borrowers"))
