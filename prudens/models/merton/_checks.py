"""Refusing bad arguments in one voice."""

import numpy as np
from numpy.typing import ArrayLike


def require(name: str, values: ArrayLike, valid: ArrayLike, remedy: str) -> None:
    """Raise on the first of `values` that is not `valid`."""
    if not np.all(valid):
        bad = np.asarray(values)[~np.asarray(valid)].flat[0]
        raise ValueError(f"{name} holds {bad}; {remedy}.")
