"""Each model's section for the board, and its section of the annex."""

from dataclasses import replace

from prudens.report.blocks import Block, Prose, Section
from prudens.report.context import ReportContext
from prudens.report.paper import pages, section_height
from prudens.report.sections.plain import plain_section
from prudens.report.words import model_title

# The board's part has at most ten pages, of which one is the first page.
_MOST_PAGES = 9


def model_sections(report: ReportContext) -> tuple[list[Section], list[Section]]:
    """Return the board's sections and the annex's, which take what the board has no room for."""
    t, results = report.t, report.results
    models = [m for m in results.models if results.done(m) and not results.view(m).idle(t, results)]
    models.sort(key=results.lead_place)
    declared = {model: _declared(report, model) for model in models}
    titles = {model: model_title(t, results, model) for model in models}
    board = _fitted([Section(model, titles[model], declared[model][0]) for model in models])
    annex = []
    for place, section in enumerate(board):
        wanted, detail = declared[section.anchor]
        rest = [*wanted[len(section.blocks) :], *(b for b in detail if b not in wanted)]
        if rest:
            # Where the board has nothing of a model, links to it lead to the annex.
            anchor = f"{section.anchor}-annex" if section.blocks else section.anchor
            annex.append(Section(anchor, section.title, rest))
            board[place] = replace(section, continued=anchor)
    return [section for section in board if section.blocks], annex


def _declared(report: ReportContext, model: str) -> tuple[list[Block], list[Block]]:
    view = report.results.view(model)
    board: list[Block] = list(view.board(report) if view.board else report.tiles(model))
    detail = list(view.section(report) if view.section else plain_section(report, model))
    if not (board or detail):
        text = report.t("The model ran, but the data gave it no figure to show. The notes say why.")
        board = [Prose(text, "warn")]
    return board, detail


def _fitted(board: list[Section]) -> list[Section]:
    """Drop the tallest section's last block until the board's part fits its pages.

    The first section may be twice as tall as the others.
    """
    board = list(board)
    while pages([section for section in board if section.blocks]) > _MOST_PAGES:
        heights = [section_height(each) if each.blocks else 0 for each in board]
        heights[0] /= 2
        tallest = heights.index(max(heights))
        board[tallest] = replace(board[tallest], blocks=board[tallest].blocks[:-1])
    return board
