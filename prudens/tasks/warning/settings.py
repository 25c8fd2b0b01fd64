"""The `[warning]` settings."""

from pydantic import Field

from prudens.schemas.settings.section import Probability, Section


class WarningSettings(Section):
    """Early warning: a ranking of banks from their balance sheets and bad loans."""

    min_failures: int = Field(10, ge=3)
    """With fewer past failures in `events`, banks get a score and no probability."""
    history_years: int = Field(10, ge=1, le=100)
    """How many years of past balance sheets are fitted."""
    max_lag_months: int = Field(5, ge=0, le=1200)
    """A bank whose latest sheet is more than this behind the median bank's is named, and is not
    ranked. Raise it if some banks report only once a year."""
    watch_probability: Probability = 0.02
    """A bank whose probability of failure reaches this is on watch."""
    watch_score: float = Field(6.0, ge=0)
    """Where there is no probability, a bank whose score reaches this is on watch."""
