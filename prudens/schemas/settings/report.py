"""The `[report]` settings."""

from typing import Literal

from pydantic import Field

from prudens.schemas.settings.section import Section

LanguageCode = Literal["en", "es"]


class ReportSettings(Section):
    """The HTML report and the exports. These move no number."""

    language: LanguageCode = "en"
    """`en` or `es`: the words, and the forms of numbers and dates."""
    min_change: float = Field(0.1, ge=0, le=10)
    """A figure counts as worse, or better, when it moved by this share of its previous value."""
    max_pages: int = Field(300, ge=0, le=100_000)
    """The most banks, and the most listed counterparties, that get a page each; those that need
    attention come first."""
