"""The first page's figures: those that the models put in the lead, and then each model's first."""

from collections.abc import Iterator
from statistics import median

from prudens.report.blocks import Text, Tile, Tiles, Tone
from prudens.report.context import ReportContext
from prudens.report.measures import Measure, system_measures
from prudens.report.view_parts import ASSET_QUALITY, CAPITAL, OTHER
from prudens.report.words import STATUSES, model_title, status_of

_MOST_LEADING = 5


def front_figures(report: ReportContext) -> list[list[Tiles]]:
    """Return the first page's tiles: leading cards, other models' rows, and absent models."""
    t, results = report.t, report.results
    models = sorted(results.models, key=results.lead_place)
    whole = {model: system_measures(t, results, model) for model in models}

    def card(measure: Measure) -> Tile:
        return report.tile(measure, Text(measure.label, link=measure.model))

    placed = [
        (place, card(measure))
        for model, found in whole.items()
        for measure in found
        if (place := results.view(model).leads.get(measure.name)) is not None
    ]
    placed += _medians(report, [place for place, _ in placed])
    cards = [tile for _, tile in sorted(placed, key=lambda pair: pair[0])][:_MOST_LEADING]
    rows, absent = [], []
    for model, found in whole.items():
        title = model_title(t, results, model)
        if not results.done(model):
            absent.append(_absent(report, model))
        elif found and (first := card(found[0])) not in cards:
            if len(cards) < _MOST_LEADING:
                cards.append(first)
            else:
                rows.append(report.tile(found[0], Text(title, link=model)))
    blocks = Tiles(cards), Tiles(rows, "rows"), Tiles(absent, "brief")
    return [[each] if each.tiles else [] for each in blocks]


def _medians(report: ReportContext, taken: list[int]) -> Iterator[tuple[int, Tile]]:
    """Where no model has a figure of a topic for the system, give that of the median bank."""
    t = report.t
    for topic in (range(CAPITAL, ASSET_QUALITY), range(ASSET_QUALITY, OTHER)):
        column = next((each for each in report.bank_columns if each.place in topic), None)
        if column is None or any(place in topic for place in taken):
            continue
        if values := [each for each in column.values.values() if isinstance(each, int | float)]:
            meaning = t("median of {banks}", banks=t.banks(len(values)))
            label = Text(column.header, link="risk")
            yield column.place, Tile(label, t.show(median(values), column.kind), meaning)


def _absent(report: ReportContext, model: str) -> Tile:
    t, results = report.t, report.results
    status = status_of(results, model)
    tone: Tone = "bad" if status == "failed" else "quiet"
    return Tile(
        Text(model_title(t, results, model)), t(STATUSES[status]), "", tone=tone, name=model
    )
