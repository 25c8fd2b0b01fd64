"""Backtests: earlier official forecasts, beside what has since happened."""
