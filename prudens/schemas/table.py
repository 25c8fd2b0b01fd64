"""The description of a table, from which its Arrow, SQL and pandera forms all follow."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    import pandera.pandas as pandera
    import pyarrow as pa

Kind = Literal["text", "date", "number", "integer", "flag"]
# "fraction" covers probabilities, rates and shares: all are shown as percentages.
Unit = Literal["", "amount", "fraction", "bp"]

_SQL_TYPES = {
    "text": "VARCHAR",
    "date": "DATE",
    "number": "DOUBLE",
    "integer": "BIGINT",
    "flag": "BOOLEAN",
}


class CellCheck(NamedTuple):
    """A condition on a column's filled cells, from which pandera's check is made."""

    name: str
    # Gives a flag for each cell of a NumPy array or a pandas series.
    holds: Callable[[Any], Any]
    argument: object = None


@dataclass(frozen=True)
class Column:
    """One column. An `optional` one may be absent or null; a number is never NaN or infinite."""

    name: str
    kind: Kind
    doc: str
    unit: Unit = ""
    optional: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    # Identifies a borrower: kept out of Prefect, reports and exports.
    confidential: bool = False
    # Names a bank or counterparty, and so goes through the aliases in `entities`.
    names_entity: bool = False
    # In a dataset: a bad cell is missing, with a warning, rather than a fault of its file.
    lenient: bool = False

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES[self.kind]

    def checks(self) -> Iterator[CellCheck]:
        least, most, choices = self.minimum, self.maximum, self.choices
        if self.kind == "number":
            yield CellCheck("finite", lambda cells: abs(cells) < math.inf)
        if least is not None:
            yield CellCheck("greater_than_or_equal_to", lambda cells: cells >= least, least)
        if most is not None:
            yield CellCheck("less_than_or_equal_to", lambda cells: cells <= most, most)
        if choices:
            yield CellCheck(
                "isin", lambda cells: sum(cells == each for each in choices) > 0, choices
            )


@dataclass(frozen=True)
class Table:
    name: str
    doc: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    @cached_property
    def arrow_schema(self) -> pa.Schema:
        import pyarrow as pa

        types = {
            "text": pa.string(),
            "date": pa.date32(),
            "number": pa.float64(),
            "integer": pa.int64(),
            "flag": pa.bool_(),
        }
        return pa.schema([(column.name, types[column.kind]) for column in self.columns])

    @cached_property
    def pandera_schema(self) -> pandera.DataFrameSchema:
        """Checks on single cells. Types are Arrow's to hold, and keys are checked apart."""
        import pandera.pandas as pandera

        return pandera.DataFrameSchema(
            {column.name: _pandera_column(column) for column in self.columns}, name=self.name
        )


def _pandera_column(column: Column) -> pandera.Column:
    import pandera.pandas as pandera

    checks = [
        pandera.Check(holds, name=name, error=name if argument is None else f"{name}({argument})")
        for name, holds, argument in column.checks()
    ]
    return pandera.Column(checks=checks, nullable=column.optional, required=not column.optional)


def text(name: str, doc: str, *choices: str, optional: bool = False) -> Column:
    return Column(name, "text", doc, optional=optional, choices=choices)


def day(name: str, doc: str, *, optional: bool = False) -> Column:
    return Column(name, "date", doc, optional=optional)


def flag(name: str, doc: str, *, optional: bool = False) -> Column:
    return Column(name, "flag", doc, optional=optional)


def count(name: str, doc: str, *, optional: bool = False) -> Column:
    return Column(name, "integer", doc, optional=optional, minimum=0)


def number(name: str, doc: str, *, optional: bool = False, minimum: float | None = None) -> Column:
    return Column(name, "number", doc, optional=optional, minimum=minimum)


def amount(name: str, doc: str, *, optional: bool = False, minimum: float | None = None) -> Column:
    """Return a column of sums of money, in the project's currency unit."""
    return Column(name, "number", doc, "amount", optional, minimum)


def fraction(name: str, doc: str, *, optional: bool = False) -> Column:
    """Return a column of rates or ratios, with no bounds."""
    return Column(name, "number", doc, "fraction", optional)


def probability(name: str, doc: str, *, optional: bool = False) -> Column:
    """Return a column of fractions that must lie in [0, 1]."""
    return Column(name, "number", doc, "fraction", optional, 0, 1)


def error_of(figure: Column) -> Column:
    """Return the column of a simulated figure's standard error, in the same unit."""
    doc = f"Standard error of `{figure.name}`; 0 where it is exact."
    return Column(f"{figure.name}_se", "number", doc, figure.unit, figure.optional, minimum=0)


def with_error(figure: Column) -> tuple[Column, Column]:
    return figure, error_of(figure)


def range_of(figure: Column, estimated: str) -> tuple[Column, Column]:
    """Return the columns for the ends of a figure's range, given what was estimated for it."""
    lower = f"Lower end of the 90% range of `{figure.name}`, from the error of {estimated}."
    return (
        replace(figure, name=f"{figure.name}_low", doc=lower, optional=True),
        replace(figure, name=f"{figure.name}_high", doc="Its upper end.", optional=True),
    )
