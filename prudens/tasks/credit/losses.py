"""The losses of one bank, or of all pooled, in both versions of the model."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models.creditrisk import LossDistribution
from prudens.models.creditrisk.borrowers import Borrowers
from prudens.system.banks.sheets import book_capital
from prudens.system.cycle.calibration import Calibration
from prudens.tasks.credit import tables
from prudens.tasks.credit.books import Book
from prudens.tasks.credit.figures import Cover, Row, distribution, loss_rows
from prudens.tasks.credit.notes import (
    COARSE_BANDS,
    CREDIT_SHORTFALL,
    KNOWN_SHORTFALL,
    SHORTFALL_AFTER_GAP,
    SHORTFALL_BESIDE_CAPITAL,
    SHORTFALL_WITH_DEFAULT,
    VAR_ABOVE_EXPOSURE,
)
from prudens.tasks.credit.settings import CreditSettings


def versions(
    context: Context, calibration: Calibration, borrowers: Borrowers
) -> dict[str, LossDistribution]:
    """Return the losses with independent defaults and, if there are weights, with factors."""
    settings, book = context.section(CreditSettings), calibration.portfolio(borrowers)
    levels = sorted({*settings.levels, settings.adequacy_level})
    books = {"simple": book.independent()} | ({"factor": book} if calibration.classes else {})
    return {model: distribution(book, levels, settings) for model, book in books.items()}


def write_losses(
    context: Context,
    bank: str | None,
    found: dict[str, LossDistribution],
    cover: Cover,
    months: float,
    capital: float | None,
) -> None:
    """Write the figures, verdict and distribution. A `bank` of None is the pooled system."""
    settings = context.section(CreditSettings)
    table = tables.CREDIT_SYSTEM if bank is None else tables.CREDIT_LOSS
    owner = {"basis": "pooled"} if bank is None else {"bank": bank}
    verdicts: list[Row] = []
    figures, histograms = [], []
    for model, losses in found.items():
        rows = loss_rows(losses, cover, months, model=model, deviation=losses.deviation)
        figures += [row | owner for row in rows if row["level"] in settings.levels]
        judged = next(row for row in rows if row["level"] == settings.adequacy_level)
        verdicts.append(
            {name: judged[name] for name in tables.CREDIT_ADEQUACY.names if name in judged}
            | {
                "bank": bank,
                "decisive": model == list(found)[-1],
                "borrowers": len(losses.book.exposure),
                "cover": cover.total,
                "level_covered": losses.level_covered(cover.total) if cover.total >= 0 else 0.0,
                "capital": capital,
                "loss_unit": losses.unit,
            }
        )
        histogram = vars(losses.histogram(settings.distribution_points))
        histograms.append(pd.DataFrame({"bank": bank, "model": model, **histogram}))
    context.write(table, figures)
    context.write(tables.CREDIT_ADEQUACY, verdicts)
    context.write(tables.CREDIT_DISTRIBUTION, pd.concat(histograms))


def hold_against_cover(
    context: Context,
    calibration: Calibration,
    bank: str,
    book: Book,
    cover: Cover,
    var: float | None,
) -> None:
    """Find whether a bank's VaR passes its cover. `var` is None if the bank has no figures.

    A bank must not escape a breach because a loan has gone overdue, or has lost its PD. So where
    the stored figures pass or are absent, all that is known to be at risk is tried too, and then
    that with the borrowers who have no PD in default.
    """
    settings, rule = context.section(CreditSettings), CREDIT_SHORTFALL
    if var is None or (var <= cover.total and book.at_risk is not book.borrowers):
        at_risk, level = calibration.portfolio(book.at_risk), [settings.adequacy_level]
        at_risk = at_risk if calibration.classes else at_risk.independent()
        var = distribution(at_risk, level, settings).var[0] if book.at_risk.exposure.any() else 0.0
        rule = KNOWN_SHORTFALL
        if var <= cover.total and book.without_pd:
            var, rule = var + book.without_pd, SHORTFALL_WITH_DEFAULT
    if var > cover.total:
        terms = {"level": 100 * settings.adequacy_level, "months": calibration.horizon_months}
        if (
            rule is CREDIT_SHORTFALL
            and (capital := book_capital(context.data).get(bank)) is not None
        ):
            rule, terms = SHORTFALL_BESIDE_CAPITAL, terms | {"capital": capital}
        elif rule is CREDIT_SHORTFALL and cover.provision_gap:
            rule = SHORTFALL_AFTER_GAP
        context.breach(rule.breach(bank, var, cover.total, gap=cover.provision_gap, **terms))


def note_limits(context: Context, subject: str, rows: pd.DataFrame) -> None:
    """Say where a book's figures, in any version or scenario, show the method's limits."""
    # A lattice's points are multiples of its unit only to rounding, or to the bound.
    allowed = context.section(CreditSettings).tolerance * rows["var"]
    margin = np.minimum(rows["error_bound"], allowed) + 1e-9 * rows["exposure"]
    if len(above := rows[rows["var"] > rows["exposure"] + margin]):
        context.note(VAR_ABOVE_EXPOSURE.note(subject, level=100 * above["level"].min()))
    if len(coarse := rows[rows["error_bound"] > allowed]):
        context.note(COARSE_BANDS.note(subject, bound=coarse["error_bound"].max()))
