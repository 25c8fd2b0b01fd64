"""One way to compile a kernel, and to keep what is compiled."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba
import numpy
import scipy
from numba.core import caching

_P = ParamSpec("_P")
_R = TypeVar("_R")
_MODELS = Path(__file__).parent
# An import that names no one part of this package captures "", which stands for all of it.
_IMPORT = re.compile(rb"^ *(?:from|import) (?:\.|prudens\.models\.?(\w*))", re.MULTILINE)


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    Never `parallel=True`: it aborts on hosts without OpenMP, and ignores seeds.
    """
    usual, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, _LOCATORS
    try:
        compiled = numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual
    return cast(Callable[_P, _R], compiled)


@cache
def _sources(part: str) -> tuple[bytes, set[str]]:
    """Return the hash of one folder or module of this package, and the parts that it imports."""
    files = sorted([*(_MODELS / part).rglob("*.py"), *_MODELS.glob(f"{part}.py")])
    text = b"".join(file.name.encode() + b"\n" + file.read_bytes() for file in files)
    return hashlib.sha256(text).digest(), {name.decode() for name in _IMPORT.findall(text)}


@cache
def _stamp(file: str) -> str:
    """Hash all the source that a file's kernels can call, or take constants from."""
    path = Path(file).relative_to(_MODELS)
    hashed = hashlib.sha256(f"{path.as_posix()} {numpy.__version__} {scipy.__version__}".encode())
    parts = [path.parts[0].removesuffix(".py")]
    for part in parts:
        digest, imported = _sources(part)
        hashed.update(digest)
        parts += sorted(imported.difference(parts))
    return hashed.hexdigest()[:24]


class _StampedByImports:
    """Numba stamps a kernel by its own file alone, and so misses a change in one that it calls."""

    _py_file: str

    def get_source_stamp(self) -> str:
        return _stamp(self._py_file)

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        """Name the folder by the source, not by its path, so that equal copies share it."""
        return f"prudens-{_stamp(py_file)}"


class _InChosenFolder(_StampedByImports, caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Keeps kernels in `NUMBA_CACHE_DIR`."""


class _BesideSource(_StampedByImports, caching.InTreeCacheLocator):  # type: ignore[misc]
    """Keeps kernels in `__pycache__`."""


class _InUserFolder(_StampedByImports, caching.UserWideCacheLocator):  # type: ignore[misc]
    """Keeps kernels in the user's cache folder."""


_LOCATORS = ",".join(
    f"{__name__}.{each.__name__}" for each in (_InChosenFolder, _BesideSource, _InUserFolder)
)
