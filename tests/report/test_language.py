import math
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prudens.schemas.language import Language

EN, ES = Language("en"), Language("es")


@pytest.mark.parametrize(
    ("value", "kind", "error", "english", "spanish"),
    [
        (1234567.8, "amount", None, "1,234,568", "1.234.568"),
        (-12.345, "amount", None, "−12.3", "−12,3"),
        (99.96, "amount", None, "100", "100"),
        (229.4, "amount", 1.2, "229 ± 2", "229 ± 2"),
        (1.512, "number", 0.0001, "1.51 ± 0.01", "1,51 ± 0,01"),
        (0.0, "amount", 0.25, "0.000 ± 0.250", "0,000 ± 0,250"),
        (0.00120065, "fraction", None, "0.120%", "0,120%"),
        (0.19, "fraction", 0.0012, "19.0% ± 0.2%", "19,0% ± 0,2%"),
        (0.99999, "fraction", None, ">99.9%", ">99,9%"),
        (1.0, "fraction", None, "100%", "100%"),
        (0.0, "fraction", None, "0%", "0%"),
        (3e-12, "fraction", None, "3.0×10⁻¹²", "3,0×10⁻¹²"),
        (math.log10(3.0308e-5), "exponent", None, "0.00303%", "0,00303%"),
        (-800 + math.log10(2.5), "exponent", None, "2.5×10⁻⁸⁰⁰", "2,5×10⁻⁸⁰⁰"),
        (-20.0, "exponent", 0.1, "(1.0 ± 0.3)×10⁻²⁰", "(1,0 ± 0,3)×10⁻²⁰"),
        (12345, "count", None, "12,345", "12.345"),
        (date(2010, 6, 3), "date", None, "2010-06-03", "03/06/2010"),
        (None, "amount", None, "–", "–"),
        ("1,5.0", "text", None, "1,5.0", "1,5.0"),
    ],
)
def test_each_language_has_its_own_forms(value, kind, error, english, spanish):
    assert (EN.show(value, kind, error), ES.show(value, kind, error)) == (english, spanish)


def test_a_column_s_decimals_hide_no_figure():
    shown = [EN.show(value, "amount", decimals=1) for value in (120.0, 0.004, -0.004, 0.0)]
    assert shown == ["120.0", "<0.1", "−0.00400", "0"]
    assert EN.percent(0.997, decimals=0) == "99.7%"


@given(st.floats(1e-6, 1e12), st.floats(1e-9, 0.5))
def test_a_figure_reads_back_and_its_error_is_never_understated(value, relative):
    for t, marks in ((EN, {ord(","): None}), (ES, {ord("."): None, ord(","): "."})):
        figure, error = map(float, t.number(value, value * relative).translate(marks).split(" ± "))
        # Three significant digits are within half a percent.
        assert figure == pytest.approx(value, rel=0.005)
        assert error >= value * relative * (1 - 1e-9)


def test_words():
    assert EN.long_day(date(2010, 6, 30)) == "30 June 2010"
    assert ES.long_day(date(2010, 6, 30)) == "30 de junio de 2010"
    assert (EN.banks(1), ES.banks(1500)) == ("1 bank", "1.500 bancos")
    assert (EN.horizon(3), ES.horizon(12)) == ("over 3 months", "a un año")
    assert EN.listing(list("ABC"), 2) == "A, B and C"
    assert ES.listing(list("ABCDE"), 2) == "A, B y 3 más"
    assert ES.level(0.999) == "99,9%"
