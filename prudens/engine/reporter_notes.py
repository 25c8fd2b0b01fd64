"""The notes on who is late, gone or merged, and whose amounts could not be converted."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import pandas as pd

from prudens.schemas.datasets import REPORTED
from prudens.schemas.notes import Note, listing
from prudens.schemas.periods import months_before
from prudens.schemas.reasons import data as reasons
from prudens.warehouse.endings import UNSUPERVISED
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import Layer

# Past this many, one note names them all.
_MOST_SINGLE_NOTES = 8
# How long a reporter that has dropped out, or ended, is still news.
_NEWS_MONTHS = 12
# A monthly average may be dated the first of its month.
_FRESH_RATE_DAYS = 31
_NOT_TO_DROP = {"currency", "group", "undrawn"}


def reporter_notes(data: Inputs, max_age_months: int) -> Iterator[Note]:
    for dataset in REPORTED:
        if data.layers[dataset]:
            yield from _too_old(data, dataset, max_age_months)
            yield from _late(data, dataset)
            yield from _ended(data, dataset)
            yield from _dropped_columns(data, dataset)
    since = months_before(data.as_of, _NEWS_MONTHS)
    ended = {n: e for n, e in data.ended.items() if e.day > since and e.event != UNSUPERVISED}
    if names := [f"{name} ({ending.day})" for name, ending in sorted(ended.items())]:
        yield reasons.LEFT_THE_SYSTEM.note("events", names=listing(names, 30))


def currency_notes(data: Inputs) -> Iterator[Note]:
    """Yield the notes on the currencies of the current snapshots."""
    currencies = data.currencies
    for dataset in REPORTED:
        batches = [layer.file.batch for layer in data.layers[dataset]]
        if not any(batch.currencies for batch in batches):
            continue
        reporters = data.reporters(dataset)
        # A counterparty's sheet is only held against its market value, which needs no rate.
        exempt = _listed_outsiders(data) if dataset == "balance_sheets" else set()
        for bank in sorted(reporters.unconverted.keys() - exempt):
            codes = list(filter(None, reporters.unconverted[bank]))
            reason = reasons.NO_RATE if codes else reasons.CURRENCY_BLANK
            yield reason.note(bank, dataset=dataset, names=listing(codes), base=currencies.base)
        days = {day for _, day in reporters.usable}
        for batch in batches:
            if len(batch.currencies) > 1 and "" in batch.currencies and currencies.is_guessed:
                yield reasons.CURRENCY_ASSUMED.note(dataset, base=currencies.base)
            for code, dated in batch.currencies.items() if currencies.converts(batch) else []:
                for day in sorted(days.intersection(dated)):
                    quoted, _ = currencies.quote(code, day) or (day, None)
                    if (day - quoted).days > _FRESH_RATE_DAYS:
                        yield reasons.OLD_RATE.note(code, day=day, quoted=quoted)


def _listed_outsiders(data: Inputs) -> set[str]:
    listed = data.query(f"SELECT DISTINCT entity FROM {data.view('equity_prices')}").fetchall()
    return {name for (name,) in listed} - _supervised(data) - data.latest_dates("loans").keys()


def _supervised(data: Inputs) -> set[str]:
    return {str(name) for name, mark in data.entities()["supervised"].dropna().items() if mark}


def _too_old(data: Inputs, dataset: str, months: int) -> Iterator[Note]:
    """A reporter that dropped out long ago is no warning, unless it shows other signs of life."""
    old = {
        name: day for name, day in data.latest_dates(dataset).items() if day < data.oldest_usable
    }
    if not old:
        return
    alive = _supervised(data).union(*(data.reporters(n).usable.values() for n in REPORTED))
    since = months_before(data.oldest_usable, _NEWS_MONTHS)
    # If nobody reports any more, it is the feed that has stopped.
    stopped = not data.reporters(dataset).usable
    news = [name for name, day in old.items() if stopped or day >= since or name in alive]
    if len(news) > _MOST_SINGLE_NOTES:
        yield reasons.MANY_TOO_OLD.note(
            dataset, count=len(news), months=months, names=listing(news)
        )
    else:
        for name in news:
            yield reasons.SNAPSHOT_TOO_OLD.note(name, dataset=dataset, day=old[name], months=months)
    if gone := sorted(old.keys() - set(news)):
        last = max(old[name] for name in gone)
        yield reasons.LONG_GONE.note(dataset, count=len(gone), day=last, names=listing(gone))


def _late(data: Inputs, dataset: str) -> Iterator[Note]:
    """A reporter is late if others have a newer snapshot, unless it publishes with a known lag."""
    reporters, usable = data.reporters(dataset), data.oldest_usable
    latest = {name: day for name, day in data.latest_dates(dataset).items() if day >= usable}
    newest = max(latest.values(), default=data.as_of)
    just_published = _published_this_quarter(data) if dataset == "balance_sheets" else set()
    late = {
        name: day for name, day in latest.items() if day < newest and name not in just_published
    }
    if len(late) > _MOST_SINGLE_NOTES:
        names, first = listing(list(late)), min(late.values())
        yield reasons.MANY_LATE.note(dataset, count=len(late), day=first, names=names)
    else:
        may_be_nil = dataset in ("placements", "interbank_exposures")
        reason = reasons.LATE_OR_NOTHING if may_be_nil else reasons.SNAPSHOT_LATE
        for name, day in late.items():
            yield reason.note(name, dataset=dataset, day=day, days=(data.as_of - day).days)
    on_time: dict[date, list[str]] = defaultdict(list)
    for name, day in latest.items():
        if day < data.as_of and name not in late:
            on_time[day].append(name)
    for day, alike in on_time.items():
        days = (data.as_of - day).days
        yield reasons.SNAPSHOT_AGE.note(dataset, day=day, days=days, names=listing(alike))
    recent = {name for name, day in reporters.last.items() if day >= usable}
    if absent := sorted(recent - latest.keys() - data.ended.keys()):
        yield reasons.NOT_IN_LATEST.note(dataset, day=newest, names=listing(absent))


def _published_this_quarter(data: Inputs) -> set[str]:
    sheets = data.snapshot("balance_sheets")
    recent = sheets["available_from"] > pd.Timestamp(months_before(data.as_of, 3))
    return set(sheets["entity"][recent])


def _dropped_columns(data: Inputs, dataset: str) -> Iterator[Note]:
    """Name a file in use that lacks a column which the last one before it gave for its banks."""
    layers, current = data.layers[dataset], data.reporters(dataset).usable.keys()

    def banks(layer: Layer) -> set[str]:
        if layer.dataset.additive:
            return {name for name, _ in layer.snapshots}
        seen = layer.file.batch.first_seen.items()
        return {data.spellings.entity(name) for name, day in seen if day <= data.as_of}

    def given(layer: Layer) -> set[str]:
        columns = _NOT_TO_DROP.intersection(layer.file.batch.reading.columns)
        return columns if layer.rates is not None else columns - {"currency"}

    for place, layer in enumerate(layers):
        if layer.dataset.additive and not layer.snapshots & current:
            continue
        before = (each for each in reversed(layers[:place]) if banks(each) & banks(layer))
        other = next(before, None) if any(map(given, layers[:place])) else None
        if other and (names := sorted(given(other) - set(layer.file.batch.reading.columns))):
            yield reasons.COLUMN_DROPPED.note(
                layer.file.name, names=listing(names), other=other.file.name
            )


def _ended(data: Inputs, dataset: str) -> Iterator[Note]:
    reporters, absorbed = data.reporters(dataset), defaultdict(list)
    for (name, _), bank in reporters.usable.items():
        if name != bank:
            absorbed[bank].append(name)
    for bank, names in absorbed.items():
        yield reasons.BOOK_CARRIED.note(bank, dataset=dataset, names=listing(names))
    if unused := [
        name
        for name, day in reporters.last.items()
        if name in data.ended and day >= max(data.ended[name].day, data.oldest_usable)
        if (name, day) not in reporters.held
    ]:
        yield reasons.REPORTED_AFTER_END.note(dataset, names=listing(unused))
