"""The declarations of the products that describe the markets."""

from typing import TYPE_CHECKING

from prudens.schemas.spec import Product

if TYPE_CHECKING:
    from prudens.system.markets.pds import Correlations, PdSources, QuotedPds

QUOTED_PDS: "Product[QuotedPds]" = Product(
    "quoted PDs",
    "prudens.system.markets.quotes:quoted_pds",
    reads=["stability.recovery", "stability.pd_form"],
    datasets=["cds_spreads", "entity_pds"],
)

CURRENT_PDS: "Product[PdSources]" = Product(
    "current PDs",
    "prudens.system.markets.listed:current_pds",
    uses=[QUOTED_PDS],
    reads=["merton"],
    datasets=["equity_prices", "balance_sheets", "rates"],
)
COUNTERPARTY_CORRELATIONS: "Product[Correlations]" = Product(
    "counterparty correlations",
    "prudens.system.markets.correlations:counterparty_correlations",
    uses=[CURRENT_PDS],
    datasets=["placements"],
    reads=["merton"],
)
