"""The `[stability]` settings."""

from typing import Literal

from pydantic import Field

from prudens.schemas.settings.section import Section


class StabilitySettings(Section):
    """Joint default of foreign depositaries."""

    recovery: float = Field(0.4, ge=0, lt=1)
    """Recovery behind CDS quotes that give none of their own."""
    pd_form: Literal["linear", "hazard"] = "linear"
    """`linear` is spread / (1 - recovery); `hazard` is 1 - exp(-that)."""
