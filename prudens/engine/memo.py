"""Doing a costly, pure calculation once for all the periods and portfolios that need it."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, ParamSpec, TypeVar, cast

_P = ParamSpec("_P")
_R = TypeVar("_R")
_MOST_KEPT = 2048


@dataclass
class _Slot:
    lock: Lock = field(default_factory=Lock)
    value: Any = None
    filled: bool = False


_slots: OrderedDict[bytes, _Slot] = OrderedDict()
_slots_lock = Lock()


def memoised(function: Callable[_P, _R], /, *args: _P.args, **kwargs: _P.kwargs) -> _R:
    """Call a module-level function, or return what an equal call in this process returned.

    For small results that nobody changes. Nothing is kept on disk, so `reproduce` recomputes.
    """
    key = hashlib.sha256(pickle.dumps((function, args, kwargs), protocol=4)).digest()
    with _slots_lock:
        slot = _slots.setdefault(key, _Slot())
        _slots.move_to_end(key)
        if len(_slots) > _MOST_KEPT:
            _slots.popitem(last=False)
    with slot.lock:
        if not slot.filled:
            slot.value, slot.filled = function(*args, **kwargs), True
    return cast(_R, slot.value)
