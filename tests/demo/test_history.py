"""What the example's earlier date lets it show."""

import pytest

from tests.commands import rows, spawn
from tests.pages import words


@pytest.mark.slow
def test_the_demo_shows_changes_causes_and_a_backtest(tmp_path):
    spawn(tmp_path, "demo", "example").ok()
    folder = tmp_path / "example"
    page = (folder / "reports" / "2010-06-30-v1.html").read_text(encoding="utf-8")
    summary = words(page, "summary")
    assert "mainly from loans going bad" in summary
    assert "mainly from income and losses under stress" in summary
    assert "has no results for" not in summary
    parts = rows(folder, "explain", "2010Q1", "2010Q2", "--bank", "Banco Lapacho")
    of_cover = [row for row in parts if row["measure"] == "cover_used"]
    assert max(of_cover, key=lambda row: row["part"])["cause"] == "rating mix"
    scored = rows(folder, "sql", "SELECT count(outcome) AS scored FROM backtests")
    # The expected loss and the VaR of each of the twelve banks, and of the system.
    assert scored == [{"scored": 26}]
