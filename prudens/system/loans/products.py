"""The declaration of the register's product."""

from typing import TYPE_CHECKING

from prudens.schemas.datasets import DATASETS
from prudens.schemas.spec import Product

if TYPE_CHECKING:
    from prudens.system.loans.files import SplitRegister

REGISTER: "Product[SplitRegister | None]" = Product(
    "register by bank",
    "prudens.system.loans.files:split_register",
    reads=[
        *("credit.mortgage_share", "credit.shared_borrowers", "credit.past_due_days"),
        *("credit.undrawn_factor", "credit.exempt_sectors", "credit.exempt_ratings"),
        "credit.exempt_borrowers",
    ],
    # To tell a borrower in `entities` from an institution, it needs the names in every dataset.
    datasets=list(DATASETS),
)
