"""The declarations of the shared products."""

from typing import TYPE_CHECKING

from prudens.schemas.spec import Product

if TYPE_CHECKING:
    from prudens.tasks.shared.quoted_pds import QuotedPds
    from prudens.tasks.shared.register import SplitRegister
    from prudens.tasks.shared.roster import Banks

ROSTER: "Product[Banks]" = Product("roster of banks", "prudens.tasks.shared.roster:system_banks")
QUOTED_PDS: "Product[QuotedPds]" = Product(
    "quoted PDs",
    "prudens.tasks.shared.quoted_pds:quoted_pds",
    reads=["stability.recovery", "stability.pd_form"],
)
REGISTER: "Product[SplitRegister | None]" = Product(
    "register by bank",
    "prudens.tasks.shared.register:split_register",
    reads=[
        *("credit.mortgage_share", "credit.shared_borrowers", "credit.past_due_days"),
        *("credit.undrawn_factor", "credit.exempt_sectors", "credit.exempt_ratings"),
        "credit.exempt_borrowers",
    ],
)
