"""The outlook's one step: the cycle, then recoveries, then each bank and the system."""

import pandas as pd

from prudens.engine.context import Context, Steps
from prudens.models._arrays import Ints
from prudens.models.creditrisk.borrowers import owners
from prudens.models.outlook import Debtors, Loans, Outcomes, Year, default_rates
from prudens.schemas.notes import listing
from prudens.system.banks.inclusion import too_old, write_roster
from prudens.system.banks.sheets import book_capital
from prudens.system.cycle.basis import uplift_of
from prudens.system.cycle.portfolios import cohort_ratings
from prudens.system.cycle.products import BASIS
from prudens.system.cycle.settings import HORIZON_MONTHS
from prudens.system.loans.book import LoanBook, read_book
from prudens.system.loans.register import Register
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.outlook import figures, tables
from prudens.tasks.outlook import notes as reasons
from prudens.tasks.outlook.figures import write_migration
from prudens.tasks.outlook.settings import OutlookSettings

# The fewest paths beyond a level for its VaR and ES to be given.
_LEAST_BEYOND = 10


def _outlook(context: Context) -> None:
    basis = context.use(BASIS)
    register, names = basis.register, basis.ratings
    if basis.moves:
        write_migration(context, basis.moves)
    elif names:
        context.note(reasons.NO_MOVES.note("outlook"))
    cycle = basis.cycle(4, context.section(OutlookSettings).paths, context.seed("outlook cycle"))
    pds = default_rates(cycle.hazards, basis.matrix, basis.months).sum(axis=1).clip(0, 1)
    if names:
        figures.write_cycle(context, cycle)
        figures.write_pds(context, names, pds, basis.history, basis.matrix, basis.months)
    included = list[str]()
    if register and register.banks:
        year = Year.of(cycle, basis.severity(cycle, context.seed("outlook severity")), pds)
        figures.write_lgds(context, year, basis.mix)
        means = {str(name): mean for name, mean in pd.DataFrame(pds, columns=names).mean().items()}
        included = _write_books(context, register, year, means, uplift_of(cycle))
    figures.write_factors(context, list(basis.factors.columns), cycle, basis.prices)
    stopped = register.without_pd if register else []
    if stopped and included:
        context.note(reasons.BANK_WITHOUT_PD.note("outlook", names=listing(stopped)))
    out = too_old(context.data, "loans") | dict.fromkeys(stopped, "loans_without_pd")
    write_roster(context, included, out, "no_loans")


def _write_books(
    context: Context, register: Register, year: Year, pds: dict[str, float], uplift: float
) -> list[str]:
    levels, capitals, seed = _levels(context), book_capital(context.data), context.seed("outlook")
    system: Outcomes | None = None
    included, own_pds = [], 0
    for bank in register.banks:
        book = read_book(
            context, register, bank, rating_pds=pds, months=HORIZON_MONTHS, uplift=uplift
        )
        debtors, loans = _performing(book, cohort_ratings(book, register, list(pds)))
        if not len(debtors.key):
            continue
        found = year.outcomes(debtors, loans, seed, context.seed(f"outlook/{bank}"))
        provisions = book.provisions[book.performing].sum()
        own = {"bank": bank, "provisions": provisions, "capital": capitals.get(bank)}
        context.write(tables.OUTLOOK, [row | own for row in figures.loss_rows(found, levels)])
        system = system + found if system else found
        included.append(bank)
        own_pds += int((debtors.rating < 0).sum())
    if system:
        context.write(tables.OUTLOOK_SYSTEM, figures.loss_rows(system, levels))
        if own_pds and pds:
            share = own_pds / system.borrowers
            context.note(reasons.OWN_PDS.note("outlook", share=share, uplift=uplift))
    return included


def _performing(book: LoanBook, rating: Ints) -> tuple[Debtors, Loans]:
    """Return the borrowers who owe on a performing loan, and those loans."""
    owing = book.performing & (book.owed > 0)
    worst, owed = book.worst_loans(book.pd, owing)[book.has_any(owing)], book.owed[owing]
    mortgages, other = book.mortgages[owing] / owed, book.other[owing] / owed
    return (
        Debtors(book.key[worst], rating[worst], book.pd[worst].clip(0)),
        Loans(owners(book.key[owing]), owed, mortgages, other, book.lgd[owing]),
    )


def _levels(context: Context) -> list[float]:
    """Return the levels of `credit` that the paths can tell, or else 99%."""
    settings, paths = context.section(CreditSettings), context.section(OutlookSettings).paths
    wanted = sorted({*settings.levels, settings.adequacy_level})
    if high := [level for level in wanted if round((1 - level) * paths, 6) < _LEAST_BEYOND]:
        levels = listing([f"{level:g}" for level in high])
        context.note(reasons.LEVELS_TOO_HIGH.note("outlook", paths=paths, levels=levels))
    return [level for level in wanted if level not in high] or [0.99]


STEPS = Steps(_outlook)
