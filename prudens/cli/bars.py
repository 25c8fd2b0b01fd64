"""Showing a command's progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

from prudens.cli.console import err, printable, remark


@contextmanager
def bars() -> Iterator[Callable[[str, float], None]]:
    """Yield a function that shows a bar for each activity; off a terminal, a line as each ends."""
    tasks: dict[str, TaskID] = {}
    quarters_told: dict[str, int] = {}

    def move_bar(activity: str, fraction_done: float) -> None:
        if activity not in tasks:
            tasks[activity] = display.add_task(printable(activity), total=1)
        display.update(tasks[activity], completed=fraction_done, visible=fraction_done < 1)

    def print_line(activity: str, fraction_done: float) -> None:
        quarters = int(4 * fraction_done)
        if quarters > quarters_told.get(activity, 0) and (quarters == 4 or activity == "periods"):
            quarters_told[activity] = quarters
            remark(f"{activity}: {'finished' if quarters == 4 else f'{fraction_done:.0%}'}")

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
    with Progress(
        *columns,
        TimeElapsedColumn(),
        console=err,
        transient=True,
        disable=not err.is_terminal,
        redirect_stdout=False,
    ) as display:
        yield move_bar if err.is_terminal else print_line
