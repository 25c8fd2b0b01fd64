import re
from datetime import date, timedelta
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import BLUE, INK, ORANGE, Key
from prudens.report.charts.heat import heat_map
from prudens.report.charts.network import Link, Node, network
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis, as_floats, scale_for
from prudens.schemas.language import Language
from tests.pages import HOSTILE

EN = Language("en")
A, B, MARK = Key("a", BLUE), Key("b", ORANGE), Key("limit", INK, "tick")


def parsed(chart):
    assert not re.search(r"\b(nan|inf)\b", chart.svg)
    return ElementTree.fromstring(chart.svg)


def label_at(svg, label, axis):
    return next(float(each.get(axis)) for each in svg.iter("text") if each.text == label)


def lines(svg, colour=BLUE):
    paths = [each.get("d") for each in svg.iter("path") if each.get("stroke") == colour]
    return [np.array(path[1:].split(), float).reshape(-1, 2) for path in paths]


def test_bars_and_marks_stand_where_the_axis_says():
    svg = parsed(bars(EN, [Bar("x", {A: 20, B: 40}, marks={MARK: 100})], Axis("amount")))
    first, second, mark = ((float(r.get("x")), float(r.get("width"))) for r in svg.iter("rect"))
    found = [first[0], sum(first), second[0], sum(second), mark[0] + mark[1] / 2]
    # Coordinates are written to a tenth of a pixel.
    ticks = [label_at(svg, label, "x") for label in ("0", "20", "20", "60", "100")]
    assert found == pytest.approx(ticks, abs=0.2)


def test_a_line_passes_through_its_values_and_breaks_at_a_gap():
    series = Series("", [0, 1, 2, 3, 4], [0.1, 0.2, None, 0.4, 0.0])
    svg = parsed(plot(EN, [series], Axis("fraction"), Axis("count")))
    before, after = lines(svg)
    expected = [("0", "10%"), ("1", "20%"), ("3", "40%"), ("4", "0%")]
    places = [(label_at(svg, x, "x"), label_at(svg, y, "y")) for x, y in expected]
    assert np.vstack([before, after]) == pytest.approx(np.array(places), abs=0.1)


def test_thinning_a_long_line_keeps_a_spike_of_one_day():
    days = [date(2000, 1, 1) + timedelta(n) for n in range(5000)]
    values = np.full(5000, 50.0)
    values[[1234, 3777]] = 100, 0
    svg = parsed(plot(EN, [Series("", days, values)], Axis("amount")))
    (line,) = lines(svg)
    assert len(line) < 1000
    assert (line[:, 1].min(), line[:, 1].max()) == (
        label_at(svg, "100", "y"),
        label_at(svg, "0", "y"),
    )


@given(
    st.sampled_from(["amount", "fraction", "count"]),
    st.lists(st.floats(-1e13, 1e13), min_size=1, max_size=4),
    st.booleans(),
    st.booleans(),
)
def test_a_scale_holds_any_values(kind, values, from_zero, rounded):
    scale = scale_for(EN, Axis(kind, "", from_zero), as_floats(values), 5, rounded=rounded)
    slack = 1e-8 * (scale.high - scale.low)
    assert scale.low - slack <= min(values) <= max(values) <= scale.high + slack
    assert scale.low < scale.high
    assert len({label for _, label in scale.ticks}) == len(scale.ticks)


@given(st.lists(st.floats(-900, 0) | st.floats(-9, 0), min_size=1, max_size=3))
def test_a_logarithmic_scale_holds_any_probability(exponents):
    scale = scale_for(EN, Axis("exponent"), as_floats(exponents), 5)
    assert scale.low <= min(exponents) <= max(exponents) <= scale.high + 1e-12
    assert scale.high <= 0
    assert 2 <= len(scale.ticks) <= 8


@pytest.mark.parametrize("values", [[0.0, 0.0], [None, None], [5.0], [1e-310, 0.0], [-3.0, -3.0]])
@pytest.mark.parametrize("shape", ["line", "box"])
def test_flat_empty_and_single_series_are_drawn(values, shape):
    days = [date(2010, 3, 31), date(2010, 6, 30)][: len(values)]
    svg = parsed(plot(EN, [Series("s", days, values, shape=shape)], Axis("amount"), name_ends=True))
    assert "0" in [each.text for each in svg.iter("text")]


@pytest.mark.parametrize("name", HOSTILE.values())
def test_a_name_stays_text_in_every_kind_of_chart(name):
    key = Key(name, BLUE, "dot")
    charts = [
        bars(EN, [Bar(name, {key: 1}, name)], Axis("amount", name)),
        plot(EN, [Series(name, [0, 1], [1, 2])], Axis("amount"), Axis("count"), name_ends=True),
        heat_map(EN, [name], [name], {(name, name): 0.5}, 1),
        network([Node(name, 1, key, name), Node("z", 1, key, "")], [Link(name, "z", 1, key, name)]),
    ]
    for svg in map(parsed, charts):
        assert {each.tag for each in svg.iter()} <= {
            "svg",
            "text",
            "title",
            "rect",
            "path",
            "circle",
        }
        assert name in list(svg.itertext())


def test_long_names_that_differ_at_the_end_are_told_apart():
    names = [f"Banco Cooperativo de Ahorro y Crédito de la Región Noroeste {n}" for n in "AB"]
    svg = parsed(bars(EN, [Bar(name, {A: 1}) for name in names], Axis("amount"), 428))
    cut = {each.text: each[0].text for each in svg.iter("text") if len(each)}
    assert list(cut.values()) == names


@pytest.mark.parametrize("count", [2, 3, 5, 24])
def test_a_network_s_names_have_room_above_and_below(count):
    key = Key("", BLUE, "diamond")
    svg = parsed(network([Node(f"B{n}", 1, key, "") for n in range(count)], []))
    height = float(svg.get("viewBox").split()[-1])
    # A name is 14 pixels tall, and centred on its y.
    assert all(7 <= float(name.get("y")) <= height - 7 for name in svg.iter("text"))
