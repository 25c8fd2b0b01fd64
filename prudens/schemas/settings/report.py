"""The `[report]` settings."""

from prudens.schemas.settings.section import Section


class ReportSettings(Section):
    """The `[report]` table."""
