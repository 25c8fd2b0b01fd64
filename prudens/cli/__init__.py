"""The command line. Commands import what they need when they run, so that `--help` is instant."""

import io
import os
import sys

from prudens.schemas.errors import PrudensError

__all__ = ["main"]


def main() -> None:
    from prudens.cli.app import app
    from prudens.cli.console import show_refusal, show_warnings

    for stream in (sys.stdout, sys.stderr):
        # Windows would otherwise write a pipe in its code page, and fail on other letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    show_warnings()
    try:
        app(prog_name="prudens")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except PrudensError as error:
        show_refusal(error)
        sys.exit(1)
    except Exception as error:
        from prudens.engine.faults import machine_fault

        if (known := machine_fault(error)) is None and not isinstance(error, OSError):
            raise
        show_refusal(known or error)
        sys.exit(1)
