"""The type of the flows' `only` parameter, from which Prefect's form offers the models."""

from typing import Annotated

from pydantic import WithJsonSchema

from prudens.engine.discovery import possible_models

# Not a `Literal`, since a project may name a plug-in that is missing. The plan checks the names.
ModelName = Annotated[str, WithJsonSchema({"type": "string", "enum": possible_models()})]
