"""How a flow tells the terminal, if there is one, how far it is."""

from contextvars import ContextVar


class Listener:
    """Hears nothing. The command line puts its own in place."""

    def advance(self, activity: str, fraction_done: float) -> None:
        pass

    def warn(self, message: str) -> None:
        pass


_DEAF = Listener()
listener: ContextVar[Listener] = ContextVar("listener", default=_DEAF)
