"""What the stability functions return."""

import math
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats
from prudens.models._result import Result


@dataclass(frozen=True)
class JointDefault(Result):
    """A probability that may be too small for a float, so is kept as a logarithm.

    Attributes
    ----------
    log10
        Decimal logarithm of the probability; minus infinity if the event is impossible.
    relative_error
        Standard error over the probability; 0 where nothing was simulated.
    converged
        Whether that error is within the one sought.
    """

    log10: float
    relative_error: float = 0.0
    converged: bool = True

    _axes = {"": "probability se"}

    @classmethod
    def exactly(cls, probability: float) -> "JointDefault":
        return cls(math.log10(probability) if probability > 0 else -math.inf)

    @property
    def probability(self) -> float:
        return float(10.0**self.log10)

    @property
    def se(self) -> float:
        return self.probability * self.relative_error

    @property
    def log10_se(self) -> float:
        return self.relative_error / math.log(10)


@dataclass(frozen=True)
class Measures(Result):
    """The stability measures of one portfolio (Segoviano and Goodhart, 2009).

    *Given* entities are the members followed by the watchlist. Each ``*_se`` is a standard error,
    0 where nothing was simulated.

    Attributes
    ----------
    jpod
        Probability that every member defaults.
    bsi
        Defaults expected among the members, given at least one.
    pao
        For each given entity, the probability that at least one other member defaults.
    dependence
        Members by given entities: P(row defaults | column defaults).
    dependence_deviations
        Independent draws of the error in `dependence`, scaled so that their squares sum to its
        variance. They carry the error into any weighted sum; there are none if it is exact.
    subgroups
        The JPoD of each subgroup asked for, by its members' positions.
    converged
        Whether JPoD, BSI and every PAO reached the precision sought.
    """

    jpod: JointDefault
    bsi: float
    bsi_se: float
    pao: Floats
    pao_se: Floats
    dependence: Floats
    dependence_deviations: Floats
    subgroups: dict[tuple[int, ...], JointDefault]
    converged: bool

    _axes = {
        "given_entity": "pao pao_se",
        "entity given_entity": "dependence dependence_se",
        "": "jpod",
    }

    @property
    def dependence_se(self) -> Floats:
        return np.asarray(np.sqrt((self.dependence_deviations**2).sum(axis=0)))

    @property
    def relative_error(self) -> float:
        """The largest among JPoD, BSI and the PAOs."""
        errors = self.pao_se[self.pao > 0] / self.pao[self.pao > 0]
        return float(max(self.jpod.relative_error, self.bsi_se / self.bsi, errors.max(initial=0)))
