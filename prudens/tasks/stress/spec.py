"""The declaration of the stress model."""

from prudens.schemas.spec import ModelSpec
from prudens.schemas.translations import translatable
from prudens.tasks.credit.spec import CALIBRATION
from prudens.tasks.merton.spec import COUNTERPARTY_CORRELATIONS
from prudens.tasks.shared.products import REGISTER, ROSTER
from prudens.tasks.stress.settings import StressSettings
from prudens.tasks.stress.tables import TABLES

SPEC = ModelSpec(
    name="stress",
    title=translatable("Stress test"),
    question="Which banks fall when all of these strike together?",
    settings=StressSettings,
    tables=TABLES,
    notes=["prudens.tasks.shared.notes", "prudens.tasks.stress.notes"],
    needs=[["balance_sheets"]],
    optional_datasets=["loans", "placements", "interbank_exposures"],
    uses=[ROSTER, CALIBRATION, REGISTER, COUNTERPARTY_CORRELATIONS],
    reads=["contagion"],
    steps="prudens.tasks.stress.compute:STEPS",
    headlines="prudens.tasks.stress.headlines:headlines",
    view="prudens.tasks.stress.view:VIEW",
)
