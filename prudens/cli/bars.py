"""Showing a command's progress."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

from prudens.cli.console import err, printable, remark


class Bars:
    """A bar for each activity under way; off a terminal, a line as each ends."""

    def __init__(self, display: Progress) -> None:
        self._display = display
        self._bars: dict[str, TaskID] = {}
        self._quarters: dict[str, int] = {}

    def advance(self, activity: str, fraction_done: float) -> None:
        if err.is_terminal:
            if activity not in self._bars:
                self._bars[activity] = self._display.add_task(printable(activity), total=1)
            bar = self._bars[activity]
            self._display.update(bar, completed=fraction_done, visible=fraction_done < 1)
            return
        quarters = int(4 * fraction_done)
        if quarters > self._quarters.get(activity, 0) and (quarters == 4 or activity == "periods"):
            self._quarters[activity] = quarters
            remark(f"{activity}: {'finished' if quarters == 4 else f'{fraction_done:.0%}'}")


@contextmanager
def bars() -> Iterator[Bars]:
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
    with Progress(
        *columns,
        TimeElapsedColumn(),
        console=err,
        transient=True,
        disable=not err.is_terminal,
        redirect_stdout=False,
    ) as display:
        yield Bars(display)
