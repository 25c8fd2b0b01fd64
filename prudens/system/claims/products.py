"""The declarations of the products that describe the claims."""

from typing import TYPE_CHECKING

from prudens.schemas.spec import Product
from prudens.system.banks.products import ROSTER
from prudens.system.claims.settings import CLAIM_DATASETS

if TYPE_CHECKING:
    from prudens.system.claims.network import Exposures
    from prudens.system.claims.table import Claims

CLAIMS: "Product[Claims]" = Product(
    "claims",
    "prudens.system.claims.table:read_claims",
    uses=[ROSTER],
    reads=["contagion.lgd", "merton.lgd_mean", "merton.lgd_sd", "merton.lgd"],
    datasets=[*CLAIM_DATASETS, "entities"],
)
NETWORK: "Product[Exposures]" = Product(
    "interbank network",
    "prudens.system.claims.network:find_network",
    uses=[ROSTER],
    reads=["contagion"],
    datasets=[*CLAIM_DATASETS, "balance_sheets"],
)
