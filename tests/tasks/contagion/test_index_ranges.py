"""The range of the index in a run."""

import numpy as np
import pandas as pd
import pytest

from tests.support import assert_same_figures, make_project, public, run_models

DAY = "1998-09-30"
SHEETS = pd.DataFrame(
    {"date": DAY, "entity": list("ABCDE"), "total_assets": 900, "capital": 60}
    | {"interbank_assets": [30, 25, 40, 10, 5], "interbank_liabilities": [20, 20, 20, 25, 25]}
)


def run(folder, settings="", sheets=SHEETS, **datasets):
    project = make_project(folder, f"[contagion]\n{settings}", balance_sheets=sheets, **datasets)
    return run_models(project, DAY, "contagion")


def test_the_range_repeats_leads_the_headlines_and_changes_no_other_figure(tmp_path):
    results = run(tmp_path / "a")
    assert_same_figures(results, run(tmp_path / "b", sheets=SHEETS[::-1]))
    new = ("contagion_range", "contagion_bank_ranges", "headlines", "notes")
    assert_same_figures(results, run(tmp_path / "c", "range_networks = 0"), except_for=new)
    found, lead = results["contagion_range"].iloc[0], results["headlines"].query("place == 1")
    assert found.networks == 400
    assert 0 == found.instability_low < found.instability_high
    assert lead[["value", "value_high"]].to_numpy().tolist() == [
        [found.instability, found.instability_high]
    ]
    assert "contagion_range_not_mixed" not in results.reasons()
    # Each bank bears a loss of 24, and D and E lend less than that.
    highest = results["contagion_bank_ranges"].set_index("bank").fall_probability_high
    assert highest["C"] > 0 == highest["D"] == highest["E"]


def test_an_observed_claim_is_in_every_network(tmp_path):
    """D owes all its 25 to A, which bears 24: so A falls whenever D is shocked and it is not."""
    claim = [{"date": DAY, "lender": "A", "borrower": "D", "amount": 25}]
    results = run(tmp_path, "netting = false\nrange_networks = 1", interbank_exposures=claim)
    lowest = results["contagion_bank_ranges"].set_index("bank").fall_probability_low["A"]
    assert lowest >= (0.1 * 0.1 * 0.9 + 0.9 * 0.01 * 0.99) * (1 - 1e-9)
    assert "contagion_range_not_mixed" in results.reasons()


def test_too_many_banks_get_a_note_in_place_of_a_range(tmp_path):
    results = run(tmp_path, "max_range_banks = 4")
    assert results["contagion_range"].empty
    assert "max_range_banks" in results.message("no_contagion_range")


@pytest.mark.slow
def test_argentinas_true_index_is_within_the_range_from_its_totals(tmp_path):
    folder = public("argentina_1998/data")
    sheets, links = (
        pd.read_csv(folder / f"{n}.csv") for n in ("balance_sheets", "interbank_exposures")
    )
    true = run(tmp_path / "a", "sensitivity = []", sheets, interbank_exposures=links)
    assert true["contagion_range"].empty
    links = links[links.lender.isin(sheets.entity) & links.borrower.isin(sheets.entity)]
    for column, end in (("interbank_assets", "lender"), ("interbank_liabilities", "borrower")):
        sheets[column] = np.round(sheets.entity.map(links.groupby(end).amount.sum()).fillna(0), -2)
    hidden = run(tmp_path / "b", "sensitivity = []", sheets)
    found = hidden["contagion_range"].iloc[0]
    assert found.instability_low < true["contagion"].instability[0] < found.instability_high
    assert "contagion_range_not_mixed" not in hidden.reasons()
    assert "max_entropy" in hidden.message("estimate_below_range")
