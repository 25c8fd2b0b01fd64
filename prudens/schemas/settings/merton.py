"""The `[merton]` settings."""

from prudens.schemas.settings.section import Section


class MertonSettings(Section):
    """The `[merton]` table."""
