"""The `[backtest]` settings."""

from pydantic import Field

from prudens.schemas.settings.section import Level, Section


class BacktestSettings(Section):
    """Backtests: earlier official forecasts, beside what has since happened."""

    years: int = Field(10, ge=1, le=100)
    """Forecasts of up to this many years ago are scored."""
    level: Level = 0.99
    """Of each run's VaRs, the one nearest this level is scored."""
    correlation: float = Field(0.12, ge=0, le=0.9)
    """The asset correlation that tests of a PD allow for. At 0, any bad year fails them."""
