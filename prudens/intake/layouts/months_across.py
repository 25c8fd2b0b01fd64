"""One series, with a year in each row and its months or quarters across."""

import re

from prudens.intake.formats.grid import Row
from prudens.intake.layouts.headers import find_dated_rows
from prudens.intake.layouts.layout import Layout, Series, is_ignored, unread_places
from prudens.intake.layouts.wide import name_from_title, unknown_value, wide_value
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.schemas.datasets import Dataset


def months_across_layout(head: list[Row], dataset: Dataset, options: Options) -> Layout | None:
    table = find_dated_rows(head, options)
    if not table or not table.above or not table.rows:
        return None
    header = table.above[-1]
    parts = {
        place: label
        for place, label in enumerate(header.cells)
        if label and not label.isdigit() and readings(f"{label} 2000")
    }
    years = re.fullmatch(r"\d{4}", table.rows[0].cell(table.date_place))
    if not years or len(parts) < 2 or 2 * len(parts) <= len(table.labels(header)):
        return None
    value, notes = wide_value(dataset, options)
    if not value:
        raise unknown_value(dataset, header, "")
    unnamed = set(dataset.series_key) - {*options.constants}
    constants = {name: name_from_title(name, options) for name in unnamed} | options.constants
    series = [
        Series({"date": table.date_place, value: place}, constants, part_of_year=label)
        for place, label in parts.items()
        if not is_ignored(label, options)
    ]
    ignored = unread_places(header, {table.date_place, *parts}, options)
    return Layout("years down, their parts across", header, series, ignored, notes, sparse=True)
