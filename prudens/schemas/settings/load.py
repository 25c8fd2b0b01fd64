"""Reading `prudens.toml`, with faults worded for the person who wrote it."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from prudens.schemas.errors import PrudensError
from prudens.schemas.settings import Settings


def read_toml(path: Path) -> dict[str, Any]:
    content = path.read_bytes()
    # Notepad writes a byte-order mark, and PowerShell's `>` writes UTF-16.
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError:
        raise PrudensError(f"{path.name} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise PrudensError(
            f"{path.name} is not valid TOML: {error}. Put text in quotes (single ones around a "
            "Windows path), and write numbers with a decimal point."
        ) from None


def parse_settings(given: dict[str, Any], origin: str, kind: type[Settings]) -> Settings:
    try:
        return kind.model_validate(given)
    except ValidationError as invalid:
        faults = []
        for error in invalid.errors():
            place = ".".join(str(p + 1 if isinstance(p, int) else p) for p in error["loc"])
            found = "" if isinstance(error["input"], dict | list) else f" = {error['input']!r}"
            problem = error["msg"].removeprefix("Value error, ")
            faults.append(f"  {place}{found}: {problem}" if place else f"  {problem}")
        raise PrudensError("\n".join([f"Mend these settings in {origin}:", *faults])) from None
