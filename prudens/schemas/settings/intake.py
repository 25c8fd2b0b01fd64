"""The `[intake]` and `[[sources]]` settings."""

import re
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from prudens.schemas.datasets import DATASETS, PLUGIN_DATASETS, Dataset
from prudens.schemas.names import suggestion
from prudens.schemas.settings.section import Section, TimeZone

# `{bank}` in a path stands for any text, which then fills that column.
PLACEHOLDER = re.compile(r"\{(\w+)\}")


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name).decode(name)
    except (LookupError, ValueError):
        raise ValueError(f"unknown encoding '{name}'. Try utf-8, utf-16 or cp1252.") from None
    return name


def _as_list(given: object) -> object:
    return given if isinstance(given, list) else [given]


def _as_text(given: object) -> object:
    return str(given) if isinstance(given, date | int | float) else given


def named_dataset(name: str, info: ValidationInfo) -> Dataset | None:
    """Return the dataset that a setting names, or None if it may be a missing plug-in's."""
    known = info.context.known_datasets if info.context else DATASETS | PLUGIN_DATASETS
    if name not in known and not (info.context and info.context.lacks_a_plugin):
        raise ValueError(f"unknown dataset '{name}'. {suggestion(name, known)}")
    return known.get(name)


def _known_dataset(name: str, info: ValidationInfo) -> str:
    named_dataset(name, info)
    return name


Mark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd"]
RateUnit = Literal["fraction", "percent", "bp"]
_Encoding = Annotated[str, AfterValidator(_known_encoding)]
_Text = Annotated[str, BeforeValidator(_as_text)]
_Texts = Annotated[list[_Text], Field(min_length=1), BeforeValidator(_as_list)]
_Dataset = Annotated[str, AfterValidator(_known_dataset)]
_SnapshotDataset = Literal["balance_sheets", "placements", "interbank_exposures", "loans"]
_Place = Annotated[int, Field(ge=1, le=1_000_000)]
_Scale = Annotated[float, Field(ge=1e-30, le=1e30)]


class Conventions(Section):
    """What `[intake]` says of every file, and a `[[sources]]` entry of its own."""

    decimal: Mark | None = None
    """The decimal mark, `.` or `,`. Unset, each column's own numbers must show it."""
    date_order: DateOrder | None = None
    """The order in dates such as 03/04/2010: `dmy`, `mdy` or `ymd`. Unset, each column's own dates
    must show it."""
    encoding: _Encoding | None = None
    """The encoding of text files with no byte-order mark, such as `cp850`. Unset, it is UTF-8,
    UTF-16 or cp1252, as the bytes show."""
    missing: list[str] = []
    """Further marks of an empty cell, such as `-999`."""
    max_rejected_share: float = Field(0.0, ge=0, le=0.5)
    """The share of a file's rows that may be bad and go to the `rejects` table. At 0, one bad row
    refuses the file."""


class IntakeSettings(Conventions):
    """How files are read."""

    overlap: dict[
        Literal["placements", "interbank_exposures", "loans"], Literal["parts", "correction"]
    ] = {}
    """By dataset, what two files with the same reporter and date are: `parts` that add up, or a
    `correction`, where the later replaces the earlier."""
    precedence: list[str] = []
    """Files that come after all others and so win over them, the last over the first. Each is a
    path from `data/`, in which `*` stands for any text."""
    patches: list[str] = []
    """Files of `loans`, named in the same way, that replace or add only the loans whose `loan_id`
    they give."""
    whole_system: list[_SnapshotDataset] = []
    """Datasets in which each date has every reporter's rows, so that one with no row on the latest
    date has nothing, rather than being late."""
    already_converted: list[_SnapshotDataset] = []
    """Datasets whose amounts are all in `base_currency`, and whose `currency` only says in which
    one they are owed."""
    publication_lag_days: dict[_Dataset, Annotated[int, Field(ge=0, le=3660)]] = {}
    """By dataset, the days after its date on which a row with no `available_from` becomes known.
    Unset, it is 90 for `default_history`, and otherwise 0."""
    max_unpacked_gb: float = Field(20.0, gt=0)
    """The most that a gzip file or a member of a zip file may unpack to."""


class SourceSettings(Conventions):
    """Maps a path or sheet to a dataset."""

    # Python keeps the word `except` for itself, so a run's record has `except_`.
    model_config = ConfigDict(populate_by_name=True)

    max_rejected_share: float | None = Field(None, ge=0, le=0.5)  # type: ignore[assignment]
    """The share of these files' rows that may be bad. Unset, it is as in `[intake]`."""
    path: str = Field(min_length=1)
    """A file or folder, from `data/`. `*` stands for any text, `**/` for any folders, and a
    column's name in braces, as in `register/{bank}_{date}.txt`, for text that fills that column."""
    dataset: str
    """The dataset that the rows belong to."""
    sheet: str | None = None
    """The sheet of a workbook; `*` and braces work as in `path`. Unset, every visible sheet."""
    member: str | None = None
    """The file within a zip file; `*` and braces work as in `path`. Unset, every one."""
    columns: dict[str, str | _Place] = {}
    """For a column of the dataset, its header in the file, or its place counting from 1. Where
    accounts go down the rows, the account's name or code."""
    constants: dict[str, _Text] = {}
    """For a column that the file lacks, the value of every row."""
    value: str | None = None
    """The column that the cells of a wide table fill, such as `price` or `total_assets`."""
    ignore: list[str] = []
    """Headers of columns to leave out."""
    where: dict[str, _Texts] = {}
    """For a header, what its cell must hold for a row to be read, as in `{ Tier = "SNRFOR" }`. A
    list keeps several."""
    except_: dict[str, _Texts] = Field({}, alias="except")
    """For a header, the cells whose rows are left out, as in `{ Bank = "All banks" }`."""
    value_column: str | None = None
    """The header of the figures, where another column says which account each one is."""
    codes: dict[str, dict[str, _Text]] = {}
    """For a column of text, what each of the file's codes stands for."""
    unit: RateUnit | dict[str, RateUnit] | None = None
    """The unit of the file's spreads, rates or probabilities: `fraction`, `percent` or `bp`. A
    table gives it column by column."""
    scale: _Scale | dict[str, _Scale] | None = None
    """What to multiply amounts by: 1000 for a file in thousands. A table gives it column by
    column."""
    layout: dict[str, tuple[_Place, _Place]] = {}
    """For a fixed-width file, each column's first and last character, counting from 1."""
    delimiter: str | None = Field(None, pattern=r"^[\t !#-/:-@\[-`{-~]$")
    """The character between cells. Unset, it is found among `,`, `;`, tab, `|` and spaces."""
    header: bool = True
    """Whether the file has a header. Without one, `columns` gives places."""
    skip_rows: int = Field(0, ge=0)
    """Lines to pass over at the top. Titles above a header are passed over without it."""
    end_before: str | None = Field(None, min_length=1)
    """How the first row below the table starts. That row and all after it are passed over."""
    date_format: str | None = None
    """The form of dates that are not recognised, in `strptime` codes, such as `%d%m%y`. Without a
    day, it means the month's end. `days since 1960-01-01` reads the day counts of SAS and Stata."""
    timezone: TimeZone | None = None
    """The time zone whose days are meant by times written in UTC, such as `Europe/Madrid`."""

    @model_validator(mode="after")
    def _name_real_columns(self, info: ValidationInfo) -> Self:
        if (dataset := named_dataset(self.dataset, info)) is None:
            return self
        numbers = [column for column in dataset.columns if column.kind == "number"]
        captured = PLACEHOLDER.findall(f"{self.path} {self.sheet} {self.member}")
        for setting, given, known in (
            ("path", captured, dataset.names),
            ("columns", self.columns, dataset.names),
            ("constants", self.constants, dataset.names),
            ("layout", self.layout, dataset.names),
            ("codes", self.codes, [c.name for c in dataset.columns if c.kind in ("text", "flag")]),
            ("value", [self.value] if self.value else [], [c.name for c in numbers]),
            ("scale", self.scale, [c.name for c in numbers]),
            ("unit", self.unit, [c.name for c in numbers if c.unit != "amount"]),
        ):
            for name in given if isinstance(given, dict | list) else ():
                if name not in known:
                    raise ValueError(
                        f"`{setting}` cannot name '{name}' in {self.dataset}. "
                        + suggestion(name, known)
                    )
        filled = [*captured, *self.columns, *self.constants, *self.layout]
        if twice := sorted({name for name in filled if filled.count(name) > 1}):
            raise ValueError(f"'{twice[0]}' is given twice. Keep one.")
        for name, (first, last) in self.layout.items():
            if first > last:
                raise ValueError(f"`layout` ends '{name}' before its start. Give [first, last].")
        return self
