"""The choice of a market index, and each entity's fit against it."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.market import DccFit, GarchFit, conditional_betas, fit_dcc, fit_garch
from prudens.models.market.returns import Paired, index_quotes, paired_returns, value_weighted
from prudens.models.market.tails import growing_delta_covar, rolling_mes
from prudens.models.merton.days import Days, latest
from prudens.models.merton.quotes import Quotes
from prudens.schemas.notes import listing
from prudens.system.markets.pds import as_days, as_floats, years_before
from prudens.tasks.market import notes as reasons
from prudens.tasks.market.settings import MarketSettings
from prudens.tasks.market.tables import MARKET_FITS
from prudens.tasks.merton.settings import MertonSettings

# The window of MES, and the fewest returns that are fitted.
_YEAR_DAYS = 252
_TAIL = 0.05
_FEWEST_IN_INDEX = 3
# As a log return. No broad index has moved so far in a day.
_INDEX_JUMP = 0.5


@dataclass(frozen=True)
class Fit:
    """One entity's returns and the market's, with the three models of them."""

    returns: Paired
    firm: GarchFit
    market: GarchFit
    together: DccFit

    @property
    def converged(self) -> bool:
        return self.firm.converged and self.market.converged and self.together.converged

    @property
    def on_bound(self) -> bool:
        return self.firm.on_bound or self.market.on_bound or self.together.on_bound

    def measures(self, days: Days, max_age_days: int) -> Floats:
        """Return the beta, MES and ΔCoVaR on each day; NaN before a year's returns are in."""
        ends = latest(self.returns.days, days, max_age_days) + 1
        found, known = np.full((3, len(days)), np.nan), ends >= _YEAR_DAYS
        firm, market = np.expm1(self.returns.firm), np.expm1(self.returns.market)
        found[:, known] = (
            conditional_betas(self.firm, self.market, self.together)[ends[known] - 1],
            rolling_mes(firm, market, ends[known], _YEAR_DAYS, _TAIL),
            growing_delta_covar(firm, market, ends[known], _TAIL),
        )
        return found


def fit_entities(
    context: Context, quotes: dict[str, Quotes], current: Collection[str]
) -> dict[str, Fit]:
    """Fit each `current` entity that has enough returns, and write `market_fits`."""
    since = years_before(context.as_of, context.section(MarketSettings).window_years)
    if not current or not (chosen := _choose_index(context, quotes, since)):
        return {}
    source, index = chosen
    fits: dict[str, Fit] = {}
    # Entities of one exchange share their days, and so the market's fit.
    markets: dict[bytes, GarchFit] = {}
    for entity in current:
        returns = paired_returns(quotes[entity], index, since)
        if not _is_enough(context, returns):
            continue
        if (days := returns.market.tobytes()) not in markets:
            markets[days] = fit_garch(returns.market)
        firm, market = fit_garch(returns.firm), markets[days]
        fits[entity] = Fit(returns, firm, market, fit_dcc(firm.shocks, market.shocks))
        _note_split(context, entity, quotes[entity], since)
    for reason, names in (
        (reasons.FEW_RETURNS, [entity for entity in current if entity not in fits]),
        (reasons.NOT_CONVERGED, [entity for entity, fit in fits.items() if not fit.converged]),
        (reasons.ON_BOUND, [entity for entity, fit in fits.items() if fit.on_bound]),
    ):
        if names:
            context.note(reason.note("equity_prices", names=listing(names, 20), needed=_YEAR_DAYS))
    context.write(MARKET_FITS, [_row(entity, source, fit) for entity, fit in fits.items()])
    return fits


def _choose_index(
    context: Context, quotes: dict[str, Quotes], since: np.datetime64
) -> tuple[str, Quotes] | None:
    max_age_days = context.section(MertonSettings).max_quote_age_days
    rows = context.data.frame("market_index")
    given = index_quotes(as_days(rows["date"]), as_floats(rows["value"]), max_age_days)
    returns = paired_returns(given, given, since)
    if _is_enough(context, returns):
        for at in np.flatnonzero(abs(returns.market) > _INDEX_JUMP)[-1:]:
            ratio, day = np.exp(returns.market[at]), returns.days[at].item()
            context.note(reasons.INDEX_JUMP.note("market_index", ratio=ratio, day=day))
        return "market_index", given
    own = value_weighted(quotes.values(), max_age_days, _FEWEST_IN_INDEX)
    if not _reaches_today(context, own.days):
        context.note(reasons.NO_INDEX.note("market_index", fewest=_FEWEST_IN_INDEX))
        return None
    if len(given.days):
        daily, day = np.count_nonzero(returns.weekdays <= 1), given.days[-1].item()
        context.note(
            reasons.UNUSABLE_INDEX.note("market_index", needed=_YEAR_DAYS, returns=daily, day=day)
        )
    else:
        context.note(reasons.OWN_INDEX.note("market_index"))
    return "own", own


def _reaches_today(context: Context, days: Days) -> bool:
    max_age_days = context.section(MertonSettings).max_quote_age_days
    return bool(latest(days, as_days([context.as_of]), max_age_days)[0] >= 0)


def _is_enough(context: Context, returns: Paired) -> bool:
    return bool(
        len(returns.days) >= _YEAR_DAYS
        and _reaches_today(context, returns.days)
        and np.median(returns.weekdays[-_YEAR_DAYS:]) <= 1
        and np.ptp(returns.firm) > 0
        and np.ptp(returns.market) > 0
    )


def _note_split(context: Context, entity: str, quotes: Quotes, since: np.datetime64) -> None:
    doubtful = [s for s in quotes.splits if not s.adjusted and quotes.days[s.position] > since]
    for split in doubtful[-1:]:
        day = quotes.days[split.position].item()
        context.note(reasons.POSSIBLE_SPLIT.note(entity, ratio=split.price_ratio, day=day))


def _row(entity: str, source: str, fit: Fit) -> dict[str, object]:
    return {
        "entity": entity,
        "market": source,
        "returns": len(fit.returns.days),
        "omega": fit.firm.omega,
        "alpha": fit.firm.alpha,
        "gamma": fit.firm.gamma,
        "garch_beta": fit.firm.beta,
        "dcc_a": fit.together.a,
        "dcc_b": fit.together.b,
        "volatility": fit.firm.volatility[-1],
        "market_volatility": fit.market.volatility[-1],
        "correlation": fit.together.correlation[-1],
        "converged": fit.converged,
        "on_bound": fit.on_bound,
    }
