"""Why a bank's score moved: its ratios in each area, or the scorecard that scores them."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import expit

from prudens.models._arrays import Floats
from prudens.models.warning.indicators import INDICATORS
from prudens.report.causes import MEMBERS, Moved, Split, Splitters, shapley
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.shared_causes import CAPITAL
from prudens.schemas.translations import translatable

_SCORECARD = translatable("the scorecard")
_AREAS = {
    "capital": CAPITAL,
    "earnings": translatable("earnings"),
    "asset_quality": translatable("asset quality"),
    "growth": translatable("growth"),
    "funding": translatable("funding"),
}
_LOOK_BACK = {each.name for each in INDICATORS if each.looks_back}


class _Ranking:
    """One run's scorecard and ratios."""

    def __init__(self, results: Results) -> None:
        self.ratios: dict[str, dict[str, Row]] = defaultdict(dict)
        for row in results.rows("bank_risk_reasons"):
            self.ratios[row.indicator][row.bank] = row
        self.chances = {row.bank: row.failure_probability for row in results.rows("bank_risk")}
        self.intercept: float = results.rows("scorecard")[0].intercept or 0.0
        self._results = results

    def points(self, indicator: str, banks: list[str], other: "_Ranking") -> Floats:
        """Score another run's ratios on this run's card. Where it lacks one, take this run's."""
        card = self._results.arrays("scorecard", indicator=indicator)
        own, others = self.ratios[indicator], other.ratios.get(indicator, {})
        rows = [others.get(bank) or own[bank] for bank in banks]
        values = np.array([row.value for row in rows], float)
        marked = np.interp(values, card["value"], card["points"])
        # A blank takes the worst points, or the median's if it only lacks an earlier sheet.
        some = next(iter(own.values()))
        blank = some.points - some.excess_points if indicator in _LOOK_BACK else max(card["points"])
        return np.asarray(np.where(np.isnan(values), blank, marked))


def splitters(before: Results, after: Results) -> Splitters:
    old, new = _Ranking(before), _Ranking(after)
    areas = {each.name: _AREAS[each.area] for each in INDICATORS}
    causes = [*dict.fromkeys(areas[name] for name in old.ratios | new.ratios), _SCORECARD]

    def scores(banks: list[str]) -> Callable[[Moved], tuple[Floats, float]]:
        """Return what gives these banks' scores, and the card's intercept."""
        points = cache(lambda card, name, ratios: card.points(name, banks, ratios))

        def mixed(moved: Moved) -> tuple[Floats, float]:
            card = new if _SCORECARD in moved else old
            parts = [points(card, n, new if areas[n] in moved else old) for n in card.ratios]
            return np.sum(parts, axis=0), card.intercept

        return mixed

    def score(bank: str) -> Split:
        mixed = scores([bank])
        return Split(shapley(lambda moved: float(mixed(moved)[0][0]), causes))

    def failures(banks: list[str]) -> Callable[[Moved], float]:
        mixed = scores(banks)
        return lambda moved: float(expit(np.add(*mixed(moved))).sum())

    def expected_failures(_subject: str) -> Split:
        common = old.chances.keys() & new.chances.keys()
        parts = shapley(failures(sorted(common)), causes)
        left, joined = (
            math.fsum(chance for bank, chance in side.chances.items() if bank not in common)
            for side in (old, new)
        )
        return Split(parts | {MEMBERS: joined - left})

    return {
        "score": score,
        "failure_probability": lambda bank: Split(shapley(failures([bank]), causes)),
        "expected_failures": expected_failures,
    }
