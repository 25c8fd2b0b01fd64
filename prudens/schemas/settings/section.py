"""The base of every table in `prudens.toml`."""

import re
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from prudens.schemas.names import suggestion

Probability = Annotated[float, Field(ge=0, le=1)]
Level = Annotated[float, Field(gt=0, lt=1)]


def names_a_period(name: str) -> bool:
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", name))


class Section(BaseModel):
    """The docstring under each field is its entry in the manual and in `prudens init`'s file."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, extra="forbid"
    )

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
                hint = suggestion(str(error["loc"][-1]), cls.model_fields)
                error |= {"type": "value_error", "ctx": {"error": f"unknown setting. {hint}"}}
        raise ValidationError.from_exception_data(cls.__name__, errors)

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_flags_as_numbers(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, bool) and info.field_name:
            kind = cls.model_fields[info.field_name].annotation
            if bool not in (kind, *get_args(kind)):
                raise ValueError("this setting is not true or false. Give it a value.")
        return given
