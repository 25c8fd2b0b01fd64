"""The credit model's steps: the calibration's tables, then each bank, then the system."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from prudens.engine.context import Context, Steps
from prudens.models.creditrisk.borrowers import pool
from prudens.system.banks.inclusion import too_old, write_roster
from prudens.system.banks.products import BAD_LOANS, SHEETS
from prudens.system.banks.sheets import book_capital
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.lenders import open_register
from prudens.system.cycle.products import CALIBRATION
from prudens.system.loans.register import Register
from prudens.system.scenarios.factors import Conditions, past_conditions
from prudens.tasks.credit import notes as reasons
from prudens.tasks.credit import tables
from prudens.tasks.credit.asset_quality import note_classes, write_asset_quality
from prudens.tasks.credit.books import Book, load_book
from prudens.tasks.credit.causes.record import (
    write_checksums,
    write_currencies,
    write_default_sizes,
)
from prudens.tasks.credit.contributions import write_contributions
from prudens.tasks.credit.estimates import write_estimates
from prudens.tasks.credit.figures import Cover, summed_rows
from prudens.tasks.credit.large_exposures import write_group_failures, write_large_exposures
from prudens.tasks.credit.losses import hold_against_cover, note_limits, versions, write_losses
from prudens.tasks.credit.ranges import write_var_range
from prudens.tasks.credit.scenarios import (
    named_conditions,
    write_conditions,
    write_cycle,
    write_scenario_losses,
)
from prudens.tasks.credit.settings import CreditSettings


@dataclass(frozen=True)
class _Plan:
    calibration: Calibration
    register: Register
    scenarios: list[Conditions]
    # By lender: its provisioning gap, and what its large exposures are held against, if known.
    gaps: dict[str, float]
    eligible_capital: dict[str, tuple[str, float]]


def _start(context: Context) -> list[str]:
    calibration = context.use(CALIBRATION)
    context.note(reasons.CREDIT_HORIZON.note("credit", months=calibration.horizon_months))
    write_estimates(context, calibration)
    scenarios = past_conditions(context, calibration) + named_conditions(context, calibration)
    write_conditions(context, calibration, scenarios)
    register, plan = open_register(context, calibration), None
    if register:
        gaps, lenders = context.use(BAD_LOANS).gap, register.files.banks
        eligible = context.use(SHEETS).eligible_capital(lenders)
        plan = _Plan(calibration, register, scenarios, {b: gaps[b] for b in lenders}, eligible)
    context.keep("plan", plan)
    out = too_old(context.data, "loans") | dict.fromkeys(
        register.without_pd if register else [], "loans_without_pd"
    )
    write_roster(context, register.banks if register else [], out, "no_loans")
    if register is None:
        context.note(reasons.NO_LOANS.note("credit", day=context.as_of))
    else:
        write_currencies(context)
    return register.files.banks if register else []


def _bank(context: Context, bank: str) -> None:
    plan: _Plan = context.kept("plan")
    calibration, months = plan.calibration, plan.calibration.horizon_months
    book = load_book(context, plan.register, calibration, bank)
    if book.groups:
        write_large_exposures(
            context, plan.register, bank, book.groups, plan.eligible_capital.get(bank)
        )
    context.write(tables.CREDIT_EXPOSURES, book.totals.assign(bank=bank))
    write_checksums(context, plan.register, bank)
    capital = book_capital(context.data).get(bank)
    write_asset_quality(context, calibration, bank, book, capital, plan.gaps[bank])
    cover = Cover(book.provisions, book.required_capital, book.non_performing.gap)
    if bank not in plan.register.banks:
        hold_against_cover(context, calibration, bank, book, cover, None)
        return
    context.keep(f"book/{bank}", replace(book, at_risk=book.borrowers, groups=None))
    borrowers = book.borrowers
    found = versions(context, calibration, borrowers)
    write_losses(context, bank, found, cover, months, capital)
    write_var_range(context, calibration, bank, found)
    decisive = list(found.values())[-1]
    var = decisive.var[list(decisive.levels).index(context.section(CreditSettings).adequacy_level)]
    hold_against_cover(context, calibration, bank, book, cover, var)
    write_contributions(
        context, calibration, plan.register, bank, found, borrowers, lambda: [(bank, book)]
    )
    portfolio = calibration.portfolio(borrowers)
    write_default_sizes(context, plan.register, bank, book, portfolio)
    write_scenario_losses(context, bank, portfolio, cover, plan.scenarios, months)


def _system(context: Context) -> None:
    plan: _Plan | None = context.kept("plan")
    if plan is None:
        return
    calibration, register = plan.calibration, plan.register
    note_classes(context, calibration)
    write_group_failures(context, register)
    if not register.banks:
        return

    def books() -> Iterator[tuple[str, Book]]:
        return ((bank, context.kept(f"book/{bank}")) for bank in register.banks)

    figures = context.read(tables.CREDIT_LOSS)
    banks = figures.drop_duplicates("bank")
    cover = Cover(
        *(math.fsum(banks[c]) for c in ("provisions", "required_capital", "provision_gap"))
    )
    borrowers = pool(lambda: (book.borrowers for _, book in books()))
    found, months = versions(context, calibration, borrowers), calibration.horizon_months
    capitals = book_capital(context.data)
    known = capitals.keys() >= set(register.banks)
    capital = math.fsum(capitals[bank] for bank in register.banks) if known else None
    write_losses(context, None, found, cover, months, capital)
    write_contributions(context, calibration, register, None, found, borrowers, books)
    note_limits(context, tables.CREDIT_SYSTEM.name, context.read(tables.CREDIT_SYSTEM))
    for bank, rows in pd.concat([figures, context.read(tables.CREDIT_SCENARIOS)]).groupby("bank"):
        note_limits(context, str(bank), rows)
    means = summed_rows(figures, months, ["model", "level"], "deviation")
    context.write(tables.CREDIT_SYSTEM, [row | {"basis": "mean"} for row in means])
    write_cycle(context, months)


STEPS = Steps(_start, _bank, _system)
