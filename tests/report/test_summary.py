"""The one-screen summary never shows a pass that the run did not find."""

from prudens.report.summary import summarise
from tests.projects import interbank_totals, loans
from tests.support import make_project, run_models


def parts(folder, *models):
    results = run_models(folder, "2010Q2", *models)
    summary = summarise(results.for_report)
    return {part.heading: part for part in summary.parts}


def test_with_no_limit_tested_and_nothing_stressed_it_says_so(tmp_path):
    shown = parts(make_project(tmp_path, **interbank_totals()), "credit", "contagion", "stress")
    assert shown["Breaches"].lines == ["no limit could be tested on this data"]
    assert shown["Stress test"].lines[0].startswith("nothing was stressed")
    assert "skipped" in shown["Loan losses"].lines[0]


def test_the_verdict_on_loans_is_at_the_adequacy_level(tmp_path):
    make_project(tmp_path, "[credit]\nlevels = [0.5]\nadequacy_level = 0.9995", loans=loans())
    level, verdict = parts(tmp_path, "credit")["Loan losses"].lines
    assert level.startswith("VaR 99.95%, 12 months")
    # North's cover is 10% of 1,180; at this level it loses three or four loans of 10 to 49.
    assert verdict.startswith("0 of 2 banks")
