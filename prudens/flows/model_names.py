"""The type of the flows' `only` parameter, from which Prefect's form offers the models."""

from typing import TYPE_CHECKING, Literal

from prudens.engine.discovery import possible_models

if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Literal[tuple(possible_models())]
