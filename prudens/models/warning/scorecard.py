"""A scorecard: points for each ratio, which add up to a score and, once fitted, a probability."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from prudens.models._arrays import Floats
from prudens.models.warning.indicators import Indicator, names_of, usable_indicators


@dataclass(frozen=True)
class Scorecard:
    """The points of each indicator, from 0 at its safest.

    No step is negative, so a worse ratio never lowers a score.
    """

    indicators: tuple[Indicator, ...]
    # Each indicator's median among the peers.
    medians: tuple[float, ...]
    # The log odds that a bank with no points fails within a year; None unless the card is fitted.
    intercept: float | None = None
    # The failures that it was fitted to, or that were too few.
    failures: int = 0

    @property
    def median_points(self) -> pd.Series:
        """The points of the median value of each indicator."""
        return self.points(pd.DataFrame([self.medians], columns=names_of(self.indicators))).iloc[0]

    def points(self, banks: pd.DataFrame) -> pd.DataFrame:
        """Return each bank's points by indicator, given its `ratios`.

        A blank ratio takes the worst points, so that no bank gains by leaving a cell out. One that
        needs an earlier sheet takes the median's.
        """
        found = {}
        for each, median in zip(self.indicators, self.medians, strict=True):
            values = banks[each.name].fillna(median if each.looks_back else each.knots[-1])
            found[each.name] = each.points(values.to_numpy(float))
        return pd.DataFrame(found, index=banks.index)

    def scores(self, banks: pd.DataFrame) -> Floats:
        """Return each bank's total of points. Higher is worse."""
        # Column by column, so that equal banks have equal totals wherever they stand.
        return np.asarray(sum(column for _, column in self.points(banks).items()), float)

    def probabilities(self, banks: pd.DataFrame) -> Floats:
        """Return each bank's probability of failing within a year."""
        if self.intercept is None:
            raise ValueError("This scorecard is not fitted, and gives only scores.")
        found: Floats = expit(self.intercept + self.scores(banks))
        return found

    def summary(self) -> pd.DataFrame:
        """Return the whole card: the `points` at each `value` of each `indicator`."""
        rows = [
            (each.name, value, points)
            for each in self.indicators
            for value, points in zip(each.knots, np.cumsum([0, *each.steps]), strict=True)
        ]
        return pd.DataFrame(rows, columns=["indicator", "value", "points"])


def standard_scorecard(peers: pd.DataFrame) -> Scorecard:
    """The scorecard with Prudens's own points, for the indicators that the peers' `ratios` give.

    >>> from prudens.models.warning import ratios
    >>> banks = ratios(pd.DataFrame({"entity": ["A", "B", "C"], "date": "2010-12-31",
    ...     "total_assets": 100, "capital": [15, 10, 6]}))
    >>> standard_scorecard(banks).scores(banks).tolist()
    [0.75, 1.5, 3.5]
    """
    if peers.empty:
        raise ValueError("peers has no rows; give the ratios of at least one bank.")
    indicators = usable_indicators(peers)
    return Scorecard(indicators, tuple(peers[names_of(indicators)].median()))
