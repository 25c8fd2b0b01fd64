"""Default cohorts of any frequency, as defaults and loan-years at risk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import checked, require
from prudens.models._result import Result
from prudens.models.outlook._process import Spans

# Older cohorts say little of today's borrowers, and cost time.
_MOST_MONTHS = 360


@dataclass(frozen=True)
class History(Result):
    """The defaults, and the loan-years at risk (`exposure`), as spans of months by ratings."""

    spans: Spans
    defaults: Floats
    exposure: Floats

    _axes = {"period rating": "defaults exposure", "": "years"}

    @property
    def years(self) -> float:
        return float((self.spans.end - self.spans.start).sum() / 12)

    def blocks(self, months: int) -> tuple[Spans, Floats]:
        """Group the spans into blocks of about `months`, counted back from the last.

        Return the blocks, and a matrix of blocks by spans that sums values into them.
        """
        return _blocks(self.spans.start, self.spans.end, months)


def _blocks(start: Floats | Ints, end: Floats | Ints, months: int) -> tuple[Spans, Floats]:
    block = -((end[-1:] - end + 1e-6) // months)
    summing = np.unique(block)[:, None] == block
    last = np.array([round(end[row].max()) for row in summing], np.int64)
    first = np.array([round(start[row].min()) for row in summing], np.int64)
    return Spans(np.minimum(first, last - 1), last), summing.astype(float)


def cohort_history(
    loans: ArrayLike, defaults: ArrayLike, months: float, ends: ArrayLike | None = None
) -> History:
    """The history of cohorts that last `months` each, given as periods by ratings.

    `ends` are the months in which they end, in order, with today as 0. By default they follow one
    another up to today. A cohort's hazard is -ln(1 - default rate) a period. Cohorts shorter than
    a quarter are summed into quarters, and those over thirty years old are dropped.

    >>> history = cohort_history(loans=[1000] * 6, defaults=[2, 1, 3, 4, 2, 4], months=1)
    >>> history.spans.end, history.defaults.ravel(), history.exposure.ravel().round()
    (array([-3,  0]), array([ 6., 10.]), array([250., 250.]))
    """
    performing, defaulted = (
        counts[:, None] if counts.ndim == 1 else counts
        for counts in (checked("loans", loans), checked("defaults", defaults))
    )
    end = months * np.arange(1.0 - len(performing), 1) if ends is None else np.array(ends, float)
    if performing.shape != defaulted.shape or end.shape != performing.shape[:1]:
        raise ValueError("loans, defaults and ends differ in shape; give each a row a period.")
    require("months", months, months > 0, "give the length of a period")
    require("defaults", defaulted, defaulted <= performing, "give no more than the loans")
    require("ends", end, np.diff(end, append=0.5) > 0, "give rising months, none after 0")
    kept = (performing.sum(axis=1) > 0) & (end > end[-1:] - _MOST_MONTHS)
    performing, defaulted, end = performing[kept], defaulted[kept], end[kept]
    # A cohort that defaults whole would have an infinite hazard, so half a loan survives.
    rate = defaulted / np.maximum(performing, defaulted + 0.5)
    at_risk = np.divide(defaulted, -np.log1p(-rate), out=performing.copy(), where=rate > 0)
    spans, summing = _blocks(end - months, end, 3)
    return History(spans, summing @ defaulted, summing @ at_risk * months / 12)
