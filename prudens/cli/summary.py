"""Printing a run's summary."""

from rich.table import Table
from rich.text import Text

from prudens.cli.console import explain, out, printable, say
from prudens.engine.project import Project
from prudens.engine.results import load_results
from prudens.report.summary import Summary, summarise
from prudens.schemas.records import Run

_STYLES = {"plain": "", "good": "green", "bad": "red", "quiet": "dim"}
# Off a terminal there is no width to fit, and a wrapped line is harder to search.
_PIPED_WIDTH = 400


def print_summary(project: Project, run: Run) -> None:
    # It loads the report's templates, which a draft's summary does without.
    from prudens.engine.reporting import report_path

    print_parts(summarise(load_results(project, run)))
    if (report := report_path(project, run)).exists():
        say(f"\nReport: {report}")


def print_parts(summary: Summary) -> None:
    say(summary.title, "bold")
    explain(summary.subtitle, "dim")
    say()
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for part in summary.parts:
        grid.add_row(Text(part.heading), Text(printable("\n".join(part.lines)), _STYLES[part.tone]))
    options = out.options if out.is_terminal else out.options.update_width(_PIPED_WIDTH)
    for segments in out.render_lines(grid, options, pad=False):
        line = Text.assemble(*((piece.text, piece.style or "") for piece in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)
