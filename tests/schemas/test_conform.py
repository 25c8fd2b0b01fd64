"""The quick look at a result's cells lets through nothing that pandera would refuse."""

import math

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandera.errors import SchemaErrors

from prudens.schemas.errors import InvalidResult
from prudens.schemas.results.conform import validate
from prudens.schemas.table import Table, count, number, probability, text

NUMBERS = [0.0, 0.5, 1.0, -1e-300, 1 + 1e-15, math.inf, -math.inf, math.nan, None]


@pytest.mark.parametrize("optional", [False, True])
@pytest.mark.parametrize(
    ("column", "values"),
    [
        (number, NUMBERS),
        (probability, NUMBERS),
        (count, [0, 7, -1, None]),
        (lambda *names, **more: text(*names, "a", "b", **more), ["a", "b", "c", "", None]),
    ],
)
@settings(max_examples=30)
@given(data=st.data())
def test_a_table_is_refused_exactly_when_pandera_refuses_it(column, values, optional, data):
    table = Table("made_up", "", (column("cell", "", optional=optional),))
    cells = data.draw(st.lists(st.sampled_from(values), min_size=1, max_size=2))
    rows = pa.table({"cell": cells}, schema=table.arrow_schema)
    try:
        table.pandera_schema.validate(rows.to_pandas(), lazy=True)
    except SchemaErrors:
        with pytest.raises(InvalidResult, match="in made_up, cell fails"):
            validate(table, rows)
    else:
        validate(table, rows)


@pytest.mark.parametrize(
    ("column", "cell", "fault"),
    [
        (number("cell", ""), math.inf, "finite"),
        (number("cell", ""), None, "not_nullable"),
        (count("cell", ""), -1, "greater_than_or_equal_to(0)"),
        (probability("cell", "", optional=True), 1.5, "less_than_or_equal_to(1)"),
        (text("cell", "", "a", "b"), "c", "isin(('a', 'b'))"),
    ],
)
def test_a_refusal_names_the_check_that_failed(column, cell, fault):
    table = Table("made_up", "", (column,))
    with pytest.raises(InvalidResult) as refused:
        validate(table, pa.table({"cell": [cell]}, schema=table.arrow_schema))
    assert str(refused.value) == f"in made_up, cell fails {fault}"
