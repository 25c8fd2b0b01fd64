"""The baseline's capital ratios beside those reported a year later, and beside no change.

Run it as `python -m benchmarks.outcomes_solvency`. Each date is an ordinary run with no settings,
which sees nothing later. It needs `us_banks` and `brazil_banks` in the folder that
PRUDENS_PUBLIC_DATA names.
"""

import tempfile
from pathlib import Path

import pandas as pd

from prudens.models.backtest import auc
from tests.support import PUBLIC, copy_public, run_models

HEADERS = (
    *("forecast at", "banks", "median error", "no change's", "mean error, by assets"),
    *("no change's", "median bias", "new breaches expected", "seen", "AUC", "the ratio's"),
)


def followed(name, days):
    """Yield each date's banks, with what was forecast of them and what they reported a year on."""
    data = PUBLIC / name / "data"
    sheets = pd.read_csv(
        data / "balance_sheets.csv.gz", dtype={"entity": str}, parse_dates=["date"]
    )
    sheets = sheets[sheets["total_assets"] > 0].set_index(["date", "entity"])
    failures = pd.read_csv(data / "events.csv", dtype={"entity": str}, parse_dates=["date"])
    capital = sheets.get("regulatory_capital", sheets["capital"])
    # With no risk-weighted assets beside it, a 0 is a return that was not filed.
    capital = capital.where((capital != 0) | (sheets.get("rwa", 0) > 0)).fillna(sheets["capital"])
    leverage = capital.clip(upper=sheets["capital"]) / sheets["total_assets"]
    ratio = (
        capital / sheets["rwa"].where(sheets["rwa"] > 0)
        if "rwa" in sheets
        else leverage * float("nan")
    )
    with tempfile.TemporaryDirectory() as folder:
        project = copy_public(name, Path(folder))
        for day in map(pd.Timestamp, days):
            results, later = (
                run_models(project, str(day.date()), "solvency"),
                day + pd.DateOffset(years=1),
            )
            paths = results["capital_paths"].query("scenario == 'baseline'").set_index("bank")
            paths["ratio"] = paths["capital_ratio"].fillna(paths["leverage_ratio"])
            start = paths[(paths["quarter"] == 0) & paths.index.isin(sheets.loc[day].index)]
            weighted, verdicts = (
                start["rwa"].notna(),
                results["solvency"].query("scenario == 'baseline'"),
            )
            days_of = sheets.index.get_level_values("date")
            under = ((ratio < 0.08) | (leverage < 0.03))[(days_of > day) & (days_of <= later)]
            fell = {*under[under].index.get_level_values("entity")}
            fell |= {*failures["entity"][failures["date"].between(day, later, "right")]}
            yield start[["total_assets"]].assign(
                naive=start["ratio"],
                forecast=paths["ratio"][paths["quarter"] == 4],
                outcome=ratio.loc[later].reindex(start.index).where(weighted, leverage.loc[later]),
                above=verdicts.set_index("bank")["breach_quarter"].ne(0),
                chance=results["breach_probabilities"].set_index("bank")["first_year"],
                fell=start.index.isin(fell),
            )


def line(label, dates):
    """Score some dates together. Errors are in points of the ratio."""
    banks = pd.concat(dates, ignore_index=True)
    above, kept = banks[banks["above"]], banks.dropna(subset="outcome")
    misses = [100 * (kept[each] - kept["outcome"]).astype(float) for each in ("forecast", "naive")]
    # A broker's ratio may move by thousands of points.
    weighted = [
        (m.abs().clip(upper=100) @ kept["total_assets"]) / kept["total_assets"].sum()
        for m in misses
    ]
    return (
        *(label, f"{len(kept):,}", *(f"{each.abs().median():.2f}" for each in misses)),
        *(f"{each:.2f}" for each in weighted),
        *(f"{misses[0].median():+.2f}", f"{above['chance'].sum():.0f}", str(above["fell"].sum())),
        *(f"{auc(each, above['fell']).value:.3f}" for each in (above["chance"], -above["naive"])),
    )


def lines():
    yield line("US, 2010-09-30", followed("us_banks", ["2010-09-30"]))
    # The basis of consolidation changes in 2014, so no forecast crosses into that year.
    for first, last in ((2001, 2006), (2007, 2012), (2014, 2015)):
        days = [f"{year}-12-31" for year in range(first, last + 1)]
        yield line(f"Brazil, ends of {first} to {last}", followed("brazil_banks", days))


if __name__ == "__main__":
    for cells in (HEADERS, ["---"] * len(HEADERS), *lines()):
        print(f"| {' | '.join(cells)} |", flush=True)
