"""The declaration of the backtest model."""

from prudens.schemas.spec import ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.cycle.products import CALIBRATION
from prudens.tasks.backtest.settings import BacktestSettings
from prudens.tasks.backtest.tables import TABLES

SPEC = ModelSpec(
    name="backtest",
    title=translatable("How the forecasts have done"),
    question="Did earlier forecasts come true, and did they beat a naive rule?",
    settings=BacktestSettings,
    tables=TABLES,
    notes=["prudens.tasks.backtest.notes"],
    needs=[["events"], ["loans"], ["default_history"], ["balance_sheets"]],
    optional_datasets=["loan_losses"],
    uses=[CALIBRATION],
    earlier=["solvency", "credit", "outlook", "merton", "market", "warning"],
    restates=True,
    steps="prudens.tasks.backtest.compute:STEPS",
    headlines="prudens.tasks.backtest.headlines:headlines",
    view="prudens.tasks.backtest.view:VIEW",
)
