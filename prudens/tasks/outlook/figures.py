"""From paths to the rows of the outlook's tables."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.outlook import Cycle, History, Mix, Outcomes, Year, default_rates, migration
from prudens.schemas.periods import month_end
from prudens.system.cycle.moves import Moves
from prudens.system.cycle.settings import HORIZON_MONTHS
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.outlook import tables

_BAND = [0.05, 0.95]
# The normal quantile at the band's upper end.
_BAND_DEVIATIONS = 1.645
_LOANS_TO_VALUE = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.5)


def _banded(name: str, paths: Floats) -> dict[str, Floats]:
    low, high = np.quantile(paths, _BAND, axis=0)
    return {name: paths.mean(axis=0), f"{name}_low": low, f"{name}_high": high}


def loss_rows(found: Outcomes, levels: list[float]) -> list[dict[str, object]]:
    low, high = np.quantile(found.defaults, _BAND, method="inverted_cdf") / found.borrowers
    least, most = np.quantile(found.loss, _BAND, method="inverted_cdf")
    defaulted = found.expected_defaulted
    shared = {
        "horizon_months": HORIZON_MONTHS,
        "borrowers": found.borrowers,
        "balance": found.balance,
        "default_rate": min(1.0, found.expected_defaults / found.borrowers),
        "default_rate_low": low,
        "default_rate_high": high,
        "defaulted": defaulted,
        "lgd": min(1.0, found.expected_loss / defaulted) if defaulted else None,
        "expected_loss": found.expected_loss,
        "loss_low": least,
        "loss_high": most,
    }
    return [
        shared | {"level": level, "var": var, "var_se": error, "es": es}
        for level, var, error, es in zip(levels, *found.tail(levels), strict=True)
    ]


def write_pds(
    context: Context,
    names: list[str],
    pds: Floats,
    history: History,
    moves: Floats | None,
    months: int,
) -> None:
    usual = history.defaults.sum(axis=0) / history.exposure.sum(axis=0).clip(1e-300)
    long_run = default_rates(np.tile(usual, (1, 4, 1)), moves, months).sum(axis=(0, 1)).clip(0, 1)
    rows = pd.DataFrame({"rating": names, "long_run_pd": long_run} | _banded("pd", pds))
    context.write(tables.OUTLOOK_PDS, rows.assign(horizon_months=HORIZON_MONTHS))


def write_cycle(context: Context, cycle: Cycle) -> None:
    def rate(hazard: Floats) -> Floats:
        return -np.expm1(-hazard)

    reach, today = _BAND_DEVIATIONS * np.sqrt(cycle.variance), context.as_of
    past = {
        "observed": rate(cycle.observed),
        "rate": rate(np.exp(cycle.estimate)),
        "rate_low": rate(np.exp(cycle.estimate - reach)),
        "rate_high": rate(np.exp(cycle.estimate + reach)),
    }
    ahead = _banded("rate", rate(np.exp(cycle.common)))
    ends = [*cycle.past.end.tolist(), *range(3, HORIZON_MONTHS + 1, 3)]
    rows = pd.concat([pd.DataFrame(past), pd.DataFrame(ahead)], ignore_index=True)
    days = [month_end(today.year, today.month + end) for end in ends]
    context.write(tables.OUTLOOK_CYCLE, rows.assign(date=days))


def write_factors(context: Context, names: list[str], cycle: Cycle, prices: str | None) -> None:
    found = dict(zip(names, zip(cycle.used.tolist(), cycle.gains, strict=True), strict=True))
    found = ({prices: (False, None)} if prices else {}) | found
    rows = [
        {"factor": name, "used": used, "gain": gain, "prices_collateral": name == prices}
        for name, (used, gain) in found.items()
    ]
    context.write(tables.OUTLOOK_FACTORS, rows)


def write_lgds(context: Context, year: Year, mix: Mix) -> None:
    share = context.section(CreditSettings).mortgage_share
    ratios = [None, *(_LOANS_TO_VALUE if mix.mortgages else ())]
    lgds = np.hstack([year.severity.lgd(share / r if r else 0, mix.lgd) for r in ratios])
    context.write(tables.OUTLOOK_LGD, {"loan_to_value": ratios} | _banded("lgd", lgds.clip(0, 1)))


def write_migration(context: Context, moves: Moves) -> None:
    total = moves.total
    seen = np.flatnonzero(total.any(axis=0) | total.any(axis=1))
    states = np.union1d(seen, [len(total) - 2, len(total) - 1])
    # A register may have a rating of the same name.
    exits = [f"({n})" if n in moves.ratings else n for n in (tables.DEFAULT, tables.REPAID)]
    names, total = np.array([*moves.ratings, *exits])[states], total[np.ix_(states, states)]
    year = migration(total, HORIZON_MONTHS / moves.calendar.months, context.seed("migration"))
    held = total.sum(axis=1)
    since, until = np.nonzero(np.broadcast_to(held[:, None], total.shape))
    context.write(
        tables.MIGRATION,
        {
            "rating": names[since].tolist(),
            "next_rating": names[until].tolist(),
            "horizon_months": [HORIZON_MONTHS] * len(since),
            "probability": year.probability[since, until],
            "probability_low": year.low[since, until],
            "probability_high": year.high[since, until],
            "borrowers": held[since],
        },
    )
