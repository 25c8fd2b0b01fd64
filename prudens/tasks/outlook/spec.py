"""The declaration of the outlook."""

from prudens.schemas.results.common import ROSTER_TABLE
from prudens.schemas.spec import ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import ROSTER
from prudens.system.cycle.products import BASIS
from prudens.tasks.outlook.settings import OutlookSettings
from prudens.tasks.outlook.tables import TABLES

SPEC = ModelSpec(
    name="outlook",
    title=translatable("Loan-loss outlook"),
    question="What will today's performing loans lose in the next twelve months?",
    settings=OutlookSettings,
    tables=(ROSTER_TABLE, *TABLES),
    notes=["prudens.tasks.outlook.notes"],
    needs=[["loans"], ["default_history"]],
    optional_datasets=["macro_factors", "loan_losses", "balance_sheets"],
    uses=[ROSTER, BASIS],
    reads=["credit"],
    steps="prudens.tasks.outlook.compute:STEPS",
    headlines="prudens.tasks.outlook.headlines:headlines",
    view="prudens.tasks.outlook.view:VIEW",
)
