"""CDS curves with a column for each tenor, as Markit, Datastream and Bloomberg give them."""

import re
from collections import defaultdict
from dataclasses import replace

from prudens.intake.formats.grid import Row
from prudens.intake.layouts.fields import tenor_of_field
from prudens.intake.layouts.layout import Layout, Series, is_ignored
from prudens.intake.layouts.long import Match, long_layout
from prudens.intake.source import Options
from prudens.schemas.datasets import CDS_SPREADS
from prudens.schemas.tenors import Tenor, find_tenor

# What follows the name of a senior contract, as in `ALFA BANK SNR MM14 E - CDS PREM. MID`.
_SENIOR_TERMS = re.compile(r" (?!.*\bSUB\b)(?:SNR|SEN|CDS)\b.*", re.IGNORECASE)


def tenors_across_layout(match: Match, head: list[Row], options: Options) -> Layout | None:
    """Return the layout of a long table whose spreads are headed `Spread1y`, `Spread5y`, etc."""
    if match.missing != ["spread_bp"] or {"spread_bp", "tenor_years"} & {*options.columns}:
        return None
    tenors = {
        place: years
        for place, label in enumerate(match.row.cells)
        if (years := tenor_of_field(label, options)) and not is_ignored(label, options)
    }
    if not tenors:
        return None
    # A column `Tenor` may name the most traded one, which is not that of every spread.
    claims = {name: places for name, places in match.claims.items() if name != "tenor_years"}
    first = Match(match.row, claims | {"spread_bp": [min(tenors)]}, [])
    layout = long_layout(first, head, CDS_SPREADS, options)
    places, constants = layout.series[0].places, layout.series[0].constants
    return replace(
        layout,
        name="long, tenors across",
        series=[
            Series(places | {"spread_bp": place}, constants | {"tenor_years": repr(years)})
            for place, years in tenors.items()
        ],
        ignored=[place for place in layout.ignored if place not in tenors],
    )


def with_tenors(layout: Layout, head: list[Row], options: Options) -> Layout:
    """Return a wide layout with the tenors taken out of its headers, if they make a curve.

    Where each entity has one tenor, its header stays its name, since aliases may point to it.
    """
    if options.dataset != CDS_SPREADS.name or any("entity" in s.places for s in layout.series):
        return layout
    found = [_tenor_of(series, layout, head) for series in layout.series]
    tenors: dict[str, set[float]] = defaultdict(set)
    for years, contract in filter(None, found):
        tenors[contract].add(years)
    if "tenor_years" not in options.constants and all(len(each) < 2 for each in tenors.values()):
        return layout
    short = {contract: _SENIOR_TERMS.sub("", contract) for contract in tenors}
    series = []
    for each, tenor in zip(layout.series, found, strict=True):
        if tenor:
            # Contracts that differ in currency or clause stay apart.
            alone = list(short.values()).count(short[tenor.rest]) == 1
            entity = short[tenor.rest] if alone else tenor.rest
            named = {"entity": entity, "tenor_years": repr(tenor.years)}
            each = replace(each, constants=each.constants | named | options.constants)
        series.append(each)
    return replace(layout, name="wide, by tenor", series=series)


def _tenor_of(series: Series, layout: Layout, head: list[Row]) -> Tenor | None:
    """Return a column's tenor, with the name of its contract."""
    name, place = series.constants.get("entity", ""), series.places.get("spread_bp")
    if place is None:
        return None
    if in_field := find_tenor(f"{layout.header.cell(place)} ".removeprefix(f"{name} ")):
        return Tenor(in_field.years, name)
    # Datastream's codes hide the tenor, which its row of names spells out.
    above = [row.cell(place) for row in head if row.line < layout.header.line]
    labels = [name, *(label for label in above if "CDS PREM" in label.upper())]
    return next((tenor for tenor in map(find_tenor, labels) if tenor and tenor.rest), None)
