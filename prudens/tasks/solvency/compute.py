"""The solvency model's one step: the scenarios, their reverse tests, and the random paths."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context, Steps
from prudens.models._arrays import Flags, Floats
from prudens.models.solvency import Projection
from prudens.schemas.notes import listing
from prudens.schemas.settings.scenario import BASELINE
from prudens.system.banks.inclusion import too_old, write_roster
from prudens.system.banks.products import ROSTER
from prudens.system.claims.settings import CLAIM_DATASETS
from prudens.tasks.solvency import notes as reasons
from prudens.tasks.solvency import outcomes, tables
from prudens.tasks.solvency.banks import Projected, load_system
from prudens.tasks.solvency.scenarios import beyond_reach, list_scenarios
from prudens.tasks.solvency.settings import SolvencySettings

# With more banks, paths are fewer in proportion, down to the least.
_MOST_BANKS, _LEAST_PATHS = 200, 500


def _project(context: Context) -> None:
    banks, settings = load_system(context), context.section(SolvencySettings)
    system, sheets = banks.system, banks.system.sheets
    blanks = _write_assumptions(context, banks)
    assessed = ~np.isin(banks.names, list(too_old(context.data, "loans")))
    incomplete = blanks | ~assessed
    # The system's ratio is the capital ratio if the banks that have one hold half of the assets.
    joint = np.isfinite(sheets.rwa)
    joint |= 2 * sheets.total_assets[joint].sum() < sheets.total_assets.sum()
    tested, others = [], {}
    for name, scenario in list_scenarios(context, banks).items():
        outcome = system.run(scenario)
        found = outcome.projection
        rows = outcomes.verdicts(
            name, banks, found, incomplete | beyond_reach(context, banks, name)
        )
        reverse = np.nan if name == BASELINE else system.reverse(scenario)
        context.write(tables.SOLVENCY, rows.assign(reverse_multiple=reverse))
        outcomes.write_paths(context, name, banks.names, outcome)
        outcomes.write_system(context, name, scenario, found, joint)
        outcomes.write_bridges(context, name, banks.names, found, joint)
        if name == BASELINE:
            _breach_today(context, banks.names, found)
        if name in (BASELINE, *settings.tests):
            tested.append(rows.assign(**_binding(settings, found)))
        else:
            others[name] = list(rows.query("shortfall > 0").sort_values("shortfall")["bank"])[::-1]
    in_breach = _breach_in_test(context, pd.concat(tested[::-1]))
    for name, short in others.items():
        if names := [bank for bank in short if bank not in in_breach]:
            context.note(reasons.BREAKS_OUTSIDE_TEST.note(name, names=listing(names, 5)))
    if banks.cycle and assessed.any():
        _draw(context, banks, joint, assessed)
    roster, datasets = context.use(ROSTER), ["loans", *CLAIM_DATASETS]
    write_roster(
        context,
        banks.names,
        roster.left_out,
        "no_balance_sheet",
        rests_on=datasets,
        with_blanks=roster.named(blanks),
    )


def _write_assumptions(context: Context, banks: Projected) -> Flags:
    """Write them, and return the banks whose blanks leave a risk out."""
    rows = banks.reported.assumed.rows()
    context.write(tables.SOLVENCY_ASSUMPTIONS, rows)
    doubtful = rows[rows["flatters"]]
    if not banks.loans.any() and "loans_total" in set(doubtful["figure"]):
        context.note(reasons.NO_LOANS.note("solvency"))
        rows = rows[rows["figure"] != "loans_total"]
    if len(named := rows[rows["flatters"]]):
        names, columns = (listing(sorted(set(named[each]))) for each in ("bank", "figure"))
        context.note(reasons.INCOMPLETE.note("balance_sheets", names=names, columns=columns))
    return np.isin(banks.names, doubtful["bank"].unique().tolist())


def _binding(
    settings: SolvencySettings, found: Projection, ends: int | None = None
) -> dict[str, Floats]:
    """Return each bank's lowest `ratio` over the first `ends` dates, and the `minimum` for it.

    It is the capital ratio if that is under its minimum, and otherwise leverage.
    """
    weighted = (found.capital / found.rwa)[:ends, 0].min(axis=0)
    leverage = (found.tier1 / found.total_assets)[:ends, 0].min(axis=0)
    binds = weighted < settings.minimum_ratio
    return {
        "ratio": np.where(binds, weighted, leverage),
        "minimum": np.where(binds, settings.minimum_ratio, settings.minimum_leverage),
    }


def _breach_today(context: Context, names: list[str], found: Projection) -> None:
    room, binding = found.headroom[0, 0], _binding(context.section(SolvencySettings), found, 1)
    for bank in np.flatnonzero(room < 0):
        values = {name: each[bank] for name, each in binding.items()}
        context.breach(reasons.BELOW_MINIMUM.breach(names[bank], -room[bank], 0, **values))


def _breach_in_test(context: Context, rows: pd.DataFrame) -> set[str]:
    """Record each bank's worst breach, and return who has one. It may gain from a test."""
    rows = rows[rows["shortfall"] > 0].sort_values("shortfall", ascending=False, kind="stable")
    for row in rows.drop_duplicates("bank").to_dict("records"):
        values = {
            "quarter": row["breach_quarter"],
            "scenario": row["scenario"],
            "ratio": row["ratio"],
            "minimum": row["minimum"],
        }
        rule = reasons.BELOW_MINIMUM_IN_TEST if values["quarter"] else reasons.STILL_BELOW_IN_TEST
        context.breach(rule.breach(row["bank"], row["shortfall"], 0, **values))
    return set(rows["bank"])


def _draw(context: Context, banks: Projected, joint: Flags, assessed: Flags) -> None:
    wanted, count = context.section(SolvencySettings).paths, len(banks.names)
    paths = min(wanted, max(_LEAST_PATHS, wanted * _MOST_BANKS // count))
    if paths < wanted:
        context.note(reasons.FEWER_PATHS.note("solvency", banks=count, paths=paths))
    spread = banks.reported.income_spread()
    draws = banks.system.draw(joint, spread, paths, context.seed("solvency draws"))
    outcomes.write_draws(context, banks.names, draws, assessed)


STEPS = Steps(_project)
