"""The credit model's steps: the calibration's tables, then each bank, then the system."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from prudens.engine.context import Context, Steps
from prudens.models.creditrisk.borrowers import pool
from prudens.schemas.notes import listing
from prudens.tasks.credit import notes as reasons
from prudens.tasks.credit import tables
from prudens.tasks.credit.books import Book, Register, load_book, open_register
from prudens.tasks.credit.calibration import Calibration
from prudens.tasks.credit.contributions import write_contributions
from prudens.tasks.credit.estimates import write_estimates
from prudens.tasks.credit.figures import Cover, summed_rows
from prudens.tasks.credit.losses import note_limits, versions, write_losses
from prudens.tasks.credit.ranges import write_var_range
from prudens.tasks.credit.scenarios import (
    Scenario,
    named_scenario,
    past_scenarios,
    write_conditions,
    write_cycle,
    write_scenario_losses,
)
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.spec import CALIBRATION


@dataclass(frozen=True)
class _Plan:
    calibration: Calibration
    register: Register
    scenarios: list[Scenario]


def _start(context: Context) -> list[str]:
    calibration = context.use(CALIBRATION)
    context.note(reasons.CREDIT_HORIZON.note("credit", months=calibration.horizon_months))
    write_estimates(context, calibration)
    scenarios = past_scenarios(context, calibration) + [
        named_scenario(context, calibration, name, raw)
        for name, raw in sorted(context.section(CreditSettings).scenarios.items())
    ]
    write_conditions(context, calibration, scenarios)
    register = open_register(context, calibration)
    context.keep("plan", register and _Plan(calibration, register, scenarios))
    if register is None:
        context.note(reasons.NO_LOANS.note("credit", day=context.as_of))
    return register.files.banks if register else []


def _bank(context: Context, bank: str) -> None:
    plan: _Plan = context.kept("plan")
    calibration, months = plan.calibration, plan.calibration.horizon_months
    book = load_book(context, plan.register, calibration, bank, months)
    context.write(tables.CREDIT_EXPOSURES, book.totals.assign(bank=bank))
    if bank not in plan.register.banks:
        return
    context.keep(f"book/{bank}", book)
    cover, borrowers = Cover(book.provisions, book.required_capital), book.borrowers
    found = versions(context, calibration, borrowers)
    write_losses(context, bank, found, cover, months)
    write_var_range(context, calibration, bank, found)
    write_contributions(
        context, calibration, plan.register, bank, found, borrowers, lambda: [(bank, book)]
    )
    portfolio = calibration.portfolio(borrowers)
    write_scenario_losses(context, bank, portfolio, cover, plan.scenarios, months)


def _system(context: Context) -> None:
    plan: _Plan | None = context.kept("plan")
    if plan is None:
        return
    _note_left_out(context)
    calibration, register = plan.calibration, plan.register
    if not register.banks:
        return

    def books() -> Iterator[tuple[str, Book]]:
        return ((bank, context.kept(f"book/{bank}")) for bank in register.banks)

    figures = context.read(tables.CREDIT_LOSS)
    banks = figures.drop_duplicates("bank")
    cover = Cover(math.fsum(banks["provisions"]), math.fsum(banks["required_capital"]))
    borrowers = pool(lambda: (book.borrowers for _, book in books()))
    found, months = versions(context, calibration, borrowers), calibration.horizon_months
    write_losses(context, None, found, cover, months)
    write_contributions(context, calibration, register, None, found, borrowers, books)
    note_limits(context, tables.CREDIT_SYSTEM.name, context.read(tables.CREDIT_SYSTEM))
    for bank, rows in pd.concat([figures, context.read(tables.CREDIT_SCENARIOS)]).groupby("bank"):
        note_limits(context, str(bank), rows)
    means = summed_rows(figures, months, ["model", "level"], "deviation")
    context.write(tables.CREDIT_SYSTEM, [row | {"basis": "mean"} for row in means])
    write_cycle(context, months)


def _note_left_out(context: Context) -> None:
    for treatment, rows in context.read(tables.CREDIT_EXPOSURES).groupby("treatment"):
        totals = {"loans": int(rows["loans"].sum()), "balance": math.fsum(rows["balance"])}
        if treatment == "excluded_rating":
            names = listing(sorted(set(rows["rating"])))
            context.note(reasons.LOANS_LEFT_OUT.note("credit", names=names, **totals))
        elif treatment == "other_sector":
            names = listing(context.section(CreditSettings).sectors)
            context.note(reasons.SECTORS_ONLY.note("credit", names=names, **totals))


STEPS = Steps(_start, _bank, _system)
