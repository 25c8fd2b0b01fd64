"""The declarations of the products that describe the credit cycle."""

from typing import TYPE_CHECKING

from prudens.schemas.spec import Product
from prudens.system.loans.products import REGISTER

if TYPE_CHECKING:
    from prudens.system.cycle.basis import Basis
    from prudens.system.cycle.calibration import Calibration

CALIBRATION: "Product[Calibration]" = Product(
    "calibration",
    "prudens.system.cycle.calibration:calibrate",
    reads=["credit"],
    datasets=["default_history", "loans", "macro_factors"],
)

BASIS: "Product[Basis]" = Product(
    "basis of the outlook",
    "prudens.system.cycle.evidence:gather_basis",
    uses=[CALIBRATION, REGISTER],
    reads=["credit", "outlook.collateral_prices"],
    datasets=["loans", "macro_factors", "loan_losses"],
)
