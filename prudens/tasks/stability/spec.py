"""The declaration of the stability model."""

from typing import TYPE_CHECKING

from prudens.schemas.results.common import BREACHES, PDS, ROSTER_TABLE
from prudens.schemas.spec import Correction, ModelSpec, Product
from prudens.schemas.translations import translatable
from prudens.system.banks.products import ROSTER
from prudens.system.markets.products import QUOTED_PDS
from prudens.tasks.stability import tables
from prudens.tasks.stability.settings import StabilitySettings

if TYPE_CHECKING:
    from prudens.tasks.stability.methods import Weekly

WEEKLY_CORRELATIONS: "Product[Weekly]" = Product(
    "weekly correlations",
    "prudens.tasks.stability.methods:weekly_correlations",
    uses=[QUOTED_PDS],
    reads=["stability"],
    datasets=["cds_spreads"],
)

SPEC = ModelSpec(
    name="stability",
    title=translatable("Joint default"),
    question="How likely are the foreign depositaries to default together?",
    settings=StabilitySettings,
    tables=(PDS, ROSTER_TABLE, *tables.TABLES),
    notes=["prudens.tasks.stability.notes"],
    needs=[["cds_spreads"], ["entity_pds"], ["placements", "entities"]],
    optional_datasets=["placements", "entities", "balance_sheets"],
    uses=[ROSTER, QUOTED_PDS, WEEKLY_CORRELATIONS],
    steps="prudens.tasks.stability.compute:STEPS",
    headlines="prudens.tasks.stability.headlines:headlines",
    view="prudens.tasks.stability.view:VIEW",
    causes="prudens.tasks.stability.causes:splitters",
    corrections=[
        Correction(
            "0.2.0",
            "Samples that are the same on every processor",
            [
                tables.STABILITY,
                tables.STABILITY_HISTORY,
                tables.DOMINO,
                tables.DOMINO_HISTORY,
                tables.SUBGROUP_JPODS,
                tables.DEPENDENCE,
                tables.RISK_BANDS,
            ],
            resamples=True,
        ),
        Correction(
            "0.2.0", "Downgrades and withdrawn ratings", [tables.PLACEMENT_LIMITS, BREACHES]
        ),
    ],
)
