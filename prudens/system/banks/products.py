"""The declarations of the products that describe the banks."""

from typing import TYPE_CHECKING

from prudens.schemas.spec import Product

if TYPE_CHECKING:
    from prudens.system.banks.roster import Roster

ROSTER: "Product[Roster]" = Product("roster of banks", "prudens.system.banks.roster:find_roster")
