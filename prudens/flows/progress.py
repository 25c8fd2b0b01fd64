"""How a flow tells the terminal, if there is one, how far it is."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple


class Listener(NamedTuple):
    """Where progress and warnings go. By default nowhere; the command line sets its own."""

    advance: Callable[[str, float], None] = lambda activity, fraction_done: None
    warn: Callable[[str], None] = lambda message: None


_SILENT = Listener()
listener: ContextVar[Listener] = ContextVar("listener", default=_SILENT)
