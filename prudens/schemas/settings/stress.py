"""The `[stress]` settings."""

from prudens.schemas.settings.section import Section


class StressSettings(Section):
    """The `[stress]` table."""
