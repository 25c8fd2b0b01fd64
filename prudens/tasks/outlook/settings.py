"""The `[outlook]` settings."""

from pydantic import Field

from prudens.system.cycle.settings import CollateralSettings


class OutlookSettings(CollateralSettings):
    """Next year's loan losses. Levels, ratings, sectors and factors are those of `[credit]`."""

    paths: int = Field(20_000, ge=1000, le=200_000)
    """How many paths of the cycle are drawn. A level is given if ten of them lie beyond it."""
