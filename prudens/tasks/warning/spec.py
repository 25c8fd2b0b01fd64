"""The declaration of the warning model."""

from prudens.schemas.results.common import ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import BAD_LOANS, ROSTER, SHEETS
from prudens.tasks.warning import tables
from prudens.tasks.warning.settings import WarningSettings
from prudens.tasks.warning.tables import TABLES

SPEC = ModelSpec(
    name="warning",
    title=translatable("Bank ranking"),
    question="Which banks look most likely to fail, on their accounts and bad loans, and why?",
    settings=WarningSettings,
    tables=(ROSTER_TABLE, *TABLES),
    notes=["prudens.tasks.warning.notes"],
    needs=[["balance_sheets"]],
    optional_datasets=["events", "loans", "entities", "placements"],
    uses=[ROSTER, SHEETS, BAD_LOANS],
    steps="prudens.tasks.warning.compute:STEPS",
    headlines="prudens.tasks.warning.headlines:headlines",
    view="prudens.tasks.warning.view:VIEW",
    causes="prudens.tasks.warning.causes:splitters",
    corrections=[
        Correction("0.4.0", "One reading of the balance sheets", [tables.BANK_RISK]),
        Correction("0.4.0", "One provisioning gap", TABLES),
    ],
)
