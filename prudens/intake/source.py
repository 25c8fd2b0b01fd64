"""One table to read, and everything besides its bytes that determines its rows."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prudens.schemas.settings.intake import SourceSettings

# Raise it whenever the same bytes and settings would give other rows: files are then read again.
READER_VERSION = 2
# The extensions of data files, as a regular expression.
ENDINGS = r"(?:\.(?:csv|tsv|tab|txt|dat|prn|psv|parquet|pq|gz|zip|xls[xmb]?|ods|dta|sas7bdat|xpt))+"


@dataclass(frozen=True)
class Source:
    # The path from `data/`, with the sheet or member.
    name: str
    path: Path
    dataset: str
    options: dict[str, Any]
    # A limit, and so no part of a batch's identity.
    max_unpacked_gb: float
    # The file alone, as `path` in [[sources]] would name it.
    file: str


class Options(SourceSettings):
    """A source's settings, resolved: `sheet` and `member` are exact names."""

    path: str = "."
    reader: int = READER_VERSION
    # What the file or sheet is called, where that may name its entity or its date.
    title: str | None = None
    # One of several sheets that nobody chose, and so perhaps a cover or a page of notes.
    may_be_prose: bool = False
    # Its `ignore` serves other tables too, and so may name headers that this one lacks.
    shares_ignore: bool = False
