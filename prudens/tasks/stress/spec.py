"""The declaration of the stress model."""

from prudens.schemas.results.common import BREACHES, ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import BAD_LOANS, ROSTER
from prudens.system.claims.products import CLAIMS, NETWORK
from prudens.system.cycle.products import CALIBRATION
from prudens.system.loans.products import REGISTER
from prudens.system.markets.products import COUNTERPARTY_CORRELATIONS
from prudens.tasks.stress import tables
from prudens.tasks.stress.settings import StressSettings

SPEC = ModelSpec(
    name="stress",
    title=translatable("Stress test"),
    question="Which banks fall when losses at home, abroad and on each other come together?",
    settings=StressSettings,
    tables=(ROSTER_TABLE, *tables.TABLES),
    notes=["prudens.tasks.stress.notes"],
    needs=[["balance_sheets"]],
    optional_datasets=["loans", "placements", "interbank_exposures", "macro_factors"],
    uses=[ROSTER, BAD_LOANS, CALIBRATION, REGISTER, CLAIMS, NETWORK, COUNTERPARTY_CORRELATIONS],
    reads=["contagion", "scenarios"],
    steps="prudens.tasks.stress.compute:STEPS",
    headlines="prudens.tasks.stress.headlines:headlines",
    view="prudens.tasks.stress.view:VIEW",
    corrections=[
        Correction("0.2.0", "Non-performing loans", [tables.STRESS_WATERFALL]),
        Correction("0.2.0", "Banks with no capital left", [tables.STRESS_WATERFALL]),
        Correction(
            "0.2.0",
            "Lumpy books, rare defaults and parts of VaR in the stress test",
            [
                tables.STRESS_BANKS,
                tables.STRESS_SYSTEM,
                tables.STRESS_BY_CHANNEL,
                tables.STRESS_BY_BANK,
                tables.STRESS_CONTRIBUTIONS,
                tables.STRESS_FAILURES,
                tables.STRESS_DISTRIBUTION,
            ],
            resamples=True,
        ),
        Correction("0.4.0", "One loss for each claim", (*tables.TABLES, BREACHES)),
        Correction("0.4.0", "One provisioning gap", [tables.STRESS_WATERFALL]),
        Correction("0.4.0", "A register that has lapsed", [ROSTER_TABLE]),
    ],
)
