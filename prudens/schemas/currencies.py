"""The labels by which files and settings name currencies."""

from functools import cache

from prudens.schemas.names import fold

# Only signs and words that mean one currency everywhere: `$` and `pesos` do not.
_CODES = {
    **dict.fromkeys(("us$", "u$s", "u$", "usdollar", "usdollars", "dolaresusa"), "USD"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    "r$": "BRL",
    "$u": "UYU",
}


def currency_code(label: str) -> str:
    """Return the one spelling of a currency's label. A project may have labels of its own."""
    return _CODES.get(fold(label), fold(label).upper())


def is_iso_code(code: str) -> bool:
    return code in _iso_codes()


@cache
def _iso_codes() -> set[str]:
    from babel.numbers import list_currencies

    # XXX stands for no currency.
    return list_currencies() - {"XXX"}
