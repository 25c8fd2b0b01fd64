"""The declaration of the warning model."""

from prudens.schemas.results.common import ROSTER_TABLE
from prudens.schemas.spec import ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import ROSTER
from prudens.tasks.warning.settings import WarningSettings
from prudens.tasks.warning.tables import TABLES

SPEC = ModelSpec(
    name="warning",
    title=translatable("Bank ranking"),
    question="Which banks look most likely to fail, on their balance sheets alone, and why?",
    settings=WarningSettings,
    tables=(ROSTER_TABLE, *TABLES),
    notes=["prudens.tasks.warning.notes"],
    needs=[["balance_sheets"]],
    optional_datasets=["events"],
    uses=[ROSTER],
    steps="prudens.tasks.warning.compute:STEPS",
    headlines="prudens.tasks.warning.headlines:headlines",
    view="prudens.tasks.warning.view:VIEW",
    causes="prudens.tasks.warning.causes:splitters",
)
