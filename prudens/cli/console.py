"""The two streams: results to standard output, everything else to standard error."""

import logging
import re
import sys
import textwrap

from rich.console import Console

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")
SEVERITY_STYLES = {"error": "bold red", "alert": "red", "warning": "yellow", "info": "dim"}

# Markup is off, since names and cells are the user's text.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def printable(text: str) -> str:
    """Replace the control characters, which a terminal would obey, with spaces."""
    return _CONTROL.sub(" ", text)


def say(text: str = "", style: str | None = None) -> None:
    out.print(printable(text), style=style, soft_wrap=True)


def explain(text: str, style: str | None = None) -> None:
    """Print a sentence, wrapped between words if the output is a terminal."""
    say(_wrapped(text, out), style)


def remark(text: str, style: str | None = "dim") -> None:
    err.print(_wrapped(printable(text), err), style=style, soft_wrap=True)


def warn(message: str) -> None:
    remark(f"Warning: {message}", "yellow")


def terminal_width() -> int | None:
    """Return the width to fit results to, or None if they go to a pipe or a file."""
    return out.width if out.is_terminal else None


def _wrapped(text: str, console: Console) -> str:
    if not console.is_terminal:
        return text
    # A path or an identifier stays in one piece, so that it can be copied.
    wrapper = textwrap.TextWrapper(
        console.width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(map(wrapper.fill, text.split("\n")))


class _Warnings(logging.Handler):
    """Prints each of Prudens's logged warnings once."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._shown:
            self._shown.add(message)
            warn(message)


def show_warnings() -> None:
    logger = logging.getLogger("prudens")
    logger.handlers, logger.propagate = [_Warnings()], False


def show_refusal(error: Exception) -> None:
    sys.stdout.flush()
    # Looked up by name: importing the class would load DuckDB for every refusal.
    faults: list[str] = getattr(error, "faults", [])
    if not faults:
        remark(f"Error: {error}", "red")
        return
    total: int = getattr(error, "total", len(faults))
    for fault in faults:
        remark(fault, None)
    unshown = f" ({total - len(faults):,} not shown)" if total > len(faults) else ""
    remark(f"Refused: {total:,} fault{'s' * (total > 1)}{unshown}. Nothing was stored.", "red")
