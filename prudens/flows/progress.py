"""How a flow tells the terminal, if there is one, how far it is."""

from contextvars import ContextVar


class Listener:
    """A receiver of progress and warnings. This one ignores them; the command line sets its own."""

    def advance(self, activity: str, fraction_done: float) -> None:
        pass

    def warn(self, message: str) -> None:
        pass


_SILENT = Listener()
listener: ContextVar[Listener] = ContextVar("listener", default=_SILENT)
