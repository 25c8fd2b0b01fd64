"""The base of every table in `prudens.toml`."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from prudens.schemas.names import suggestion

Probability = Annotated[float, Field(ge=0, le=1)]
Level = Annotated[float, Field(gt=0, lt=1)]


class Section(BaseModel):
    """The docstring under each field is its entry in the manual and in `prudens init`'s file."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, extra="forbid"
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            faults = [
                f"unknown setting '{key}'. {suggestion(str(key), cls.model_fields)}"
                for key in given
                if key not in cls.model_fields
            ]
            if faults:
                raise ValueError(" ".join(faults))
        return given
