"""The base of every table in `prudens.toml`."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.periods import parse_date


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("not a time zone. Write a name like 'America/Montevideo'.") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]
Probability = Annotated[float, Field(ge=0, le=1)]
Level = Annotated[float, Field(gt=0, lt=1)]
# Marks a setting that lists borrowers' identifiers, as in `Annotated[list[str], CONFIDENTIAL]`.
CONFIDENTIAL = "confidential"


def names_a_period(name: str) -> bool:
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", name))


class Section(BaseModel):
    """The docstring under each field is its entry in the manual and in `prudens settings`."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, extra="forbid"
    )

    def with_files(self, folder: Path) -> Self:
        """Return a copy that holds the contents of the files it names, for a run to record."""
        return self

    def check_scenarios(self, shared: Collection[str]) -> None:
        """Refuse a setting that names no scenario, given the names of those in `[scenarios]`."""

    @model_validator(mode="wrap")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Name the nearest key for each unknown one, beside whatever else is wrong."""
        try:
            return validate(given)
        except ValidationError as invalid:
            errors: list[Any] = invalid.errors()
        for error in errors:
            if error["type"] == "extra_forbidden":
                known = [field.alias or name for name, field in cls.model_fields.items()]
                hint = suggestion(str(error["loc"][-1]), known)
                error |= {"type": "value_error", "ctx": {"error": f"unknown setting. {hint}"}}
        raise ValidationError.from_exception_data(cls.__name__, errors)

    @field_validator("*", mode="before")
    @classmethod
    def _take_as_meant(cls, given: Any, info: ValidationInfo) -> Any:
        kind = cls.model_fields[info.field_name or ""].annotation
        if isinstance(given, bool) and bool not in (kind, *get_args(kind)):
            raise ValueError("this setting is not true or false. Give it a value.")
        return _as_meant(given, kind)


def _as_meant(given: Any, kind: Any) -> Any:
    """Coerce a value to its setting's type, where what the user meant is plain.

    A choice gets its own case, a whole number becomes a name, and a period its last day.
    """
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _as_meant(given, inner[0])
    if origin in (Union, UnionType):
        kinds = [each for each in inner if each is not NoneType]
        # Where a setting takes either, a number stays a number.
        for each in kinds if len(kinds) == 1 else [k for k in kinds if k is not str]:
            given = _as_meant(given, each)
        return given
    if origin is list and isinstance(given, list):
        return [_as_meant(each, inner[0]) for each in given]
    if origin is dict and isinstance(given, dict):
        return {_as_meant(k, inner[0]): _as_meant(v, inner[1]) for k, v in given.items()}
    if origin is Literal and isinstance(given, str) and given not in inner:
        return next((each for each in inner if str(each).lower() == given.lower()), given)
    if kind is str and type(given) is int:
        return str(given)
    if kind is date and isinstance(given, str):
        with suppress(PrudensError):
            return parse_date(given)
    return given
