"""Notes on data that passes validation and still looks wrong."""

from collections.abc import Iterator
from datetime import date
from statistics import median

from prudens.schemas.datasets import DATASETS
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons import plausibility as reasons
from prudens.warehouse import summaries
from prudens.warehouse.inputs import Inputs

# No bank's protection costs under a basis point, and not every bank's under five.
_LOWEST_SPREAD_BP, _LOWEST_USUAL_SPREAD_BP = 1.0, 5.0
# A slip of 1,000 times must show even in a name that trades at a third of its peers' level.
_TIMES_PEERS = 300
_HIGHEST_RATE = 0.3
_LEAST_VALUE_TO_ASSETS, _MOST_VALUE_TO_ASSETS = 0.002, 10
_JUMP = 10
_MOST_SINGLE_NOTES = 5

_BOOKS = {"loans": "balance", "balance_sheets": "total_assets", "placements": "amount"}
_NAMING = [name for name, dataset in DATASETS.items() if dataset.entity_columns]
# Where a dataset's names must be found for a model to use them together.
_PARTNERS = {
    "loans": ["balance_sheets"],
    "interbank_exposures": ["balance_sheets"],
    "equity_prices": ["balance_sheets"],
    "placements": ["cds_spreads", "entity_pds", "equity_prices", "entities"],
    "cds_spreads": [name for name in _NAMING if name != "cds_spreads"],
    "entity_pds": [name for name in _NAMING if name != "entity_pds"],
}


def implausible_data(data: Inputs) -> Iterator[Note]:
    if data.layers["cds_spreads"]:
        yield from _odd_spreads(data)
    if data.layers["rates"] and (found := summaries.latest_rate_beyond(data, _HIGHEST_RATE)):
        yield reasons.RATES_IN_PERCENT.note("rates", day=found[0], rate=found[1])
    if data.layers["equity_prices"] and data.layers["balance_sheets"]:
        ratio = summaries.market_value_to_assets(data)
        if ratio and not _LEAST_VALUE_TO_ASSETS < ratio < _MOST_VALUE_TO_ASSETS:
            yield reasons.MARKET_VALUES_OUT_OF_SCALE.note("equity_prices", ratio=ratio)
    for dataset, column in _BOOKS.items():
        if data.layers[dataset]:
            yield from _jumps(data, dataset, column)
    yield from _missing_banks(data)
    yield from _unmatched_names(data)


def _odd_spreads(data: Inputs) -> Iterator[Note]:
    ranges = summaries.spread_ranges(data)
    all_low = all(each.median < _LOWEST_USUAL_SPREAD_BP for each in ranges)
    if small := [each for each in ranges if all_low or each.lowest < _LOWEST_SPREAD_BP]:
        names, lowest = [each.entity for each in small], min(each.lowest for each in small)
        yield reasons.SPREADS_TOO_SMALL.note("cds_spreads", names=listing(names), lowest=lowest)
    sound = [each for each in ranges if each.median >= _LOWEST_SPREAD_BP]
    for each in sound:
        peers = median([other.median for other in sound if other is not each] or [each.median])
        if each.highest >= _TIMES_PEERS * peers:
            yield reasons.SPREADS_OUT_OF_LINE.note(
                each.entity, day=each.highest_on, spread=each.highest, times=each.highest / peers
            )


def _jumps(data: Inputs, dataset: str, column: str) -> Iterator[Note]:
    explained = {*data.ended, *(ending.successor for ending in data.ended.values())}
    jumps = [
        change
        for change in summaries.latest_changes(data, dataset, column)
        if change.day >= data.oldest_usable or data.as_of == date.max
        if change.reporter not in explained
        if 0 < _JUMP * min(change.before, change.after) <= max(change.before, change.after)
    ]
    if len(jumps) > _MOST_SINGLE_NOTES:
        names = listing([jump.reporter for jump in jumps])
        yield reasons.BOOKS_JUMPED.note(dataset, column=column, count=len(jumps), names=names)
        return
    for jump in jumps:
        yield reasons.BOOK_JUMPED.note(
            jump.reporter, dataset=dataset, column=column, **jump._asdict()
        )


def _missing_banks(data: Inputs) -> Iterator[Note]:
    histories = summaries.reporting_days(data, "loans")
    days = sorted({day for history in histories.values() for day in history})
    last = {bank: own[-1] for bank, own in histories.items() if bank not in data.ended}
    if len(days) > 1 and (gone := [bank for bank, day in last.items() if day == days[-2]]):
        yield reasons.MISSING_FROM_REGISTER.note("loans", day=days[-1], names=listing(gone))


def _unmatched_names(data: Inputs) -> Iterator[Note]:
    named = {dataset: summaries.entities_in(data, dataset) for dataset in _NAMING}
    for dataset, partners in _PARTNERS.items():
        present = [partner for partner in partners if named[partner]]
        if not named[dataset] or not present:
            continue
        own = summaries.counterparties(data) if dataset == "placements" else named[dataset]
        if unmatched := own.difference(data.ended, *(named[partner] for partner in present)):
            yield reasons.UNMATCHED_ENTITIES.note(
                dataset, others=" / ".join(present), names=listing(sorted(unmatched))
            )
