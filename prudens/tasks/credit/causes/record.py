"""Storing what is needed of a bank's loans to split a change in their figures."""

import hashlib
import math
import zlib
from collections.abc import Sequence

import numpy as np

from prudens.engine.context import Context
from prudens.models.creditrisk import Portfolio
from prudens.schemas.sql import exact_sum
from prudens.system.loans.files import status_sql
from prudens.system.loans.register import Register
from prudens.system.loans.settings import TREATMENTS
from prudens.system.loans.treatments import OVERDUE, treatments
from prudens.tasks.credit.books import Book
from prudens.tasks.credit.causes.tables import DEFAULT_SIZES, LOAN_CHECKSUMS, LOAN_CURRENCIES
from prudens.tasks.credit.settings import CreditSettings

_COLUMNS = {
    "balance": "balance",
    "undrawn": "undrawn",
    "collateral": "mortgages + other",
    "collateral_cover": "if(balance > 0, (mortgages + other) / balance, 0)",
    "lgd": "lgd",
    "provisions": "provisions",
    "provisions_cover": "if(balance > 0, provisions / balance, 0)",
    "pd": "pd + 1",
}


def write_default_sizes(
    context: Context, register: Register, bank: str, book: Book, portfolio: Portfolio
) -> None:
    exposure, pd = portfolio.exposure, portfolio.pd
    first = pd * exposure
    if not first.any():
        return
    second = first * exposure
    third = second * exposure
    outlier = third.argmax()
    second[outlier] = third[outlier] = 0
    by_factor = portfolio.share_variances * portfolio.factor_losses
    deviation = math.sqrt(math.fsum(by_factor * portfolio.factor_losses))
    loadings = (portfolio.shares * by_factor).sum(axis=1) / (deviation or 1)
    losses, common, squares, cubes = (
        np.bincount(book.rating, each)
        for each in (first, first * loadings[portfolio.classes], second, third)
    )
    held = np.flatnonzero(losses)
    has_outlier = held == book.rating[outlier]
    rows = {
        "bank": bank,
        "rating": [register.ratings[place] for place in held],
        "expected_loss": losses[held],
        "common_deviation": common[held],
        "mean_size": squares[held] / losses[held],
        "rms_size": np.sqrt(cubes[held] / losses[held]),
        "outlier": np.where(has_outlier, exposure[outlier], 0),
        "outlier_pd": np.where(has_outlier, pd[outlier], 0),
    }
    context.write(DEFAULT_SIZES, rows)


def write_currencies(context: Context) -> None:
    data, settings = context.data, context.section(CreditSettings)
    if not data.converts("loans"):
        return
    cells = data.query(
        f"SELECT bank, rating, sector, {status_sql(settings.past_due_days)} AS standing, "
        f"coalesce(currency, $base) AS currency, coalesce({exact_sum('balance')}, 0) AS balance "
        f"FROM {data.snapshot_view('loans')} GROUP BY ALL ORDER BY ALL",
        {"base": data.currencies.base},
    ).df()
    cells["treatment"] = np.array(TREATMENTS)[treatments(cells, settings)]
    cells["rating"] = cells["rating"].map(settings.mapped)
    totals = cells.groupby(list(LOAN_CURRENCIES.key))["balance"].sum()
    context.write(LOAN_CURRENCIES, totals.reset_index())


def write_checksums(context: Context, register: Register, bank: str) -> None:
    """Sum each column's bits times the borrowers' keys. Whole numbers add up alike in any order."""
    # Single precision drops the rounding that an exchange rate leaves in a share.
    cells = ", ".join(f"({sql})::FLOAT AS {name}" for name, sql in _COLUMNS.items())
    cursor = context.data.cursor()
    loans = cursor.sql(f"SELECT key, cell, {cells} FROM {register.files.files([bank])}")
    by_cell = {
        "rating": _codes(register.ratings)[register.rating],
        "sector": _codes(register.sectors)[register.sector],
        # A performing loan's class follows from its rating and sector, and is not its going bad.
        "treatment": (register.treatment * (register.treatment >= OVERDUE)).astype(np.uint64),
    }
    sums = dict.fromkeys([*_COLUMNS, *by_cell], 0)
    for batch in loans.to_arrow_reader(2**16):
        keys, cell = batch["key"].to_numpy() | np.uint64(1), batch["cell"].to_numpy()
        for name in _COLUMNS:
            sums[name] += int(keys @ batch[name].to_numpy().view(np.uint32))
        for name, codes in by_cell.items():
            sums[name] += int(keys @ codes[cell])
    cursor.close()
    # Hashed, since a lone borrower's key could be worked out from the sum.
    digests = [hashlib.sha256(b"%d" % (total % 2**64)).hexdigest()[:12] for total in sums.values()]
    context.write(LOAN_CHECKSUMS, {"bank": bank, "content": list(sums), "checksum": digests})


def _codes(names: Sequence[str | None]) -> np.ndarray:
    return np.array([zlib.crc32((name or "").encode()) for name in names], np.uint64)
