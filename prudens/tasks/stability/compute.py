"""The stability model's steps: quotes, correlations and limits once, then each portfolio."""

import math
from dataclasses import replace
from datetime import date

from scipy import special

from prudens.engine.context import Context, Steps
from prudens.schemas.notes import listing
from prudens.system.banks.inclusion import too_old, write_roster
from prudens.tasks.stability import notes as reasons
from prudens.tasks.stability.limits import assess_limits
from prudens.tasks.stability.methods import (
    Answer,
    Market,
    Request,
    measure,
    refuse_large_grid,
    watched_in,
)
from prudens.tasks.stability.portfolios import (
    Portfolio,
    form_portfolios,
    portfolios_to_measure,
    read_placements,
    watchlist,
    write_concentration,
)
from prudens.tasks.stability.quotes import write_pds
from prudens.tasks.stability.ranges import paper_ranges
from prudens.tasks.stability.rows import is_in_range, write_history, write_today
from prudens.tasks.stability.settings import StabilitySettings
from prudens.tasks.stability.spec import WEEKLY_CORRELATIONS
from prudens.tasks.stability.steady import measure_steadily, steady_correlations
from prudens.tasks.stability.tables import THRESHOLD_CORRELATIONS

_QUOTES = ("cds_spreads", "entity_pds")
# A figure less precise than this is a warning, and no longer a remark.
_ROUGH = 0.1


def _start(context: Context) -> list[str]:
    settings, data = context.section(StabilitySettings), context.data
    # The limits need no quotes, and a breach must not hide behind their absence.
    if not (data.has("placements") and data.entities()["rating"].notna().any()):
        context.require(*([name] for name in _QUOTES))
    weekly, holdings = context.use(WEEKLY_CORRELATIONS), read_placements(context)
    weeks, markets, today = weekly.weeks, weekly.markets, weekly.weeks[-1]
    write_pds(context, weeks)
    write_roster(context, holdings, too_old(data, "placements"), "no_placements")
    portfolios = form_portfolios(context, holdings, today)
    write_concentration(context, portfolios, today)
    assess_limits(context, holdings)
    if not any(map(data.has, _QUOTES)):
        context.note(reasons.NO_QUOTES.note(context.model))
        return []

    portfolios = portfolios_to_measure(context, portfolios, today)
    if settings.method == "grid" and portfolios:
        refuse_large_grid(weeks, portfolios, watchlist(context), settings)
        floor = float(special.ndtr(-settings.grid_limit))
        context.note(reasons.GRID_IS_BIASED.note(context.model, floor=floor))
    if not today.usable:
        return []
    steady = steady_correlations(context, today)
    context.write(
        THRESHOLD_CORRELATIONS,
        {
            "entity": [name for name in today.usable for _ in today.usable],
            "other_entity": [*today.usable] * len(today.usable),
            "correlation": markets[-1].correlation.ravel(),
            "steady_correlation": steady.matrix.ravel() if steady else math.nan,
        },
    )
    count = len(today.window)
    thin = [p.name for p in portfolios if max(0.7 * count, 2) < len(p.members(today)) < count]
    if thin and settings.shrink == "singular":
        names = listing(thin)
        context.note(reasons.FEW_OBSERVATIONS.note("window", names=names, observations=count))
    context.keep("work", (markets, {portfolio.name: portfolio for portfolio in portfolios}))
    context.keep("steady", steady)
    return [portfolio.name for portfolio in portfolios]


def _part(context: Context, name: str) -> None:
    settings = context.section(StabilitySettings)
    markets, portfolios = context.kept("work")
    portfolio: Portfolio = portfolios[name]
    # One stream for all: equal portfolios get equal figures, and a chart's noise is not redrawn.
    seed = context.seed("stability")
    history, faulty = {}, []
    for market in markets:
        week = market.week
        if not (members := portfolio.members(week)):
            continue
        if week.day == context.as_of:
            size = _subgroup_size(context, name, len(members))
            request = Request(members, [], size, settings.relative_error, settings.max_points, seed)
            answer = _measure_today(context, portfolio, market, request)
        else:
            effort = settings.history_relative_error, settings.history_max_points
            answer = measure(market, Request(members, [], 1, *effort, seed), settings)
        if answer:
            history[week.day] = members, answer.measures
        if not answer or not is_in_range(answer.measures):
            faulty.append(week.day)
    write_history(context, name, history)
    if faulty:
        _note_no_answer(context, name, faulty)


def _measure_today(
    context: Context, portfolio: Portfolio, market: Market, request: Request
) -> Answer | None:
    settings = context.section(StabilitySettings)
    watched = watched_in(market.week, request.members, watchlist(context))
    answer = measure(market, replace(request, watched=watched), settings)
    if not answer and watched and measure(market, request, settings):
        # Drop the watchlist names that the method fails on, so that the members keep their figures.
        for name in list(watched):
            if not measure(market, replace(request, watched=[name]), settings):
                watched.remove(name)
                _note_no_answer(context, f"{portfolio.name} + {name}", [context.as_of])
        answer = measure(market, replace(request, watched=watched), settings)
    if not answer:
        return None
    ranges = paper_ranges(market.week, request.members, answer.measures, settings)
    if not ranges.cells and settings.method == "cimdo":
        context.note(reasons.NO_RANGES.note(portfolio.name))
    steady = measure_steadily(market.week, context.kept("steady"), request)
    write_today(context, portfolio, replace(request, watched=watched), answer, ranges, steady)
    if answer.singular:
        reason = reasons.PRIOR_SHRUNK if settings.method == "cimdo" else reasons.JPOD_SHRUNK
        sizes = {"entities": len(request.members), "observations": len(market.week.window)}
        context.note(reason.note(portfolio.name, weight=answer.shrinkage, **sizes))
    if not answer.measures.converged:
        reached, sought = answer.measures.relative_error, settings.relative_error
        reason = reasons.IMPRECISE_MEASURES if reached > _ROUGH else reasons.PRECISION_SHORT
        context.note(reason.note(portfolio.name, reached=reached, sought=sought))
    return answer


def _subgroup_size(context: Context, portfolio: str, members: int) -> int:
    settings, total = context.section(StabilitySettings), 0
    for size in range(2, settings.subgroup_size + 1):
        total += math.comb(members, size)
        if total > settings.max_subgroups:
            most = settings.max_subgroups
            context.note(reasons.SUBGROUPS_CUT.note(portfolio, size=size - 1, most=most))
            return size - 1
    return settings.subgroup_size


def _note_no_answer(context: Context, subject: str, days: list[date]) -> None:
    by_grid = context.section(StabilitySettings).method == "grid"
    reason = reasons.GRID_OUT_OF_RANGE if by_grid else reasons.NO_POSTERIOR
    context.note(reason.note(subject, days=listing([str(day) for day in days[::-1]], 3)))


STEPS = Steps(_start, _part)
