"""Stored correlations, as the matrix of a mixture of two runs' members."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from prudens.models._arrays import Floats
from prudens.models.merton.correlation import nearest_correlation
from prudens.report.causes import ROUNDING
from prudens.report.headlines import Headline
from prudens.report.results import Results
from prudens.report.rows import Tables
from prudens.report.view import GRAVE, Sign
from prudens.schemas.language import Language

Pairs = Mapping[tuple[str, str], float]


def stored_pairs(results: Results, table: str, column: str = "correlation") -> Pairs:
    cells = [results.table(table)[name].to_pylist() for name in ("entity", "other_entity", column)]
    return {(a, b): value for a, b, value in zip(*cells, strict=True) if value is not None}


def pairs_differ(before: Pairs, after: Pairs, *groups: Sequence[str]) -> bool:
    """Tell whether any correlation within a group differs, of those that both runs have."""
    wanted = {(a, b) for names in groups for a in names for b in names}
    return any(abs(before[p] - after[p]) > ROUNDING for p in wanted & before.keys() & after.keys())


def matrix_of(names: Sequence[str], pairs: Pairs, others: Pairs) -> Floats:
    """Return the names' matrix. What `pairs` lacks comes from `others`, and it is then repaired."""
    cells = [
        [1.0 if a == b else pairs[a, b] if (a, b) in pairs else others[a, b] for b in names]
        for a in names
    ]
    return nearest_correlation(np.array(cells)).matrix


def pd_headlines(results: Tables, *sources: str) -> Iterator[Headline]:
    for source in sources:
        for row in results.rows("pds", source=source):
            yield Headline(f"pd_{source}", "fraction", row.pd, subject=row.entity)


def placed_with(t: Language, results: Results, warned: set[str]) -> Iterator[Sign]:
    """Say how much is placed with each entity under warning, which also moves it up the list."""
    placed: dict[str, float] = defaultdict(float)
    for row in results.rows("counterparty_exposures"):
        placed[row.entity] += row.exposure
    for entity in warned & placed.keys():
        amount = t.number(placed[entity])
        yield Sign(entity, GRAVE, t("placements with it: {amount}", amount=amount))
