"""The `[credit]` settings."""

from prudens.schemas.settings.section import Section


class CreditSettings(Section):
    """The `[credit]` table."""
