"""Cohorts are counted once for as long as the files behind them stay the same."""

import pandas as pd

from tests.support import make_project, run_models

DAYS = ["2009-09-30", "2009-12-31", "2010-03-31", "2010-06-30"]


def write_snapshot(folder, day, overdue):
    rows = pd.DataFrame({"date": day, "bank": "A", "borrower": range(10), "rating": "3"})
    rows = rows.assign(balance=10, status=["overdue"] * overdue + ["current"] * (10 - overdue))
    (folder / "data" / "loans").mkdir(exist_ok=True)
    rows.to_csv(folder / "data" / "loans" / f"{day}.csv", index=False)


def test_only_new_changed_or_damaged_cohorts_are_counted(tmp_path):
    def defaults_and_entries(as_of):
        results = run_models(tmp_path, as_of, "credit")
        entries = {
            path: path.stat().st_mtime_ns for path in results.warehouse.cache.glob("*.parquet")
        }
        return list(results["default_cohorts"].defaults), entries

    make_project(tmp_path)
    for day, overdue in zip(DAYS[:3], (0, 2, 3), strict=True):
        write_snapshot(tmp_path, day, overdue)
    defaults, first = defaults_and_entries(DAYS[2])
    # One cohort, the cures of two periods, and whether each of three files gives statuses.
    assert (defaults, len(first)) == ([2], 1 + 2 + 3)

    write_snapshot(tmp_path, DAYS[3], 3)
    defaults, second = defaults_and_entries(DAYS[3])
    assert (defaults, len(second)) == ([2, 1], 2 + 3 + 4)
    assert first.items() <= second.items()

    for path in second:
        path.write_bytes(b"damaged")
    write_snapshot(tmp_path, DAYS[3], 2)
    assert defaults_and_entries(DAYS[3])[0] == [2, 0]
