"""The declaration of the market model."""

from prudens.schemas.spec import ModelSpec
from prudens.schemas.translations import translatable
from prudens.tasks.market.settings import MarketSettings
from prudens.tasks.market.tables import TABLES

SPEC = ModelSpec(
    name="market",
    title=translatable("Market signals"),
    question="How leveraged is each listed entity at market value, and what would a crash cost it?",
    settings=MarketSettings,
    tables=TABLES,
    notes=["prudens.tasks.market.notes"],
    needs=[["equity_prices", "balance_sheets"]],
    optional_datasets=["market_index", "exchange_rates", "events"],
    reads=["merton.max_quote_age_days", "merton.publication_lag_days"],
    steps="prudens.tasks.market.compute:STEPS",
    headlines="prudens.tasks.market.headlines:headlines",
    view="prudens.tasks.market.view:VIEW",
    causes="prudens.tasks.market.causes:splitters",
)
