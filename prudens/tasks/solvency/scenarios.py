"""The scenarios to run: the three that are built in, and those that the settings name."""

from collections.abc import Iterator

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.models.solvency.losses import LEAD
from prudens.models.solvency.scenario import ShockPaths, combined, levels
from prudens.schemas.currencies import currency_code
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.settings.scenario import BASELINE, Scenario
from prudens.system.claims.products import CLAIMS
from prudens.system.scenarios.named import named_entity, note_unapplied
from prudens.tasks.solvency import notes as reasons
from prudens.tasks.solvency.banks import Projected
from prudens.tasks.solvency.factors import from_factors
from prudens.tasks.solvency.past import built_in, read_past, replayed
from prudens.tasks.solvency.settings import ADVERSE, SEVERE, SolvencySettings, own_scenarios

# The shocks that can strike only the register's loans.
_REGISTER_SHOCKS = (
    *("pd_by_sector", "pd_by_rating", "pd_by_currency"),
    *("collateral_haircut", "largest_borrowers"),
)
_SHOCKS = (
    *_REGISTER_SHOCKS,
    *("factors", "replay", "pd_multiple", "downgrade", "fail"),
    *("rate_shift", "securities_haircut", "depreciation", "income_cut"),
)


def list_scenarios(context: Context, banks: Projected) -> dict[str, ShockPaths]:
    named, past = own_scenarios(context.settings), read_past(context, banks)
    _note_unknown_series(context)
    found = {BASELINE: ShockPaths()}
    found |= {n: built_in(context, banks, past, n) for n in (ADVERSE, SEVERE) if n not in named}
    for name, given in named.items():
        note_unapplied(context, name, given, _SHOCKS)
        parts = []
        if given.replay:
            if (stretch := replayed(context, banks, past, name, given.replay)) is None:
                continue
            parts.append(stretch)
        if given.factors:
            parts.append(from_factors(context, banks, name, given))
        found[name] = combined(
            _direct(context, banks, name, given), parts, banks.system.quarters + LEAD
        )
    return found


def _note_unknown_series(context: Context) -> None:
    """Warn of a series that the settings give an effect, and that no scenario's factors have."""
    settings = context.section(SolvencySettings)
    given = {
        fold(name) for each in own_scenarios(context.settings).values() for name in each.factors
    }
    own = settings.sensitivities.keys() - SolvencySettings().sensitivities.keys()
    named = filter(None, [settings.rate_series, *sorted(own)])
    if given and (unknown := [name for name in named if fold(name) not in given]):
        context.note(reasons.SERIES_UNKNOWN.note("solvency", names=listing(unknown)))


def beyond_reach(context: Context, banks: Projected, name: str) -> Flags:
    """Return, and note, the lenders that a scenario misses only as they are not in the register."""
    given = own_scenarios(context.settings).get(name, Scenario())
    shocks = [shock for shock in _REGISTER_SHOCKS if getattr(given, shock)]
    missed = (banks.loans > 0) & bool(shocks)
    missed[banks.system.credit.lenders] = False
    # With no register at all, the note on shocks that strike nothing says so.
    if missed.any() and banks.register:
        names = listing([banks.names[bank] for bank in np.flatnonzero(missed)])
        context.note(reasons.BEYOND_REACH.note(name, shocks=listing(shocks), names=names))
    return missed


def _direct(context: Context, banks: Projected, name: str, given: Scenario) -> ShockPaths:
    """Return the shocks that the scenario gives as they are."""
    failed = {named_entity(context, name, spelling) for spelling in given.fail}
    claims = context.use(CLAIMS)
    idle = [*sorted(failed - {*banks.names, *claims.outsiders}), *_idle_shocks(banks, given)]
    multiples = _by_segment(banks, given, idle)
    if idle:
        context.note(reasons.SHOCK_IDLE.note(name, names=listing(idle)))
    return ShockPaths(
        pd_multiple=given.pd_multiple,
        segment_multiples=multiples,
        downgrade=given.downgrade,
        collateral_haircut=given.collateral_haircut,
        securities_haircut=given.securities_haircut,
        depreciation=given.depreciation,
        rate_shift=given.rate_shift,
        income_cut=given.income_cut,
        largest_borrowers=given.largest_borrowers,
        fail=np.isin(banks.names, list(failed)),
        # Claims on the system's banks are lost in the interbank rounds instead.
        counterparty_losses=claims.losses_on(failed - {*claims.gone, *banks.names}),
    )


def _idle_shocks(banks: Projected, given: Scenario) -> Iterator[str]:
    sheets = banks.system.sheets
    strikes = {
        "pd_multiple": banks.loans.any(),
        "downgrade": banks.loans.any(),
        "collateral_haircut": banks.register,
        "largest_borrowers": banks.register,
        "rate_shift": sheets.rate_gap.any() or sheets.securities.any(),
        "securities_haircut": sheets.securities.any(),
        "depreciation": sheets.fx_position.any() or sheets.foreign_share.any(),
        "income_cut": (sheets.income > 0).any() or banks.system.credit.provided.any(),
    }
    for shock, something in strikes.items():
        if not something and shock in given.shocks:
            yield shock


def _by_segment(banks: Projected, given: Scenario, idle: list[str]) -> Floats | None:
    """Return the multiples of PDs as segments by quarters. Names that match none go to `idle`."""
    currencies = {currency_code(code): path for code, path in given.pd_by_currency.items()}
    wanted = {
        ("sector",): given.pd_by_sector,
        ("rating", "mapped"): given.pd_by_rating,
        ("currency",): currencies,
    }
    if banks.register is None:
        idle += [name for paths in wanted.values() for name in paths]
        return None
    segments, quarters = banks.register.segments, banks.system.quarters + LEAD
    found = np.ones((len(segments), quarters))
    for columns, paths in wanted.items():
        for name, path in paths.items():
            chosen = (segments[list(columns)].map(fold) == fold(name)).any(axis=1).to_numpy()
            found[chosen] *= levels(path, quarters)
            if not chosen.any():
                idle.append(name)
    return found
