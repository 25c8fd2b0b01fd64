"""The outlook beside the thesis's model on real outcomes, each year forecast from the one before.

    python -m benchmarks.outcomes_outlook [--years] [--lag DAYS] [SET ...]

Each forecast is a run on a project that holds only what was known at its year-end. These sets are
totals, so the register is synthetic: equal loans, in the numbers of the coming cohort. The
delinquency series go straight through the library.
"""

import argparse
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from prudens.models import creditrisk
from prudens.models.outlook import cohort_history, forecast_cycle
from tests.support import PAPERS, PUBLIC, make_project, run_models

MODELS = ("thesis", "outlook", "last year")
_SETTINGS = '[credit]\nscale = "none"\nhorizon_months = 12\nlevels = [0.99]\nscenario_periods = 0\n'
_LAG = "[intake.publication_lag_days]\ndefault_history = {}\n"
_US_FACTORS = 'factors = { unemployment = "up", house_prices = "down", gdp_growth = "down" }\n'
_US_FACTORS += "log_differences = { house_prices = 4 }\n"
_URUGUAY_FACTORS = 'factors = { DETTOT = "down", IMSREAL = "down", TASA = "up", UBI = "up" }\n'
# The loans that stand for a cohort that is counted in dollars.
_MOST_LOANS = 20_000


@dataclass(frozen=True)
class Economy:
    history: pd.DataFrame
    # The years that are forecast.
    years: range
    macro: pd.DataFrame | None = None
    settings: str = ""
    # By year of default: balance, loss and mean_loan_to_value. Without them, LGD is 1.
    losses: pd.DataFrame | None = None
    # For long quarterly series of one rating, where a run a year would take minutes.
    by_library: bool = False


def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, parse_dates=["date"], dtype={"rating": str})


def economies() -> dict[str, Economy]:
    cohorts, macro = (PAPERS / f"uruguay_{n}.csv" for n in ("default_history", "macro_factors"))
    found = {"uruguay": Economy(_read(cohorts), range(2002, 2010), _read(macro), _URUGUAY_FACTORS)}
    if not PUBLIC.exists():
        return found
    rated = pd.read_csv(PUBLIC / "sp_defaults_1981_2000.csv").rename(columns={"obligors": "loans"})
    rated["date"] = pd.to_datetime(rated.pop("year").astype(str) + "-12-31")
    # With no series, the thesis's model gets one factor and calibrates the weights on it.
    bare = "variances = { cycle = 1.0 }\ncalibrate_idiosyncratic = true\n"
    found["standard_and_poors"] = Economy(rated, range(1985, 2001), settings=bare)
    folder = PUBLIC / "us_mortgage_totals"
    cohorts, macro = (_read(folder / f"{n}.csv") for n in ("default_history", "macro_factors"))
    found["mortgage_defaults"] = mortgages = Economy(cohorts, range(2003, 2011), macro, _US_FACTORS)
    losses = pd.read_csv(folder / "losses_by_year.csv", index_col="year")
    found["mortgage_losses"] = replace(mortgages, losses=losses)
    folder = PUBLIC / "us_charge_offs"
    cohorts, macro = (_read(folder / f"data/{n}.csv") for n in ("default_history", "macro_factors"))
    found["card_charge_offs"] = Economy(cohorts, range(2004, 2020), macro, _US_FACTORS)
    for kind, late in _read(folder / "delinquency_percent.csv").set_index("date").items():
        # A share of loans that are late is read as a yearly default rate.
        rows = (late.dropna() / 400 * 1e6).reset_index(name="defaults")
        whole = rows["date"][rows["date"].dt.month == 12].dt.year
        years = range(whole.min() + 3, whole.max() + 1)
        rows = rows.assign(rating="all", loans=1e6)
        found[f"delinquency_{kind}"] = Economy(rows, years, by_library=True)
    return found


def default_rate(economy: Economy, year: int, loans: pd.Series) -> float:
    """The share of these loans, by rating, that a year's cohorts would have taken."""
    rows = economy.history[economy.history["date"].dt.year == year]
    surviving = (1 - rows["defaults"] / rows["loans"]).groupby(rows["rating"]).prod()
    return float(np.average(1 - surviving.reindex(loans.index).fillna(1), weights=loans))


def forecast(economy: Economy, year: int, folder: Path, lag: int) -> dict[str, float]:
    """One year's real loss and each model's forecast, as shares of the balance."""
    day, history = pd.Timestamp(year - 1, 12, 31), economy.history
    coming = history[history["date"] == history["date"][history["date"] > day].min()]
    loans = coming.set_index("rating")["loans"]
    loans = (loans * min(1, _MOST_LOANS / loans.sum())).round().astype(int)
    register = pd.DataFrame({"rating": loans.index.repeat(loans), "date": day, "bank": "All"})
    data = {"default_history": history[history["date"] <= day]}
    data["loans"] = register.assign(borrower=register.index, balance=1.0)
    if economy.macro is not None:
        data["macro_factors"] = economy.macro[economy.macro["date"] <= day]
    real_lgd = last_lgd = 1.0
    if economy.losses is not None:
        lgds = economy.losses["loss"] / economy.losses["balance"]
        real_lgd, last_lgd = lgds[year], lgds[year - 2]
        data |= _with_collateral(economy, year, data["loans"])
    project = make_project(folder, _SETTINGS + economy.settings + _LAG.format(lag), **data)
    results = run_models(project, str(day.date()), "credit", "outlook")
    thesis = results["credit_loss"].sort_values("model").iloc[0]
    outlook, size = results["outlook_system"].iloc[0], loans.sum()
    return {
        "year": year,
        "real": default_rate(economy, year, loans) * real_lgd,
        "thesis": thesis.expected_loss / size,
        "thesis VaR": thesis["var"] / size,
        "outlook": outlook.expected_loss / size,
        "outlook VaR": outlook["var"] / size,
        "low": outlook.loss_low / size,
        "high": outlook.loss_high / size,
        "last year": default_rate(economy, year - 1, loans) * last_lgd,
    }


def by_library(economy: Economy, year: int, lag: int) -> dict[str, float]:
    """What `forecast` gives for one rating with no factors and an LGD of 1."""
    day, size = pd.Timestamp(year - 1, 12, 31), _MOST_LOANS
    known = economy.history[economy.history["date"] + pd.Timedelta(days=lag) <= day]
    loans, defaults = known[["loans"]], known[["defaults"]]
    estimates = creditrisk.estimate_cohorts(loans, defaults)
    untracked = np.full((len(known), 1), np.nan)
    fit = creditrisk.calibrate_weights(estimates, [1.0], untracked, idiosyncratic=True)
    mean = creditrisk.convert_pd(estimates.pd, 4)[0]
    book = creditrisk.Portfolio(np.ones(size), mean, fit.weights[0], [1.0])
    ends = 12 * (known["date"].dt.year - day.year) + known["date"].dt.month - 12
    cycle = forecast_cycle(cohort_history(loans, defaults, 3, ends))
    pds, mix = -np.expm1(-cycle.hazards.mean(axis=1)), pd.Series({"all": 1})
    rates = np.random.default_rng(0).binomial(size, pds) / size
    return {
        "year": year,
        "real": default_rate(economy, year, mix),
        "thesis": mean,
        "thesis VaR": creditrisk.loss_distribution(book, [0.99]).var[0] / size,
        "outlook": pds.mean(),
        "last year": default_rate(economy, year - 1, mix),
    } | dict(
        zip(("low", "high", "outlook VaR"), np.quantile(rates, [0.05, 0.95, 0.99]), strict=True)
    )


def _with_collateral(economy: Economy, year: int, loans: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A loss is known a year after its default. Loans to value lie about that of the last known."""
    known = economy.losses.loc[: year - 2]
    resolved = {
        "date": [f"{each + 1}-12-31" for each in known.index],
        "defaulted": known["defaults"],
        "loss": known["defaults"] * known["loss"] / known["balance"],
        "collateral": known["defaults"] / known["mean_loan_to_value"],
    }
    prices = economy.macro.set_index("date")["house_prices"]
    rise = prices[f"{year - 1}-12-31"] / prices[f"{year - 2}-06-30"]
    spread = np.random.default_rng(0).lognormal(0, 0.2, len(loans))
    collateral = rise * spread / known["mean_loan_to_value"].iloc[-1]
    return {
        "loans": loans.assign(mortgage_collateral=collateral),
        "loan_losses": pd.DataFrame(resolved),
    }


def rolling(economy: Economy, lag: int = 0) -> pd.DataFrame:
    if economy.by_library:
        return pd.DataFrame([by_library(economy, year, lag) for year in economy.years])
    with tempfile.TemporaryDirectory() as folder:
        return pd.DataFrame(
            [forecast(economy, y, Path(folder) / str(y), lag) for y in economy.years]
        )


def factor_of_error(years: pd.DataFrame, model: str) -> float:
    """The mean, over the years, of the larger of expected and real loss over the smaller."""
    return float(np.exp(np.abs(np.log(years[model] / years["real"]))).mean())


def scores(name: str, years: pd.DataFrame) -> str:
    passed = [years["year"][years["real"] > years[f"{m} VaR"]].tolist() for m in MODELS[:2]]
    cells = [
        f"{name}, {years['year'].min()} to {years['year'].max()}",
        " / ".join(f"{len(each)}" for each in passed) + "".join(f" ({y})" for y in passed[1]),
        " / ".join(f"{(years[f'{m} VaR'] / years[m]).mean():.1f}" for m in MODELS[:2]),
        " / ".join(f"{factor_of_error(years, m):.2f}" for m in MODELS),
        f"{years['real'].between(years['low'], years['high']).sum()} of {len(years)}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", metavar="SET", help="by default, all")
    parser.add_argument("--years", action="store_true", help="print each year too")
    parser.add_argument("--lag", type=int, default=0, help="days until a cohort is known")
    arguments, known = parser.parse_args(), economies()
    if unknown := set(arguments.sets) - set(known):
        parser.error(f"no set {min(unknown)}; there are {', '.join(known)}")
    print(
        "| set | years past the 99% VaR: thesis / outlook | VaR over expected loss "
        "| factor of error: thesis / outlook / last year again | in the outlook's 90% band |"
        "\n|---|---|---|---|---|"
    )
    for name in arguments.sets or known:
        print(scores(name, years := rolling(known[name], arguments.lag)), flush=True)
        if arguments.years:
            print(years.round(4).to_string(index=False))


if __name__ == "__main__":
    main()
