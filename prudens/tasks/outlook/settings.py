"""The `[outlook]` settings."""

from pydantic import Field

from prudens.schemas.settings.section import Section

HORIZON_MONTHS = 12


class OutlookSettings(Section):
    """Next year's loan losses. Levels, ratings, sectors and factors are those of `[credit]`."""

    collateral_prices: str | None = None
    """The series of `macro_factors` that mortgage collateral follows: an index of prices, or ""
    for none. If unset, one whose name says house or property prices."""
    paths: int = Field(20_000, ge=1000, le=200_000)
    """How many paths of the cycle are drawn. A level is given if ten of them lie beyond it."""
