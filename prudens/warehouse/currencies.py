"""The rates at which amounts become the project's currency."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from prudens.schemas.currencies import currency_code, is_iso_code
from prudens.schemas.notes import listing
from prudens.schemas.periods import months_before
from prudens.schemas.records import Batch
from prudens.schemas.settings import Settings
from prudens.warehouse.layers import LayeredData, stacked_sql

_SHEETS = "balance_sheets"


@dataclass(frozen=True)
class Currencies:
    # The project's currency; empty if neither the settings nor the files say which it is.
    base: str
    # The currencies of the amounts that are added up or compared between banks.
    added: set[str]
    # By currency, the days and rates of its quotes, in order.
    quotes: Mapping[str, list[tuple[date, float]]]
    settings: Settings

    @property
    def is_guessed(self) -> bool:
        return bool(self.base and not self.settings.base_currency)

    def quote(self, code: str, day: date) -> tuple[date, float] | None:
        """Return the last quote up to a day, unless it is older than a snapshot may be."""
        if code in ("", self.base):
            return day, 1.0
        quotes = self.quotes.get(code, [])
        place = bisect_right(quotes, day, key=lambda quote: quote[0])
        oldest = months_before(day, max(1, self.settings.max_snapshot_age_months))
        return quotes[place - 1] if place and quotes[place - 1][0] >= oldest else None

    def converts(self, batch: Batch) -> bool:
        stated = batch.dataset not in self.settings.intake.already_converted
        return stated and not batch.currencies.keys() <= {"", self.base}

    def rates_for(self, batch: Batch, as_of: date) -> dict[str, dict[date, float]] | None:
        """Return the rates that are known for a file's amounts; None if it needs none."""
        if not self.converts(batch):
            return None
        return {
            code: {day: q[1] for day in days if day <= as_of and (q := self.quote(code, day))}
            for code, days in batch.currencies.items()
            if code
        }


def read_currencies(data: LayeredData, settings: Settings) -> Currencies:
    """Read the exchange rates and find the project's currency, from unconverted layers."""
    base = currency_code(settings.base_currency)
    if not (labels := _labels(data, data.layers)):
        return Currencies(base, set(), {}, settings)
    added = _labels(data, data.layers.keys() - {_SHEETS, *settings.intake.already_converted})
    if _labels(data, {_SHEETS} - set(settings.intake.already_converted)):
        # A listed entity's sheet may need no conversion: it is set against its own market value.
        unlisted = data.query(
            f"SELECT DISTINCT currency FROM ({stacked_sql(data.layers[_SHEETS])}) "
            f"ANTI JOIN {data.view('equity_prices')} USING (entity) WHERE currency NOT NULL"
        )
        added.update(code for (code,) in unlisted.fetchall())
    quotes = defaultdict(list)
    rates = f"SELECT currency, date, rate FROM {data.view('exchange_rates')} WHERE rate > 0"
    for code, day, rate in data.query(f"{rates} ORDER BY ALL").fetchall():
        quotes[code].append((day, rate))
    return Currencies(base or _only(added or labels), added, dict(quotes), settings)


def currency_conflicts(currencies: Currencies) -> Iterator[str]:
    """Yield the reasons to refuse files whose amounts could not be added up."""
    base, quotes, named = currencies.base, currencies.quotes, currencies.settings.base_currency
    rated = currencies.added & quotes.keys()
    lacking = sorted(filter(is_iso_code, currencies.added - {base, *quotes}))
    if not named and currencies.added and (not base or rated):
        yield (
            f"Amounts are stated in {listing(sorted(currencies.added))}. Name the project's "
            "currency in `base_currency` in prudens.toml, and give exchange_rates for each other "
            "one; or, if they are all in the project's already, set intake.already_converted."
        )
    elif lacking:
        given = f" It has {listing(sorted(quotes))}." if quotes else ""
        yield (
            f"Amounts are stated in {listing(lacking)}, for which exchange_rates has no "
            f"rate.{given} Give the {base} that one unit of each is worth; or, if the amounts are "
            f"in {base} "
            "already, set intake.already_converted."
        )
    elif named and (odd := [rate for _, rate in quotes.get(base, []) if rate != 1]):
        yield (
            f"exchange_rates gives {base}, which is the project's currency, a rate of {odd[0]:g}. "
            f"Give each other currency the {base} that one unit of it is worth."
        )


def _labels(data: LayeredData, datasets: Iterable[str]) -> set[str]:
    batches = (layer.file.batch for name in datasets for layer in data.layers[name])
    return {code for batch in batches for code in batch.currencies if code}


def _only(codes: set[str]) -> str:
    """Return the one currency, if there is one. Beside an ISO code, other labels are bad cells."""
    found = list(filter(is_iso_code, codes)) if len(codes) > 1 else list(codes)
    return found[0] if len(found) == 1 else ""
