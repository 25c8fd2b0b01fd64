"""Vendors' fields, such as `Close/Last`: headers that name a kind of figure, not an entity."""

import re
import unicodedata
from functools import lru_cache

from prudens.intake.faults import quoted, refusal
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import figures
from prudens.intake.layouts.vocabulary import meanings, split_unit
from prudens.intake.source import Options
from prudens.schemas.datasets import CDS_SPREADS, DATASETS, MACRO_FACTORS
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.tenors import find_tenor

# A header is a field if it is made of these words alone. Every tenor counts as `5y`.
_QUOTE = {
    *("price", "prices", "precio", "preco", "px", "last", "close", "closing", "cierre", "ultimo"),
    *("fechamento", "adj", "adjusted", "ajustado", "mid", "settle", "settlement", "quote"),
}
_SIDE = {"bid", "ask", "offer", "compra", "venta"}
_NOT_THE_QUOTE = {
    *("open", "opening", "high", "low", "volume", "vol", "change", "chg", "var", "max", "min"),
    *("apertura", "abertura", "abrir", "maximo", "maxima", "minimo", "minima", "volumen"),
    *("variacion", "dividends", "splits", "gains", "turnover", "vwap"),
}
_SPREAD = {"spread", "spreads", "cds", "5y"}
# Never a bank's name, but a macroeconomic series may have no other.
_PLAIN = {"spread", "spreads", "cds", "yield", "rate", "value", "valor", "index", "level", "amount"}
_QUALIFIERS = {
    *("par", "senior", "snr", "sr", "sub", "flat", "composite", "net", "pct", "bp", "bps", "tr"),
    *("usd", "eur", "de", "official", "conv", "trade", "capital"),
}
_FIELD_WORDS = _QUOTE | _SIDE | _NOT_THE_QUOTE | {"5y"}
_KNOWN = _FIELD_WORDS | _PLAIN | _QUALIFIERS
_WORD = re.compile(
    r"\d+ ?(?i:years?|yr|y|anos?|months?|meses|m)(?![a-z])|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W_]"
)
_BAR = r"(?i:(?:adj[ ._]?)?close|adjusted|open|high|low|volume|bid|ask|mid|last)"
_JOINED = (
    re.compile(rf"(?P<field>{_BAR})[ ._|](?P<name>.+)"),
    re.compile(rf"(?P<name>.+?)[ ._|](?P<field>{_BAR})"),
)
_TUPLE = re.compile(r"\('(.*)', '(.*)'\)")

TICKER = re.compile("[A-Z]{1,4}|3M")
# The best rank of a header that the vocabulary lacks, and that is matched only by its words.
LIKELY = 8


@lru_cache(maxsize=1 << 14)
def _words(label: str) -> frozenset[str]:
    letters = unicodedata.normalize("NFKD", split_unit(label)[0])
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = _WORD.findall(re.sub(r"(?i)^\d\. |^stock (?=splits)", "", plain))
    return frozenset("5y" if w[0].isdigit() and not w.isdigit() else w.lower() for w in words)


def is_field(label: str, options: Options) -> bool:
    words = _words(label)
    telling = _FIELD_WORDS if options.dataset == MACRO_FACTORS.name else _FIELD_WORDS | _PLAIN
    return label.upper().startswith("PX_") or (words <= _KNOWN and bool(words & telling))


def are_fields(labels: list[str], options: Options) -> bool:
    """Tell whether a row's headers are fields for the most part."""
    known = {label: found for label in labels if (found := ranked_field(label, options))}
    if any(rank <= 0 for rank, _ in known.values()):
        return True
    # A rate has no name to be mistaken, and `value` may confirm that tenors are factors.
    named = options.dataset == MACRO_FACTORS.name and options.value
    if not known and (named or len(DATASETS[options.dataset].key) < 2):
        return False
    fields = {*known, *(label for label in labels if is_field(label, options))}
    return 2 * len(fields) > len(set(labels))


def check_names(names: list[str], line: int, options: Options) -> None:
    """Refuse a field among the names. LOW and BID are tickers too, which `value` confirms."""
    fields = [name for name in names if is_field(name, options)]
    tickers = all(map(TICKER.fullmatch, fields))
    if options.value and (tickers or options.dataset == MACRO_FACTORS.name):
        return
    if fields and not (tickers and len(fields) == 1 and len(names) > 2):
        raise refusal(
            f"{listing(list(map(quoted, fields)))} may say what a figure is, and not whose",
            "In [[sources]], leave it out with `ignore`, choose it with `columns`, or confirm "
            "with `value` that these are names",
            line,
        )


def ranked_field(label: str, options: Options) -> tuple[int, str] | None:
    """Return (rank, column) for the column of numbers that a header names, if any."""
    dataset = DATASETS[options.dataset]
    offers = [(-1, n) for n, header in options.columns.items() if fold(str(header)) == fold(label)]
    offers += [offer for offer in meanings(label, dataset) if offer[1] not in options.columns]
    return next((offer for offer in offers if dataset.column(offer[1]).kind == "number"), None)


def likely_field(label: str, options: Options) -> tuple[int, str] | None:
    """Return the column that an unlisted field, such as `Close/Last`, would fill, and its rank."""
    words, columns = _words(label), figures(DATASETS[options.dataset])
    column = columns[0] if len(columns) == 1 else "price"
    wanted = _QUOTE | _SIDE | (_SPREAD if column != "price" else set())
    if column not in columns or column in options.columns:
        return None
    if words <= _KNOWN - _NOT_THE_QUOTE and words & wanted:
        return LIKELY + bool(words & _SIDE), column
    return None


def tenor_of_field(label: str, options: Options) -> float | None:
    """Return the years of a field that is the CDS spread of one tenor, such as `Spread6m`."""
    tenor = find_tenor(label) if options.dataset == CDS_SPREADS.name else None
    return tenor.years if tenor and likely_field(label, options) == (LIKELY, "spread_bp") else None


def split_labels(row: Row, labels: list[str], options: Options) -> tuple[Row, Row] | None:
    """Return the names and the fields of headers that hold both, such as `AAA.Close`."""
    pairs = [_TUPLE.fullmatch(label) for label in labels]
    if labels and all(pairs):
        parts = {pair[0]: (pair[1], pair[2]) for pair in pairs if pair}
        if are_fields([first for first, _ in parts.values()], options):
            parts = {label: (name, field) for label, (field, name) in parts.items()}
        return _two_rows(row, parts)
    if any(is_field(label, options) for label in labels):
        return None
    for pattern in _JOINED:
        found = {x: (m["name"], m["field"]) for x in labels if (m := pattern.fullmatch(x))}
        # With one field, the whole header serves as a name, unless the field says `price`.
        several = len({field for _, field in found.values()}) > 1
        priced = "price" in DATASETS[options.dataset].names
        if found and len(found) == len(set(labels)) and (several or priced):
            return _two_rows(row, found)
    return None


def _two_rows(row: Row, parts: dict[str, tuple[str, str]]) -> tuple[Row, Row]:
    names, fields = zip(*(parts.get(cell, ("", cell)) for cell in row.cells), strict=True)
    return Row(row.line, list(names)), Row(row.line, list(fields))
