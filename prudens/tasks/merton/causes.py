"""Why counterparty VaR and the PDs from share prices moved."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from prudens.models.merton import credit_var, solve_merton
from prudens.report.causes import (
    MEMBERS,
    Moved,
    Split,
    Splitters,
    Unexplained,
    differ,
    members_split,
    simulated_split,
)
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.shared_causes import CORRELATIONS, EXCHANGE_RATES, PDS, VOLUME, revaluation
from prudens.schemas.translations import translatable
from prudens.system.markets.stored import Pairs, matrix_of, pairs_differ, stored_pairs
from prudens.tasks.merton.headlines import limit_vars, var_level
from prudens.tasks.merton.settings import MertonSettings

_LGD = translatable("loss given default")
# The columns of `merton` that give an entity's PD, in the order of the solver's arguments.
_SOLVER_INPUTS = {
    translatable("market value"): "equity",
    translatable("equity volatility"): "equity_vol",
    translatable("debt"): "default_point",
    translatable("interest rate"): "rate",
}
_MOST_DRAWS = 50_000


@dataclass(frozen=True)
class _Book:
    """A holder's placements that have a PD."""

    # By counterparty and seniority.
    claims: dict[tuple[str, str], Row]
    # Of every holder's counterparties, so that a name that joins has its own earlier PD.
    pds: dict[str, float]
    correlations: Pairs

    @property
    def names(self) -> list[str]:
        return sorted({name for name, _ in self.claims})


class _Holder:
    """One holder's VaR under any mixture of two runs, always from the same random numbers."""

    def __init__(self, before: Results, after: Results, holder: str) -> None:
        self._old, self._new = _book(before, holder), _book(after, holder)
        self._rates = revaluation(before, after, "placements", holder)
        self._settings, self._level = after.section(MertonSettings), var_level(after)
        self._simulated = cache(self._simulate)

    @property
    def causes(self) -> list[str]:
        old, new = self._old, self._new
        common = sorted(old.claims.keys() & new.claims.keys())
        priced = sorted({*old.names, *new.names} & old.pds.keys() & new.pds.keys())

        def differs(column: str) -> bool:
            return differ(*([getattr(b.claims[key], column) for key in common] for b in (old, new)))

        changed = {
            VOLUME: (differs("exposure") or self._rates.moved) and not self._rates.alone,
            EXCHANGE_RATES: self._rates.moved,
            PDS: differ(*([book.pds[name] for name in priced] for book in (old, new))),
            CORRELATIONS: pairs_differ(old.correlations, new.correlations, old.names, new.names),
            _LGD: differs("lgd_mean") or differs("lgd_sd"),
            MEMBERS: old.claims.keys() != new.claims.keys(),
        }
        return [cause for cause, flag in changed.items() if flag]

    def var(self, moved: Moved) -> float:
        # VaR scales with the amounts, so exchange rates need no simulation of their own.
        later_amounts = (EXCHANGE_RATES if self._rates.alone else VOLUME) in moved
        own = moved.intersection(self.causes) - {EXCHANGE_RATES, VOLUME}
        return self._simulated(own, later_amounts) * self._rates.factor(later_amounts, moved)

    def _simulate(self, moved: Moved, later_amounts: bool) -> float:
        def side(cause: str) -> _Book:
            return self._new if cause in moved else self._old

        own = side(MEMBERS)
        if not (names := own.names):
            return 0.0
        amounts, lgds = (
            [book.claims.get(key, claim) for key, claim in own.claims.items()]
            for book in (self._new if later_amounts else self._old, side(_LGD))
        )
        pds, settings = own.pds | side(PDS).pds, self._settings
        risk = credit_var(
            [claim.exposure for claim in amounts],
            [pds[name] for name in names],
            matrix_of(names, side(CORRELATIONS).correlations, own.correlations),
            [claim.lgd_mean for claim in lgds],
            [claim.lgd_sd for claim in lgds],
            counterparty=[names.index(name) for name, _ in own.claims],
            levels=[self._level],
            degrees_of_freedom=settings.degrees_of_freedom if settings.copula == "t" else None,
            draws=min(settings.paths, _MOST_DRAWS),
        )
        return float(risk.var[0])


def splitters(before: Results, after: Results) -> Splitters:
    holder = cache(partial(_Holder, before, after))

    def largest_var(_subject: str) -> Split:
        worst = [max(limit_vars(each), key=lambda row: row.var).holder for each in (before, after)]
        holders = [holder(name) for name in dict.fromkeys(worst)]
        causes = list(dict.fromkeys(cause for each in holders for cause in each.causes))
        return simulated_split(lambda moved: max(each.var(moved) for each in holders), causes)

    return {
        "holder_var": lambda name: simulated_split(holder(name).var, holder(name).causes),
        "largest_var": largest_var,
        "median_pd": partial(_pd_split, before, after),
        "pd_merton": partial(_pd_split, before, after),
    }


def _book(results: Results, holder: str) -> _Book:
    rows = [row for row in results.rows("counterparty_exposures") if row.pd is not None]
    return _Book(
        {(row.entity, row.seniority): row for row in rows if row.holder == holder},
        {row.entity: row.pd for row in rows},
        stored_pairs(results, "counterparty_correlations"),
    )


def _pd_split(before: Results, after: Results, entity: str) -> Split:
    """Split the change in one entity's PD or, with none named, in the median."""

    def pd(firms: list[dict[str, Any]]) -> float:
        inputs = ([firm[cause] for firm in firms] for cause in _SOLVER_INPUTS)
        return float(np.median(solve_merton(*inputs).pd))

    if after.section(MertonSettings).method != "two_equation":
        raise Unexplained("A PD is split only where merton.method is two_equation.")
    old, new = (
        {
            row.entity: {cause: getattr(row, column) for cause, column in _SOLVER_INPUTS.items()}
            for row in results.rows("merton")
            if entity in ("", row.entity)
        }
        for results in (before, after)
    )
    return members_split(old, new, pd)
