"""The paths of the credit cycle on which capital is projected."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from prudens.models._arrays import Floats
from prudens.models.outlook import Severity
from prudens.models.solvency.losses import LEAD


@dataclass(frozen=True)
class Future:
    """Paths of default rates and recoveries, as the outlook draws them.

    Arrays begin with paths by quarters, and run `LEAD` quarters beyond the projection's end.
    """

    # Paths by quarters by ratings: yearly hazards of default.
    hazards: Floats
    # The hazard of the system's mix of ratings.
    common: Floats
    severity: Severity
    # The register's mean unsecured LGD, from which `severity` was drawn.
    usual_lgd: float = 1.0
    # The migration between ratings every `months`, as `default_rates` takes it.
    moves: Floats | None = None
    months: int = 3

    @classmethod
    def calm(cls, quarters: int) -> "Future":
        """Return a single path with no ratings, and with a constant hazard and recoveries."""
        ones = np.ones((1, quarters + LEAD))
        state = Severity(0 * ones[:, :1], *[ones[:, :1]] * 3)
        return cls(ones[..., None][..., :0], ones, state)

    @cached_property
    def baseline(self) -> "Future":
        """The median of the paths, quarter by quarter."""

        def median(values: Floats) -> Floats:
            return np.median(values, axis=0, keepdims=True) if values.size else values[:1]

        # The LGD's slope peaks in middling years, so its median would match no path. Both it and
        # the intercept are taken from the path whose LGD is the median.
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
