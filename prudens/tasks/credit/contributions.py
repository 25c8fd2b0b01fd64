"""Storing where a book's risk comes from."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.creditrisk import Contributions, LossDistribution, contributions
from prudens.models.creditrisk.borrowers import Borrowers, places
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.settings import IDIOSYNCRATIC
from prudens.system.loans.register import Register
from prudens.tasks.credit import tables
from prudens.tasks.credit.books import Book
from prudens.tasks.credit.figures import Row
from prudens.tasks.credit.settings import CreditSettings


def write_contributions(
    context: Context,
    calibration: Calibration,
    register: Register,
    bank: str | None,
    found: dict[str, LossDistribution],
    borrowers: Borrowers,
    books: Callable[[], Iterable[tuple[str, Book]]],
) -> None:
    """Split the risk of `borrowers`, who are those of `books`; a `bank` of None is the pool."""
    settings, groups, singles = context.section(CreditSettings), [], []
    for model, losses in found.items():
        parts = contributions(losses, settings.adequacy_level)
        labels: Row = {"bank": bank, "model": model, "level": parts.level}
        labels["horizon_months"] = calibration.horizon_months
        factors = [IDIOSYNCRATIC, *calibration.factors][: len(parts.factors.var)]
        rows = _rows("factor", dict(enumerate(factors)), vars(parts.factors))
        rows += _by_loans(register, parts, borrowers, books(), by_bank=bank is None)
        groups += [labels | row for row in rows]
        singles += [labels | row for row in _by_borrower(parts, borrowers, settings.top_borrowers)]
    keys = [row["borrower"] for row in singles if row["borrower"] is not None]
    names = register.files.identifiers(context.data, [bank] if bank else register.banks, keys)
    context.write(tables.CREDIT_CONTRIBUTIONS, groups)
    context.write(
        tables.BORROWER_CONTRIBUTIONS,
        [row | {"borrower": names.get(row["borrower"], [None])[0]} for row in singles],
    )


def _rows(dimension: str, names: dict[int, str | None], sums: dict[str, Floats]) -> list[Row]:
    return [
        {"dimension": dimension, "name": name} | {key: values[at] for key, values in sums.items()}
        for at, name in names.items()
    ]


def _by_loans(
    register: Register,
    found: Contributions,
    borrowers: Borrowers,
    books: Iterable[tuple[str, Book]],
    by_bank: bool,
) -> list[Row]:
    """Sum contributions by rating, sector and bank, sharing a borrower's by expected loss."""
    labels: dict[str, Sequence[str | None]] = {
        "rating": register.ratings,
        "sector": register.sectors,
    }
    if by_bank:
        labels["bank"] = register.banks
    measures = vars(found.borrowers)
    sums = {by: {key: np.zeros(len(names)) for key in measures} for by, names in labels.items()}
    held = {by: np.zeros(len(names), bool) for by, names in labels.items()}
    for name, book in books:
        own = book.borrowers
        at = places(borrowers.key, own.key) if by_bank else slice(None)
        whole = found.borrowers.expected_loss[at]
        # Of the borrower's contribution, the share that each unit of this bank's exposure takes.
        rate = np.divide(own.pd, whole, out=np.zeros(len(whole)), where=whole > 0)
        held["rating"][book.rating] = held["sector"][book.sector] = True
        for key, values in measures.items():
            unit = values[at] * rate
            by_rating = np.bincount(book.rating, unit * own.exposure, len(register.ratings))
            by_loan = unit[book.owner] * book.exposure
            sums["rating"][key] += by_rating
            sums["sector"][key] += np.bincount(book.sector, by_loan, len(register.sectors))
            if by_bank:
                sums["bank"][key][register.banks.index(name)] = by_rating.sum()
    if by_bank:
        held["bank"][:] = True
    return [
        row
        for by, names in labels.items()
        for row in _rows(by, {at: name for at, name in enumerate(names) if held[by][at]}, sums[by])
    ]


def _by_borrower(found: Contributions, borrowers: Borrowers, most: int) -> list[Row]:
    """Return the borrowers who add most to ES, each under its key, and then the rest."""
    es, measures = found.borrowers.es, {"exposure": borrowers.exposure, **vars(found.borrowers)}
    count = min(most, len(es))
    contenders = np.flatnonzero(es >= np.partition(es, -count)[-count])
    top = contenders[np.argsort(-es[contenders], kind="stable")[:count]]
    rows: list[Row] = [
        {"rank": rank, "borrower": int(borrowers.key[at]), "borrowers": 1}
        | {measure: values[at] for measure, values in measures.items()}
        for rank, at in enumerate(top, 1)
    ]
    if count < len(es):
        others = np.ones(len(es), bool)
        others[top] = False
        rest = {measure: values[others].sum() for measure, values in measures.items()}
        rows.append({"rank": count + 1, "borrower": None, "borrowers": len(es) - count, **rest})
    return rows
