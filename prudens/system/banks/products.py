"""The declarations of the products that describe the banks."""

from typing import TYPE_CHECKING

from prudens.schemas.datasets import REPORTED
from prudens.schemas.spec import Product
from prudens.system.cycle.products import CALIBRATION
from prudens.system.loans.products import REGISTER

if TYPE_CHECKING:
    from prudens.system.banks.bad_loans import BadLoans
    from prudens.system.banks.roster import Roster
    from prudens.system.banks.sheets import BalanceSheets

ROSTER: "Product[Roster]" = Product(
    "roster of banks", "prudens.system.banks.roster:find_roster", datasets=[*REPORTED, "entities"]
)
SHEETS: "Product[BalanceSheets]" = Product(
    "balance sheets", "prudens.system.banks.sheets:read_sheets", datasets=["balance_sheets"]
)
BAD_LOANS: "Product[BadLoans]" = Product(
    "bad loans",
    "prudens.system.banks.provisioning:find_bad_loans",
    uses=[ROSTER, SHEETS, REGISTER, CALIBRATION],
    reads=["credit"],
    datasets=["loans"],
)
