"""The declaration of the step that every run has."""

from prudens.schemas.results import DATA
from prudens.schemas.results.common import BREACHES, ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec
from prudens.system import NOTES
from prudens.system.banks.products import ROSTER
from prudens.tasks.data.tables import CURRENCY_EXPOSURES

SPEC = ModelSpec(
    name=DATA,
    title="Data",
    tables=[ROSTER_TABLE, CURRENCY_EXPOSURES],
    notes=["prudens.tasks.data.notes", *NOTES],
    uses=[ROSTER],
    reads=["stability", "credit", "contagion", "merton", "stress"],
    steps="prudens.tasks.data.compute:STEPS",
    checks="prudens.tasks.data.reconcile:reconcile",
    view="prudens.tasks.data.view:VIEW",
    corrections=[
        Correction("0.2.0", "Banks with no capital left", [BREACHES]),
        Correction("0.2.0", "Dated aliases, and banks no longer supervised", [BREACHES]),
    ],
)
