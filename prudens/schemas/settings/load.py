"""Reading `prudens.toml`, with faults worded for the person who wrote it."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from prudens.schemas.errors import PrudensError
from prudens.schemas.settings import Settings

# What a setting must be, by the start of pydantic's name for its fault. The first that fits counts.
_WANTED = {
    "literal_error": "{expected}",
    "enum": "{expected}",
    "greater_than_equal": "{ge} or more",
    "greater_than": "more than {gt}",
    "less_than_equal": "{le} or less",
    "less_than": "less than {lt}",
    "too_short": "a list of {min_length} or more",
    "too_long": "a list of {max_length} or fewer",
    "string_too_short": "text that is not empty",
    "string_pattern": "in the form that docs/reference/settings.md gives",
    "string": "text in quotes",
    "int": "a whole number",
    "float": "a number, such as 0.25",
    "finite": "a number, such as 0.25",
    "bool": "true or false",
    "date": 'a day or a period, such as 2010-06-30, "2010-06" or "2010Q2"',
    "list": "a list in square brackets",
    "tuple": "a list in square brackets",
    "dict": "a table, such as {{ name = value }}",
    "model": "a table of settings",
}


def read_toml(path: Path) -> dict[str, Any]:
    content = path.read_bytes()
    # Notepad writes a byte-order mark, and PowerShell's `>` writes UTF-16.
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError:
        raise PrudensError(f"{path.name} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        remedy = (
            "A table or a setting may stand only once: move these lines to where it first stands."
            if str(error).startswith(("Cannot declare", "Cannot overwrite"))
            else "Put text in quotes (single ones around a Windows path), and write numbers with "
            "a decimal point."
        )
        raise PrudensError(f"{path.name} is not valid TOML: {error}. {remedy}") from None


def parse_settings(given: dict[str, Any], origin: str, kind: type[Settings]) -> Settings:
    try:
        return kind.model_validate(given, context=kind)
    except ValidationError as invalid:
        # A setting that takes several forms has one error for each.
        by_setting: dict[str, list[ErrorDetails]] = {}
        for error in invalid.errors():
            by_setting.setdefault(_setting(error, given), []).append(error)
        # Of a table with a bad entry, it is no help to hear that it could also have been a word.
        faults = [
            f"  {setting}: {_misplaced(errors[0]) or _problem(errors)}"
            if setting
            else f"  {_problem(errors)}"
            for setting, errors in by_setting.items()
            if not any(other.startswith(f"{setting}.") for other in by_setting)
        ]
        raise PrudensError("\n".join([f"Mend these settings in {origin}:", *faults])) from None


def _misplaced(error: ErrorDetails) -> str | None:
    """Word the fault of a setting of the whole project that was pasted under a table."""
    *tables, name = error["loc"] or ("",)
    if tables and name in Settings.model_fields and "unknown setting" in error["msg"]:
        return "unknown setting here. If it is the project's, move it above the first [table]."
    return None


def _setting(error: ErrorDetails, given: Any) -> str:
    """Return the setting's dotted name and its value, without pydantic's names for types."""
    names = []
    for part in error["loc"]:
        in_table = isinstance(given, dict) and part in given
        in_list = isinstance(given, list) and isinstance(part, int) and part < len(given)
        if in_table or in_list:
            given = given[part]
        if in_table or in_list or (error["type"] == "missing" and part == error["loc"][-1]):
            names.append(str(part + 1 if isinstance(part, int) else part))
    if isinstance(given, dict | list):
        return ".".join(names)
    return f"{'.'.join(names)} = {repr(given) if isinstance(given, str) else str(given).lower()}"


def _problem(errors: list[ErrorDetails]) -> str:
    wanted = []
    for error in errors:
        kind, limits = error["type"], error.get("ctx", {})
        if kind == "missing":
            return "this is missing. Add it."
        if kind in ("value_error", "assertion_error"):
            return str(limits["error"])
        shown = {k: f"{v:g}" if isinstance(v, float) else v for k, v in limits.items()}
        form = next((form for start, form in _WANTED.items() if kind.startswith(start)), None)
        wanted.append((form or _WANTED["string_pattern"]).format(**shown))
    what = "its name" if errors[0]["loc"][-1:] == ("[key]",) else "it"
    return f"{what} must be {', or '.join(dict.fromkeys(wanted))}."
