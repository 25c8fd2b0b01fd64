"""Who reports in a dataset of snapshots, and which snapshots count on a run's date."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from prudens.schemas.datasets import Dataset
from prudens.warehouse.currencies import Currencies
from prudens.warehouse.endings import Ending, holders
from prudens.warehouse.layers import LayeredData, Snapshot, rows_of


@dataclass(frozen=True)
class Reporters:
    # The date of the last snapshot of everyone who has ever reported.
    last: dict[str, date]
    # Those snapshots that no ending has cancelled, each with the bank that now holds it.
    held: dict[Snapshot, str]
    # Those of them that are not too old.
    usable: dict[Snapshot, str]
    # The banks that hold amounts in a currency with no rate, each with those currencies. An empty
    # label stands for empty cells in a snapshot whose other cells spell out the project's currency.
    unconverted: dict[str, list[str]]


def find_reporters(
    data: LayeredData,
    dataset: Dataset,
    *,
    ended: dict[str, Ending],
    currencies: Currencies,
    oldest_usable: date,
    whole_system: bool,
) -> Reporters:
    """With `whole_system`, only those who are in the dataset's latest snapshot still report."""
    if dataset.additive:
        last = dict(sorted(set().union(*(layer.snapshots for layer in data.layers[dataset.name]))))
    else:
        sql = f"SELECT {dataset.reporter}, max(date) FROM {data.view(dataset.name)}"
        last = dict(data.query(f"{sql} GROUP BY 1 ORDER BY 1").fetchall())
    since = max(last.values()) if last and whole_system else date.min
    held = holders(ended, {name: day for name, day in last.items() if day >= since})
    usable = {each: bank for each, bank in held.items() if each[1] >= oldest_usable}
    return Reporters(last, held, usable, _unconverted(data, dataset, usable, currencies))


def _unconverted(
    data: LayeredData, dataset: Dataset, usable: dict[Snapshot, str], currencies: Currencies
) -> dict[str, list[str]]:
    days = {day for _, day in usable}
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
