"""The declaration of the solvency model."""

from prudens.schemas.results.common import ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import BAD_LOANS, ROSTER, SHEETS
from prudens.system.claims.products import CLAIMS, NETWORK
from prudens.system.cycle.products import BASIS
from prudens.tasks.solvency import tables
from prudens.tasks.solvency.settings import SolvencySettings
from prudens.tasks.solvency.tables import TABLES

SPEC = ModelSpec(
    name="solvency",
    title=translatable("Solvency"),
    question="Does a bank fall below its minimum capital, when, and how much does it need?",
    settings=SolvencySettings,
    tables=(ROSTER_TABLE, *TABLES),
    notes=["prudens.tasks.solvency.notes"],
    needs=[["balance_sheets"]],
    optional_datasets=[
        *("loans", "default_history", "macro_factors", "loan_losses", "rates"),
        *("exchange_rates", "interbank_exposures", "placements"),
    ],
    uses=[ROSTER, SHEETS, BAD_LOANS, BASIS, CLAIMS, NETWORK],
    reads=["scenarios"],
    steps="prudens.tasks.solvency.compute:STEPS",
    headlines="prudens.tasks.solvency.headlines:headlines",
    causes="prudens.tasks.solvency.causes:splitters",
    view="prudens.tasks.solvency.view:VIEW",
    corrections=[
        Correction("0.4.0", "One loss for each claim", [tables.CAPITAL_PATHS]),
        Correction("0.4.0", "One reading of the balance sheets", TABLES),
        Correction("0.4.0", "One provisioning gap", [tables.SOLVENCY]),
        Correction("0.4.0", "Loans with no PD", [tables.SOLVENCY_ASSUMPTIONS]),
        Correction("0.4.0", "A register that has lapsed", [tables.BREACH_PROBABILITIES]),
    ],
)
