"""The warning beside capital over assets, out of time: `python -m benchmarks.outcomes_warning`.

Each date is an ordinary run, which sees nothing later. It needs `us_banks`, `us_call_reports` and
`brazil_banks` in the folder that PRUDENS_PUBLIC_DATA names.
"""

import tempfile
from pathlib import Path

import pandas as pd

from prudens.models.backtest import auc, auc_difference, average_precision
from tests.support import PUBLIC, copy_public, run_models

HEADERS = (
    *("ranked at", "months followed", "banks", "failed", "expected in a year"),
    *("average precision", "capital's", "AUC", "capital's", "difference, 95%"),
)


def followed(name, days, known_until):
    """Rank the banks at each date, and mark those that failed within a year."""
    events = pd.read_csv(PUBLIC / name / "data" / "events.csv", dtype={"entity": str})
    ends = pd.to_datetime(events.groupby("entity")["date"].min())
    with tempfile.TemporaryDirectory() as folder:
        project = copy_public(name, Path(folder))
        for day in map(pd.Timestamp, days):
            banks = run_models(project, str(day.date()), "warning")["bank_risk"]
            until = min(day + pd.DateOffset(years=1), pd.Timestamp(known_until))
            months = round((until - day).days / 30.4)
            yield banks.assign(failed=banks["bank"].map(ends) <= until, months=months)


def line(label, dates):
    """Score some dates together, with each bank placed among those of its date."""
    banks = pd.concat(dates, ignore_index=True)
    by_date, failed = banks.groupby("as_of"), banks["failed"]
    ours = by_date["score"].rank(pct=True)
    naive = by_date["capital_ratio"].rank(pct=True, ascending=False)
    low, high = auc_difference(ours, naive, failed).interval()
    expected = banks["failure_probability"].sum(skipna=False)
    return (
        *(label, str(banks["months"].min()), f"{len(banks):,}", str(failed.sum())),
        "score only" if pd.isna(expected) else f"{expected:.0f}",
        *(f"{average_precision(each, failed):.3f}" for each in (ours, naive)),
        *(f"{auc(each, failed).value:.3f}" for each in (ours, naive)),
        f"{low:+.3f} to {high:+.3f}",
    )


def united_states():
    days = ["2010-09-30", "2010-12-31", "2011-03-31", "2011-06-30", "2011-09-30"]
    for day, banks in zip(days, followed("us_banks", days, "2011-12-31"), strict=True):
        yield line(f"US, {day}", [banks])


def call_reports():
    days = [f"{year}-12-31" for year in range(2011, 2015)]
    yield line(
        "US call reports, ends of 2011 to 2014",
        list(followed("us_call_reports", days, "2015-12-31")),
    )


def brazil():
    path = PUBLIC / "brazil_banks" / "data" / "balance_sheets.csv.gz"
    sheets = pd.read_csv(path, dtype={"entity": str}, parse_dates=["date"])
    groups = sheets.set_index(["entity", "date"])["conglomerate"].groupby(level=[0, 1]).any()
    days = [f"{year}-12-31" for year in range(2000, 2016)]
    # Interventions name single institutions, so a conglomerate's fate is not known.
    years = [
        banks[~groups.loc[list(zip(banks["bank"], banks["balance_date"], strict=True))].to_numpy()]
        for banks in followed("brazil_banks", days, "2016-12-31")
    ]
    for first, last in ((2000, 2002), (2003, 2009), (2010, 2015)):
        yield line(f"Brazil, ends of {first} to {last}", years[first - 2000 : last - 1999])


if __name__ == "__main__":
    for cells in (HEADERS, ["---"] * len(HEADERS), *united_states(), *call_reports(), *brazil()):
        print(f"| {' | '.join(cells)} |", flush=True)
