"""The paths of the credit cycle on which capital is projected."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from prudens.models._arrays import Floats
from prudens.models.outlook import Severity
from prudens.models.solvency.losses import LEAD


@dataclass(frozen=True)
class Future:
    """Paths of the cycle, from the outlook. Arrays are paths by quarters, `LEAD` beyond the end."""

    hazards: Floats
    # The hazard of the system's mix of ratings.
    common: Floats
    severity: Severity
    usual_lgd: float = 1.0
    moves: Floats | None = None
    months: int = 3

    @classmethod
    def calm(cls, quarters: int) -> "Future":
        """Return one path, with no ratings, on which nothing moves."""
        ones = np.ones((1, quarters + LEAD))
        state = Severity(0 * ones[:, :1], *[ones[:, :1]] * 3)
        return cls(ones[..., None][..., :0], ones, state)

    @cached_property
    def baseline(self) -> "Future":
        """The median of the paths, quarter by quarter."""

        def median(values: Floats) -> Floats:
            return np.median(values, axis=0, keepdims=True) if values.size else values[:1]

        # The slope is highest in the middle, so its own median is no path's.
        drawn = self.severity.averaged(np.ones(self.common.shape))
        middle = np.argsort(drawn.intercept + drawn.slope / 2, axis=0)[len(self.common) // 2]
        line = drawn.intercept[middle], drawn.slope[middle]
        state = Severity(*line, median(drawn.mortgages), median(drawn.other))
        return replace(
            self, hazards=median(self.hazards), common=median(self.common), severity=state
        )

    @cached_property
    def multiples(self) -> Floats:
        """The common hazard of each path over the baseline's."""
        return self.common / self.baseline.common
