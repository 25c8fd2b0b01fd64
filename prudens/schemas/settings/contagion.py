"""The `[contagion]` settings."""

from prudens.schemas.settings.section import Section


class ContagionSettings(Section):
    """The `[contagion]` table."""
