"""The `[report]` settings."""

from typing import Annotated

from pydantic import AfterValidator, Field

from prudens.schemas.language import checked_locale
from prudens.schemas.settings.section import Section


class ReportSettings(Section):
    """The HTML report and the exports. These move no number."""

    language: Annotated[str, AfterValidator(checked_locale)] = "en"
    """`en` or `es`, alone or with a country: the words, and the forms of numbers and dates. `es`
    and `es_UY` write 1.234,5 and `es_MX` 1,234.5."""
    min_change: float = Field(0.1, ge=0, le=10)
    """A figure counts as worse, or better, when it moved by this share of its previous value."""
    max_pages: int = Field(300, ge=0, le=100_000)
    """The most banks, and the most listed counterparties, that get a page each. With more banks
    than this, only those that need attention and the 40 riskiest do. Unless it is set, it
    is lowered to keep the report under 10 MB."""
