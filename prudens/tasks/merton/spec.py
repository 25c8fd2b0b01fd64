"""The declaration of the merton model."""

from prudens.schemas.results.common import PDS, ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec
from prudens.schemas.translations import translatable
from prudens.system.banks.products import ROSTER
from prudens.system.markets.products import COUNTERPARTY_CORRELATIONS, CURRENT_PDS
from prudens.tasks.merton import tables
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.merton.tables import TABLES

SPEC = ModelSpec(
    name="merton",
    title=translatable("Counterparties"),
    question="What do share prices say of each counterparty, and what could placements lose?",
    settings=MertonSettings,
    tables=(PDS, ROSTER_TABLE, *TABLES),
    notes=["prudens.tasks.merton.notes"],
    needs=[
        ["equity_prices", "balance_sheets"],
        ["placements", "cds_spreads"],
        ["placements", "entity_pds"],
    ],
    optional_datasets=["rates", "entities"],
    uses=[ROSTER, CURRENT_PDS, COUNTERPARTY_CORRELATIONS],
    steps="prudens.tasks.merton.compute:STEPS",
    headlines="prudens.tasks.merton.headlines:headlines",
    view="prudens.tasks.merton.view:VIEW",
    causes="prudens.tasks.merton.causes:splitters",
    corrections=[
        Correction(
            "0.2.0",
            "Early warning on the worse PD",
            [tables.EARLY_WARNINGS, tables.EARLY_WARNING_HISTORY],
        ),
        Correction("0.2.0", "Share counts between reports", [tables.MERTON, tables.MERTON_HISTORY]),
        Correction("0.2.0", "Downgrades and withdrawn ratings", [tables.COUNTERPARTY_EXPOSURES]),
        Correction(
            "0.2.0",
            "Parts and errors of counterparty VaR",
            [
                tables.COUNTERPARTY_VAR,
                tables.COUNTERPARTY_CONTRIBUTIONS,
                tables.COUNTERPARTY_WHAT_IF,
            ],
            resamples=True,
        ),
    ],
)
