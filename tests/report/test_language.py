import json
import math
import string
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prudens.engine.discovery import load_models
from prudens.schemas.language import Language, checked_locale
from prudens.schemas.reasons.data import SNAPSHOT_LATE
from prudens.tasks.credit.notes import CREDIT_SHORTFALL
from tools import catalogues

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


@pytest.mark.parametrize(
    ("given", "shown"),
    [("es", "1.234,5"), ("es_UY", "1.234,5"), ("es-mx", "1,234.5"), ("en_GB", "1,234.5")],
)
def test_a_locale_has_its_own_marks(given, shown):
    assert Language(checked_locale(given)).fixed(1234.5, 1) == shown


@pytest.mark.parametrize("given", ["pt_BR", "es_ZZZ", "../es", "", "español"])
def test_a_locale_with_no_catalogue_is_refused(given):
    with pytest.raises(ValueError, match="es_MX"):
        checked_locale(given)


def test_a_note_is_written_again_in_any_locale_from_its_values():
    note = SNAPSHOT_LATE.note("{1,5.0}", dataset="loans", day=date(2010, 6, 3), days=27, spare=1)
    assert json.loads(note.message_values) == {
        "subject": "{1,5.0}",
        "dataset": "loans",
        "day": "2010-06-03",
        "days": 27,
    }
    assert (EN.message(note), ES.message(note)) == (note.message, note.message_es)
    assert "{1,5.0} está atrasado en loans: se usa su informe del 03/06/2010" in note.message_es
    breach = CREDIT_SHORTFALL.breach("A", 1234.5, 1000, level=99.9, months=3)
    assert "cartera, 1.234,50 (99,9%" in breach.message_es
    assert "cartera, 1,234.50 (99.9%" in Language("es_MX").message(breach)


def test_a_share_below_one_is_nowhere_written_as_all():
    assert EN.percent(0.9996) == ">99.9%"
    assert EN("{share:.0%}, {share:.1%}, {share:.2%}", share=0.9996) == ">99.9%, >99.9%, 99.96%"
    assert EN("{share:.2%}", share=0.999999) == ">99.99%"
    assert EN("{share:.0%}", share=0.997) == "99.7%"
    assert EN("{share:.0%}", share=1.0) == "100%"


def test_the_catalogues_are_current():
    for path, text in catalogues.updated_catalogues().items():
        assert path.read_text(encoding="utf-8") == text, "run `python -m tools.catalogues`"


def test_every_text_is_translated_with_the_same_values():
    def fields(text):
        return {name for _, name, _, _ in string.Formatter().parse(text) if name}

    entries = [each for c in catalogues.read_catalogues("es").values() for each in c if each.id]
    assert len(entries) > 700
    for entry in entries:
        source, forms = (
            (entry.id[1], entry.string) if entry.pluralizable else (entry.id, [entry.string])
        )
        for form in forms:
            assert form, f"translate: {source}"
            assert fields(form) == fields(source), source


def test_every_table_s_description_is_translated():
    assert [name for name, each in load_models().tables.items() if ES(each.doc) == each.doc] == []
