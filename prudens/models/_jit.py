"""One way to compile a kernel."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

_P = ParamSpec("_P")
_R = TypeVar("_R")


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    Never `parallel=True`: it aborts on hosts without OpenMP, and ignores seeds.
    """
    try:
        compiled = numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    return cast(Callable[_P, _R], compiled)
