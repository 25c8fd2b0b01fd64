"""The outlook's one step: the cycle, then recoveries, then each bank and the system."""

import pandas as pd

from prudens.engine.context import Context, Steps
from prudens.models.outlook import (
    Cycle,
    Outcomes,
    Year,
    default_rates,
    forecast_cycle,
    forecast_severity,
)
from prudens.schemas.notes import listing
from prudens.tasks.credit.asset_quality import actual_capital
from prudens.tasks.credit.register import Register, open_register
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.spec import CALIBRATION
from prudens.tasks.outlook import evidence, figures, tables
from prudens.tasks.outlook import notes as reasons
from prudens.tasks.outlook.books import load_mix, load_performing
from prudens.tasks.outlook.moves import count_moves, write_migration
from prudens.tasks.outlook.settings import OutlookSettings
from prudens.tasks.shared.roster import too_old, write_roster

# The fewest paths beyond a level for its VaR and ES to be given.
_LEAST_BEYOND = 10


def _outlook(context: Context) -> None:
    calibration = context.use(CALIBRATION)
    register = open_register(context, calibration)
    names = calibration.ratings.names if calibration.ratings else []
    moves = count_moves(context, calibration, register) if register else None
    if moves:
        write_migration(context, moves)
    elif names:
        context.note(reasons.NO_MOVES.note("outlook"))
    history = evidence.load_history(context, calibration, moves)
    series = evidence.monthly_series(context)
    factors = evidence.factor_series(context, series, calibration.calendar.months)
    stated = context.section(CreditSettings).factors
    cycle = forecast_cycle(
        history,
        factors,
        directions=[{"up": 1, "down": -1}.get(stated.get(name, ""), 0) for name in factors.columns],
        paths=context.section(OutlookSettings).paths,
        seed=context.seed("outlook cycle"),
    )
    # A cohort's rate is that of its rating at the start, so ratings move once a cohort's period.
    months = max(1, round(calibration.calendar.months))
    matrix = moves.of_survivors(names, months) if moves and names else None
    pds = default_rates(cycle.hazards, matrix, months).sum(axis=1).clip(0, 1)
    if names:
        figures.write_cycle(context, cycle)
        figures.write_pds(context, names, pds, history, matrix, months)
    included, prices = list[str](), None
    if register and register.banks:
        included, prices = _losses(
            context, register, cycle, pd.DataFrame(pds, columns=names), series
        )
    figures.write_factors(context, list(factors.columns), cycle, prices)
    stopped = register.without_pd if register else []
    if stopped and included:
        context.note(reasons.BANK_WITHOUT_PD.note("outlook", names=listing(stopped)))
    out = too_old(context.data, "loans") | dict.fromkeys(stopped, "loans_without_pd")
    write_roster(context, included, out, "no_loans")


def _losses(
    context: Context, register: Register, cycle: Cycle, pds: pd.DataFrame, series: pd.DataFrame
) -> tuple[list[str], str | None]:
    """Write the tables of losses. Return their banks, and the series that prices collateral."""
    mix, mean_balance = load_mix(context, register)
    prices = evidence.price_series(context, series) if mix.mortgages else None
    severity = forecast_severity(
        cycle,
        mix,
        evidence.load_resolved(context, mix, mean_balance),
        series[prices] if prices else None,
        context.seed("outlook severity"),
    )
    year = Year.of(cycle, severity, pds.to_numpy(float))
    figures.write_lgds(context, year, mix)
    # A loan's own PD may be a long-run mean or today's, so it is raised in bad times and never cut.
    uplift = max(1.0, cycle.over_long_run)
    means = {str(name): mean for name, mean in pds.mean().items()}
    return _write_books(context, register, year, means, uplift), prices


def _write_books(
    context: Context, register: Register, year: Year, pds: dict[str, float], uplift: float
) -> list[str]:
    levels, capitals, seed = _levels(context), actual_capital(context), context.seed("outlook")
    system: Outcomes | None = None
    included, own_pds = [], 0
    for bank in register.banks:
        book = load_performing(context, register, bank, pds, uplift)
        if not len(book.debtors.key):
            continue
        found = year.outcomes(book.debtors, book.loans, seed, context.seed(f"outlook/{bank}"))
        own = {"bank": bank, "provisions": book.provisions, "capital": capitals.get(bank)}
        context.write(tables.OUTLOOK, [row | own for row in figures.loss_rows(found, levels)])
        system = system + found if system else found
        included.append(bank)
        own_pds += int((book.debtors.rating < 0).sum())
    if system:
        context.write(tables.OUTLOOK_SYSTEM, figures.loss_rows(system, levels))
        if own_pds and pds:
            share = own_pds / system.borrowers
            context.note(reasons.OWN_PDS.note("outlook", share=share, uplift=uplift))
    return included


def _levels(context: Context) -> list[float]:
    """Return the levels of `credit` that the paths can tell, or else 99%."""
    settings, paths = context.section(CreditSettings), context.section(OutlookSettings).paths
    wanted = sorted({*settings.levels, settings.adequacy_level})
    if high := [level for level in wanted if round((1 - level) * paths, 6) < _LEAST_BEYOND]:
        levels = listing([f"{level:g}" for level in high])
        context.note(reasons.LEVELS_TOO_HIGH.note("outlook", paths=paths, levels=levels))
    return [level for level in wanted if level not in high] or [0.99]


STEPS = Steps(_outlook)
