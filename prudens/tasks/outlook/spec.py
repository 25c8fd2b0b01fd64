"""The declaration of the outlook."""

from typing import TYPE_CHECKING

from prudens.schemas.results.common import ROSTER_TABLE
from prudens.schemas.spec import ModelSpec, Product
from prudens.schemas.translations import translatable
from prudens.tasks.credit.spec import CALIBRATION
from prudens.tasks.outlook.settings import OutlookSettings
from prudens.tasks.outlook.tables import TABLES
from prudens.tasks.shared.products import REGISTER, ROSTER

if TYPE_CHECKING:
    from prudens.tasks.outlook.basis import Basis

BASIS: "Product[Basis]" = Product(
    "basis of the outlook",
    "prudens.tasks.outlook.basis:gather_basis",
    uses=[CALIBRATION, REGISTER],
    reads=["credit", "outlook.collateral_prices"],
)

SPEC = ModelSpec(
    name="outlook",
    title=translatable("Loan-loss outlook"),
    question="What will today's performing loans lose in the next twelve months?",
    settings=OutlookSettings,
    tables=(ROSTER_TABLE, *TABLES),
    notes=["prudens.tasks.outlook.notes"],
    needs=[["loans"], ["default_history"]],
    optional_datasets=["macro_factors", "loan_losses"],
    uses=[ROSTER, BASIS],
    reads=["credit"],
    steps="prudens.tasks.outlook.compute:STEPS",
    headlines="prudens.tasks.outlook.headlines:headlines",
    view="prudens.tasks.outlook.view:VIEW",
)
