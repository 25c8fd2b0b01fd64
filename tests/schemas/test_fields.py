"""The result tables agree with the dictionary of columns."""

from dataclasses import replace

from prudens.schemas.results import COMMON_TABLES
from prudens.schemas.results.fields import FIELDS, Capital, field
from prudens.tasks import EVERY_RUN, MODELS

TABLES = [*COMMON_TABLES, *(table for spec in (EVERY_RUN, *MODELS) for table in spec.tables)]


def test_a_name_in_the_dictionary_has_one_kind_unit_and_bounds_in_every_table():
    differing = [
        f"{table.name}.{column.name}"
        for table in TABLES
        for column in table.columns
        if (shared := FIELDS.get(column.name))
        and replace(column, doc=shared.doc, optional=shared.optional) != shared
    ]
    assert not differing


def test_the_dictionary_holds_only_columns_that_tables_share():
    assert not [name for name in FIELDS if sum(name in table.names for table in TABLES) < 2]


def test_a_table_overrides_only_what_it_gives():
    gap = FIELDS["provision_gap"]
    assert gap.optional
    assert field("provision_gap") == gap
    assert field("provision_gap", "Other words.") == replace(gap, doc="Other words.")
    assert field("provision_gap", optional=False) == replace(gap, optional=False)


def test_each_capital_says_which_it_is():
    meanings = {each.value for each in Capital}
    vague = [
        table.name
        for table in TABLES
        if "capital" in table.names
        and table.column("capital").doc.partition(".")[0] not in meanings
    ]
    assert not vague
