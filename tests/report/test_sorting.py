"""The order by value that a table hands to the page."""

from datetime import date

import pytest

from prudens.report.blocks import Text
from prudens.report.sorting import ranks
from prudens.schemas.language import Language

LOCALES = list(map(Language, ("en", "es", "es_MX")))


@pytest.mark.parametrize("t", LOCALES, ids=lambda t: t.code)
def test_cells_that_a_view_wrote_itself_are_read_in_their_locale(t):
    rising = [
        t.number(-1234.5),
        t.percent(-0.5),
        t.percent(0),
        t.tiny_percent(-900),
        t.tiny_percent(-800, 0.1),
        t.percent(3e-12),
        f"{t.percent(0.002)} – {t.percent(0.9)}",
        t.percent(0.1, 0.01),
        t.percent(0.99999),
        Text(f"▲ {t.number(9.5)}"),
        "10 / 40",
        t.number(999),
        t.number(1234567),
    ]
    assert ranks(t, rising[::-1], "number") == list(range(len(rising)))[::-1]


def test_stored_values_are_ranked_past_the_digits_shown():
    t = LOCALES[1]
    assert ranks(t, [1.0002, None, 1.0001, "not tested", 1.0002], "amount") == [1, None, 0, None, 1]
    assert ranks(t, [-800.0, -900.0], "exponent") == [1, 0]
    assert ranks(t, [date(2010, 1, 31), date(2010, 2, 1)], "date") == [0, 1]
    assert ranks(t, ["2", "10"], "text") == [None, None]
