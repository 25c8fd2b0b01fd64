"""PDs from CDS curves in a run. All quotes are synthetic."""

import numpy as np
import pandas as pd
import pytest

from tests.support import make_project, run_models

DAY = "2009-07-17"


def flat(spread_bp, recovery=0.4):
    """The one-year PD of a flat hazard, with premiums on actual/360 and no interest."""
    return 1 - np.exp(-spread_bp / 1e4 / (1 - recovery) * 365 / 360)


def run(folder, *rows):
    columns = ["date", "entity", "tenor_years", "spread_bp", "recovery"]
    quotes = pd.DataFrame([(*row, None)[:5] for row in rows], columns=columns)
    results = run_models(make_project(folder, cds_spreads=quotes), DAY, "stability")
    return results, results["pds"].set_index("entity")["pd"].to_dict()


def test_a_curve_is_bootstrapped_and_a_lone_quote_keeps_its_rule(tmp_path):
    results, pds = run(
        tmp_path,
        *[(DAY, "rising", years, bp) for years, bp in [(1, 140), (2, 175), (5, 265)]],
        *[(DAY, "short", 0.5, 200, 0.2), (DAY, "short", 3, 200), (DAY, "short", 5, 900)],
        *[(DAY, "unstated", 1, 90), (DAY, "unstated", None, 265)],
        *[(DAY, "lone", 5, 265), (DAY, "lone", 1, 0), (DAY, "plain", None, 265)],
    )
    expected = {"rising": flat(140), "short": flat(200, 0.2), "unstated": flat(90)}
    assert pds == pytest.approx(expected | dict.fromkeys(["lone", "plain"], 0.0265 / 0.6))
    assert "rising, short, unstated" in results.message("cds_curves")
    assert not results.reasons() & {"cds_rule_changes", "cds_curve_inconsistent"}


def test_what_would_mislead_gets_a_warning(tmp_path):
    results, pds = run(
        tmp_path,
        *[("2009-07-16", "gap", 1, 900), ("2009-07-16", "gap", 5, 400), (DAY, "gap", 5, 400)],
        *[(DAY, "odd", 0.5, 2000), (DAY, "odd", 1, 100)],
        *[(DAY, "ALFA SNR 1Y", None, 50), (DAY, "ALFA SNR 5Y", None, 80)],
    )
    assert " gap had" in results.message("cds_rule_changes")
    assert " odd:" in results.message("cds_curve_inconsistent")
    assert pds["odd"] == pytest.approx(flat(1000))
    assert "ALFA SNR 1Y, ALFA SNR 5Y" in results.message("tenors_as_entities")
