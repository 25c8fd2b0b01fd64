"""The system that is projected, from whatever data there is."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from prudens.engine.context import Context, Skipped
from prudens.models._arrays import Floats
from prudens.models.outlook import (
    Cycle,
    Mix,
    cohort_history,
    default_rates,
    forecast_cycle,
    forecast_severity,
)
from prudens.models.solvency import Rules
from prudens.models.solvency.future import Future
from prudens.models.solvency.losses import LEAD
from prudens.models.solvency.scenario import ShockPaths
from prudens.models.solvency.system import System
from prudens.models.solvency.write_offs import Credit
from prudens.schemas.errors import PrudensError
from prudens.system.banks.products import BAD_LOANS, ROSTER
from prudens.system.claims.products import CLAIMS, NETWORK
from prudens.system.claims.table import Claims
from prudens.system.cycle.basis import Basis, uplift_of
from prudens.system.cycle.products import BASIS, CALIBRATION
from prudens.system.loans.products import REGISTER
from prudens.system.loans.settings import USUAL_LGD, USUAL_LOSS_RATE
from prudens.tasks.solvency import notes as reasons
from prudens.tasks.solvency.register import Pricing, RegisterLoans, sum_register
from prudens.tasks.solvency.settings import SolvencySettings
from prudens.tasks.solvency.sheets import Reported

_TOTALS = [
    "balance",
    "foreign_share",
    "unpriced",
    "provisions",
    "all_provisions",
    "taken",
    "usual_loss_on_bad",
]


@dataclass(frozen=True, kw_only=True)
class Projected:
    """The system, and what its scenarios are built from."""

    names: list[str]
    system: System
    reported: Reported
    provision_gap: Floats
    # These three are None where no loans are known.
    cycle: Cycle | None
    basis: Basis | None
    register: RegisterLoans | None
    # Each bank's loans, in the register and outside it.
    loans: Floats


def load_system(context: Context) -> Projected:
    settings, names = context.section(SolvencySettings), context.use(ROSTER).names
    if not names:
        raise Skipped(reasons.NO_BANKS.note("solvency"))
    reported, files = Reported(context, names), context.use(REGISTER)
    in_register = np.isin(names, files.banks if files else [])
    stated_loans = reported.loans(in_register)
    basis, cycle, future = None, None, Future.calm(settings.quarters)
    if in_register.any() or stated_loans.any():
        basis = _basis(context)
        cycle, future = _future(context, basis)
    usual = settings.loss_rate
    if usual is None:
        has_cohorts = basis and basis.ratings
        usual = (
            USUAL_LGD * -np.expm1(-future.baseline.common[0, :4].mean())
            if has_cohorts
            else USUAL_LOSS_RATE
        )
    register, totals = None, pd.DataFrame(0.0, names, _TOTALS)
    if files and cycle and in_register.any():
        lenders = [name for name in names if name in files.banks]
        register = sum_register(
            context, files, lenders, _pricing(context, basis, cycle, future, usual)
        )
        totals = register.totals.reindex(names, fill_value=0.0)
    own = {column: totals[column].to_numpy(float) for column in _TOTALS}
    reported.assumed.add(own["unpriced"] > 0, "pd", "highest_pd", own["unpriced"])

    outside_register = (stated_loans - own["balance"]).clip(0)
    bad, claims = context.use(BAD_LOANS), context.use(CLAIMS)
    gap, loss = (np.asarray(each[names], float) for each in (bad.gap, bad.loss_outside_register))
    reported.filled("npl", "none", 0.0, ~in_register & (outside_register > 0), prevents_pass=True)
    spare = _spare_allowance(reported, own["all_provisions"], outside_register, usual)
    allowance = own["provisions"] + (spare - loss).clip(0)
    income, is_net = reported.income()
    loans = outside_register + own["balance"]
    credit = Credit(outside_register, usual, allowance, own["taken"], is_net * usual * loans)
    credit = replace(credit, fx_elasticity=settings.fx_elasticity)
    if register:
        foreign = register.segments["foreign"].to_numpy(bool)
        credit = replace(
            credit, books=register.books, lenders=np.flatnonzero(in_register), foreign=foreign
        )
    foreign_share = np.where(in_register, own["foreign_share"], settings.foreign_share)
    reported.assumed.add(~in_register, "foreign_share", "setting", foreign_share)
    system = System(
        sheets=reported.sheets(gap, income, foreign_share),
        credit=credit,
        future=future,
        rules=_rules(settings, reported.growth()),
        interbank=_interbank_losses(context, claims) if settings.interbank else None,
        prior_losses=claims.losses_on(claims.gone),
    )
    if outside_register.any():
        system = _with_loss_rate(context, system, own, bool(basis and basis.ratings))
        reported.assumed.add(outside_register > 0, "loans", "system_rate", system.credit.loss_rate)
    return Projected(
        names=names,
        system=system,
        reported=reported,
        provision_gap=gap,
        cycle=cycle,
        basis=basis,
        register=register,
        loans=loans,
    )


def _basis(context: Context) -> Basis | None:
    if not (context.data.has("loans") or context.data.has("default_history")):
        return None
    try:
        return context.use(BASIS)
    except PrudensError as error:
        context.note(reasons.NO_OUTLOOK.note("solvency", cause=str(error)))
        return None


def _future(context: Context, basis: Basis | None) -> tuple[Cycle, Future]:
    settings = context.section(SolvencySettings)
    quarters, seed = settings.quarters + LEAD, context.seed("solvency cycle")
    if basis:
        cycle = basis.cycle(quarters, settings.paths, seed)
    else:
        nothing = cohort_history(np.zeros((0, 0)), np.zeros((0, 0)), 3)
        cycle = forecast_cycle(nothing, quarters=quarters, paths=settings.paths, seed=seed)
    if not len(cycle.estimate):
        context.note(reasons.CYCLE_ASSUMED.note("solvency"))
        cycle = replace(cycle, common=_no_wider_than_a_year(cycle.common))
    mix, seed = basis.mix if basis else Mix(USUAL_LGD), context.seed("solvency severity")
    severity = basis.severity(cycle, seed) if basis else forecast_severity(cycle, mix, seed=seed)
    future = Future(cycle.hazards, np.exp(cycle.common), severity, mix.lgd)
    if not basis:
        return cycle, future
    # A loan that is repaid is replaced by one like it.
    moves = None if basis.matrix is None else basis.matrix + np.diag(1 - basis.matrix.sum(axis=1))
    return cycle, replace(future, moves=moves, months=basis.months)


def _no_wider_than_a_year(paths: Floats) -> Floats:
    """Return the paths with their spread held to that of the fourth quarter.

    With no history to hold them, paths would spread to losses that no system has had.
    """
    middle, spread = np.median(paths, axis=0), paths.std(axis=0)
    return np.asarray(middle + (paths - middle) * np.minimum(1, spread[3] / spread))


def _pricing(
    context: Context, basis: Basis | None, cycle: Cycle, future: Future, usual: float
) -> Pricing:
    base = future.baseline
    pds = default_rates(base.hazards[:, :4], base.moves, base.months).sum(axis=1)[0]
    return Pricing(
        dict(zip(basis.ratings if basis else [], pds.tolist(), strict=True)),
        uplift_of(cycle),
        usual,
        context.use(CALIBRATION).not_cured,
        base.severity,
    )


def _spare_allowance(
    reported: Reported, provisions: Floats, outside_register: Floats, usual: float
) -> Floats:
    """Return each bank's allowance beyond the provisions that the register shows."""
    if np.isnan(reported.column("allowance")).all():
        stand_in, assumption = provisions + usual * outside_register, "one_year"
    else:
        stand_in, assumption = provisions, "none"
    allowance = reported.filled("allowance", assumption, stand_in, outside_register > 0)
    return np.asarray((allowance - provisions).clip(0))


def _interbank_losses(context: Context, claims: Claims) -> Any:
    """Return what each bank (a row) loses if another fails, or None if no claim is known."""
    with suppress(Skipped):
        network = claims.at_own_lgds(context.use(NETWORK).network)
        return network.lgd * network.exposures.tocsr() if network.exposures.nnz else None
    return None


def _with_loss_rate(
    context: Context, system: System, own: dict[str, Floats], has_cohorts: bool
) -> System:
    """Return the system with the rate of loss of the loans outside the register.

    Unless it is set, loans outside the register lose at least as much as those in it.
    """
    if context.section(SolvencySettings).loss_rate is not None:
        return system
    rate, balances = system.credit.loss_rate, own["balance"]
    if not balances.any():
        if not has_cohorts:
            context.note(reasons.LOSS_RATE_ASSUMED.note("solvency", rate=rate))
        return system
    alone = replace(system.credit, loss_rate=0.0, taken=np.full(len(balances), np.inf))
    lost = replace(system, credit=alone, rules=Rules()).run(ShockPaths()).write_offs[:4]
    # Bad loans still count, or one bank's loan going bad would make the other banks safer.
    yearly = lost.sum() * 4 / len(lost) + own["usual_loss_on_bad"].sum()
    rate = max(rate, float(yearly / balances.sum()))
    return replace(system, credit=replace(system.credit, loss_rate=rate))


def _rules(settings: SolvencySettings, growth: float) -> Rules:
    return Rules(
        minimum_ratio=settings.minimum_ratio,
        minimum_leverage=settings.minimum_leverage,
        buffer=settings.buffer,
        tax_rate=settings.tax_rate,
        payout=settings.payout,
        growth=growth,
        run_rate=settings.run_rate if settings.deposit_runs else 0.0,
        run_cost=settings.run_cost,
        price_impact=settings.price_impact if settings.fire_sales else 0.0,
    )
