"""What was not tested is not a pass, nor an improvement."""

import pytest

from prudens.report.changes import compare
from prudens.report.results import Period
from prudens.report.summary import summarise
from prudens.schemas.language import ENGLISH
from tests.pages import report, words
from tests.support import make_project, run_models
from tests.system.figures import FEW_PATHS, of_bank
from tests.verdicts.systems import JUNE, book, claim, sheet

LATER = "2026-06-30"
STRESSED = {"stressed_ratio", "capital_shortfall", "banks_below", "bank_stressed_ratio"}


def sheets(*days, **cells):
    banks = {"Weak": 90, "Sound": 400}
    return [sheet(bank, own, day, rwa=1000, **cells) for day in days for bank, own in banks.items()]


def both_dates(folder, later=None, **datasets):
    """Return the later run, how it compares with the earlier, and its first page."""
    before = run_models(make_project(folder, FEW_PATHS, **datasets), JUNE)
    after = run_models(make_project(folder, FEW_PATHS, **later or {}), LATER)
    earlier = before.for_report
    period = Period(
        earlier, dict.fromkeys(filter(earlier.done, ["data", *earlier.models]), earlier)
    )
    assert before.breaches
    page = words(report(folder), "summary")
    return after, compare(ENGLISH, after.for_report, period, 0.1), page


def first_sentence(page):
    return page[page.index("This run could not") :].partition(". ")[0]


@pytest.mark.parametrize("totals", [{}, {"loans_total": 1000}], ids=["no totals", "totals"])
def test_new_balance_sheets_with_no_new_register_improve_nothing(tmp_path, totals):
    loans = book("Weak", 100, pd=0.05) + book("Sound", 100, pd=0.05)
    claims = [claim("Sound", "Weak", 1, day) for day in (JUNE, LATER)]
    datasets = {"balance_sheets": sheets(JUNE, LATER, **totals), "interbank_exposures": claims}
    after, comparison, page = both_dates(tmp_path, loans=loans, **datasets)
    assert (comparison.better, comparison.ended_breaches) == ([], [])
    assert STRESSED.isdisjoint(after["headlines"].measure)
    assert "passes" not in set(after["solvency"].verdict)
    assert after["breach_probabilities"].empty
    assert after["stress_waterfall"].empty
    assert "the loan losses of Sound and Weak" in first_sentence(page)
    assert "the earlier breaches of" in first_sentence(page)
    assert page.index("This run could not") < page.index("limit")
    summary = summarise(after.for_report).as_text()
    assert "Not assessed" in summary
    assert "short of 0" not in summary


def test_one_lapsed_register_stops_that_bank_alone(tmp_path):
    loans = book("Weak", 100, pd=0.05) + book("Sound", 100) + book("Sound", 100, day=LATER)
    after, comparison, page = both_dates(tmp_path, loans=loans, balance_sheets=sheets(JUNE, LATER))
    verdicts = after["solvency"].query("scenario == 'adverse'").set_index("bank").verdict
    assert verdicts.to_dict() == {"Sound": "passes", "Weak": "in_buffer"}
    assert set(after["stress_banks"].bank) == set(after["breach_probabilities"].bank) == {"Sound"}
    assert {"loans", "lapsed_register"} <= {
        *of_bank(after, "roster", "Weak", model="solvency").lacks.split()
    }
    assert [each.now.name for each in comparison.better if each.now.subject != "Sound"] == []
    assert "the loan losses of Weak," in first_sentence(page)


def test_a_breach_does_not_end_because_its_claims_are_no_longer_reported(tmp_path):
    claims = [claim("Weak", "Sound", 80), claim("Sound", "Weak", 1, LATER)]
    datasets = {"balance_sheets": sheets(JUNE, LATER), "interbank_exposures": claims}
    _, comparison, page = both_dates(tmp_path, **datasets)
    assert [row.rule for row in comparison.untested_breaches] == ["interbank_large_exposure"]
    assert [each.now.name for each in comparison.better if each.now.subject != "Sound"] == []
    assert "the claims of Weak" in first_sentence(page)


def test_a_bank_that_drops_out_while_in_breach_is_named_first(tmp_path):
    rows = [*sheets(JUNE), sheet("Weak", None, LATER), sheet("Sound", 400, LATER, rwa=1000)]
    loans = [row for day in (JUNE, LATER) for row in book("Weak", 1, 80, day, pd=0.001)]
    _, comparison, page = both_dates(tmp_path, balance_sheets=rows, loans=loans)
    assert "large_exposure" in {row.rule for row in comparison.untested_breaches}
    assert comparison.ended_breaches == []
    assert "the earlier breaches of Weak" in first_sentence(page)


def test_a_bank_that_is_missing_from_a_replaced_register_is_no_better_for_it(tmp_path):
    loans = book("Weak", 100, pd=0.05) + book("Sound", 100)
    later = {"loans": book("Sound", 100, day=LATER)}
    rows = sheets(JUNE, LATER, loans_total=1000, pre_provision_income=40)
    after, comparison, page = both_dates(tmp_path, later, loans=loans, balance_sheets=rows)
    assert ("Weak", "below_minimum_in_test") not in after.breaches
    assert comparison.ended_breaches == []
    assert [each.now.name for each in comparison.better if each.now.subject != "Sound"] == []
    assert "the loan losses of Weak," in first_sentence(page)
