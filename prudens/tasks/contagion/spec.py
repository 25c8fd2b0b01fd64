"""The declaration of the contagion model."""

from prudens.schemas.results.common import ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import ROSTER, SHEETS
from prudens.system.claims.products import NETWORK
from prudens.tasks.contagion import tables
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.contagion.tables import TABLES

SPEC = ModelSpec(
    name="contagion",
    title=translatable("Contagion"),
    question="Whom does a failing bank take down?",
    settings=ContagionSettings,
    tables=(ROSTER_TABLE, *TABLES),
    notes=["prudens.tasks.contagion.notes"],
    needs=[["balance_sheets"]],
    optional_datasets=["interbank_exposures", "placements", "entities"],
    uses=[ROSTER, SHEETS, NETWORK],
    reads=["credit.large_exposure"],
    steps="prudens.tasks.contagion.compute:STEPS",
    headlines="prudens.tasks.contagion.headlines:headlines",
    view="prudens.tasks.contagion.view:VIEW",
    causes="prudens.tasks.contagion.causes:splitters",
    corrections=[
        Correction("0.2.0", "Who is a bank", [tables.CONTAGION_BANKS]),
        Correction("0.2.0", "Negative capital in clearing", [tables.CONTAGION_COMPARISON]),
        Correction("0.4.0", "One loss for each claim", TABLES),
    ],
)
