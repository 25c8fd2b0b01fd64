"""Who reports in a dataset of snapshots, and which snapshots count on a run's date."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from prudens.schemas.datasets import Dataset
from prudens.warehouse.endings import holders
from prudens.warehouse.layers import Snapshot, rows_of

if TYPE_CHECKING:
    from prudens.warehouse.inputs import Inputs


@dataclass(frozen=True)
class Reporters:
    # The date of the last snapshot of everyone who has ever reported.
    last: dict[str, date]
    # Those snapshots that no ending has cancelled, each with the bank whose it now is.
    held: dict[Snapshot, str]
    # Those of them that are not too old.
    usable: dict[Snapshot, str]
    # The banks that hold amounts in a currency with no rate, each with those currencies. An empty
    # label stands for empty cells in a snapshot whose other cells spell out the project's currency.
    unconverted: dict[str, list[str]]


def find_reporters(data: Inputs, dataset: Dataset) -> Reporters:
    if dataset.additive:
        last = dict(sorted(set().union(*(layer.snapshots for layer in data.layers[dataset.name]))))
    else:
        sql = f"SELECT {dataset.reporter}, max(date) FROM {data.view(dataset.name)}"
        last = dict(data.query(f"{sql} GROUP BY 1 ORDER BY 1").fetchall())
    since = max(last.values()) if last and dataset.name in data.whole_system else date.min
    held = holders(data.ended, {name: day for name, day in last.items() if day >= since})
    usable = {each: bank for each, bank in held.items() if each[1] >= data.oldest_usable}
    return Reporters(last, held, usable, _unconverted(data, dataset, usable))


def _unconverted(
    data: Inputs, dataset: Dataset, usable: dict[Snapshot, str]
) -> dict[str, list[str]]:
    currencies, days = data.currencies, {day for _, day in usable}
    # The files' own index mostly spares a scan of the register.
    if not data.converts(dataset.name) or all(
        code and currencies.quote(code, day)
        for layer in data.layers[dataset.name]
        for code, dated in layer.file.batch.currencies.items()
        for day in days.intersection(dated)
    ):
        return {}
    labels = data.query(
        f"SELECT {dataset.reporter}, date, list(DISTINCT coalesce(currency, '')) "
        f"FROM ({rows_of(dataset, data.view(dataset.name), usable)}) GROUP BY ALL"
    )
    found: dict[str, set[str]] = defaultdict(set)
    for name, day, codes in labels.fetchall():
        found[usable[name, day]].update(c for c in codes if not currencies.quote(c, day))
        if currencies.base and {"", currencies.base} <= set(codes):
            found[usable[name, day]].add("")
    return {name: sorted(codes) for name, codes in sorted(found.items()) if codes}
