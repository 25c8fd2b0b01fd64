"""The losses of one bank, or of all pooled, in both versions of the model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from prudens.models.creditrisk import LossDistribution
from prudens.models.creditrisk.borrowers import Borrowers
from prudens.schemas.reasons.credit import COARSE_BANDS, CREDIT_SHORTFALL, VAR_ABOVE_EXPOSURE
from prudens.schemas.results import credit as tables
from prudens.tasks.context import Context
from prudens.tasks.credit.calibration import Calibration
from prudens.tasks.credit.figures import Cover, distribution, loss_rows, with_surplus


def versions(
    context: Context, calibration: Calibration, borrowers: Borrowers
) -> Iterator[tuple[str, LossDistribution]]:
    settings, book = context.settings.credit, calibration.portfolio(borrowers)
    levels = sorted({*settings.levels, settings.adequacy_level})
    yield "simple", distribution(book.independent(), levels, settings)
    if calibration.classes:
        yield "factor", distribution(book, levels, settings)


def write_losses(
    context: Context,
    calibration: Calibration,
    bank: str | None,
    model: str,
    losses: LossDistribution,
    cover: Cover,
) -> None:
    """Figures, verdict and distribution; a `bank` of None is the pooled system."""
    settings, months = context.settings.credit, calibration.horizon_months
    rows = pd.DataFrame(loss_rows(losses, cover, model=model, deviation=losses.deviation))
    rows = with_surplus(rows, months)
    asked = rows[rows["level"].isin(settings.levels)]
    if bank is None:
        context.write(tables.CREDIT_SYSTEM, asked.assign(basis="pooled"))
    else:
        context.write(tables.CREDIT_LOSS, asked.assign(bank=bank))
    judged = rows[rows["level"] == settings.adequacy_level].iloc[0]
    decisive = model == "factor" or not calibration.classes
    verdict = {name: judged[name] for name in tables.CREDIT_ADEQUACY.names if name in judged} | {
        "bank": bank,
        "decisive": decisive,
        "borrowers": len(losses.book.exposure),
        "cover": cover.total,
        "level_covered": losses.level_covered(cover.total),
        "loss_unit": losses.unit,
    }
    context.write(tables.CREDIT_ADEQUACY, [verdict])
    histogram = losses.histogram(settings.distribution_points)
    context.write(tables.CREDIT_DISTRIBUTION, {"bank": bank, "model": model, **vars(histogram)})
    if decisive and bank is not None and judged["surplus"] < 0:
        level = 100 * settings.adequacy_level
        context.breach(
            CREDIT_SHORTFALL.breach(bank, judged["var"], cover.total, level=level, months=months)
        )


def note_limits(context: Context, subject: str, rows: pd.DataFrame) -> None:
    """Say where a book's figures, in any version or scenario, show the method's limits."""
    # A lattice's points are multiples of its unit only to rounding, or to the bound.
    allowed = context.settings.credit.tolerance * rows["var"]
    margin = np.minimum(rows["error_bound"], allowed) + 1e-9 * rows["exposure"]
    if len(above := rows[rows["var"] > rows["exposure"] + margin]):
        context.note(VAR_ABOVE_EXPOSURE.note(subject, level=100 * above["level"].min()))
    if len(coarse := rows[rows["error_bound"] > allowed]):
        context.note(COARSE_BANDS.note(subject, bound=coarse["error_bound"].max()))
