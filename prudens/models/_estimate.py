"""The form in which simulated arrays are returned."""

from dataclasses import dataclass

from prudens.models._arrays import Floats
from prudens.models._result import Result


@dataclass(frozen=True)
class Estimate(Result):
    """Figures and their standard errors, in arrays of one shape. An error of 0 is exact."""

    value: Floats
    se: Floats

    _axes = {"...": "value se"}
