"""The declaration of the credit model."""

from prudens.schemas.results.common import BREACHES, ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import BAD_LOANS, ROSTER, SHEETS
from prudens.system.cycle.products import CALIBRATION
from prudens.system.loans.products import REGISTER
from prudens.tasks.credit import concentration_tables, tables
from prudens.tasks.credit.causes.tables import TABLES as CAUSE_TABLES
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.tables import TABLES

SPEC = ModelSpec(
    name="credit",
    title=translatable("Loan losses"),
    question="Do provisions and capital cover each bank's loan losses?",
    settings=CreditSettings,
    tables=(ROSTER_TABLE, *TABLES, *concentration_tables.TABLES, *CAUSE_TABLES),
    notes=["prudens.tasks.credit.notes"],
    needs=[["loans"], ["default_history"]],
    optional_datasets=["macro_factors", "balance_sheets", "exchange_rates"],
    uses=[ROSTER, SHEETS, BAD_LOANS, CALIBRATION, REGISTER],
    reads=["scenarios"],
    steps="prudens.tasks.credit.compute:STEPS",
    headlines="prudens.tasks.credit.headlines:headlines",
    view="prudens.tasks.credit.view:VIEW",
    causes="prudens.tasks.credit.causes.splits:splitters",
    corrections=[
        Correction(
            "0.2.0",
            "Non-performing loans",
            [tables.CREDIT_EXPOSURES, tables.CREDIT_ADEQUACY, BREACHES],
        ),
        Correction("0.2.0", "Cohorts from the register", [tables.DEFAULT_COHORTS]),
        Correction("0.2.0", "Groups and large exposures", [tables.BORROWER_CONTRIBUTIONS]),
        Correction(
            "0.4.0",
            "One reading of the balance sheets",
            [concentration_tables.LARGE_EXPOSURES, concentration_tables.LOAN_CONCENTRATION],
        ),
        Correction(
            "0.4.0",
            "One provisioning gap",
            [tables.ASSET_QUALITY, concentration_tables.GROUP_FAILURES],
        ),
    ],
)
