"""The `[intake]` and `[[sources]]` settings."""

from typing import Literal

from prudens.schemas.settings.section import Section


class IntakeSettings(Section):
    """How files are read."""

    overlap: dict[
        Literal["placements", "interbank_exposures", "loans"], Literal["parts", "correction"]
    ] = {}
    """By dataset, what two files with the same reporter and date are: `parts` that add up, or a
    `correction`, where the later in name order replaces the earlier."""


class SourceSettings(Section):
    """Maps a path or sheet to a dataset."""
