"""Bilateral exposures from each bank's interbank totals."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import by_bank
from prudens.models._jit import kernel
from prudens.models._result import Result
from prudens.models.contagion._min_density import min_density
from prudens.models.contagion.network import TIE

# The paper's annex I hands out this many units.
_ALLOCATED_UNITS = 10_000_000
_MOST_SWEEPS = 500_000
_MOST_CELL_UPDATES = 5e9
# A total that is missed by less than this share of it is met.
_TOTAL_TOLERANCE = 1e-5


@dataclass(frozen=True)
class ExposureEstimate(Result):
    """Estimated claims among the banks.

    Attributes
    ----------
    exposures
        Lenders by borrowers. What the banks hold with the rest of the world is not in it.
    unplaced_assets, unplaced_liabilities
        By bank: what no counterparty is left to take, even with the rest of the world making up
        the gap between the two sums. All 0 when the totals are feasible.
    converged
        Whether the iterations of maximum entropy settled.
    """

    exposures: Floats
    unplaced_assets: Floats
    unplaced_liabilities: Floats
    converged: bool

    _axes = {
        "lending_bank borrowing_bank": "exposures",
        "bank": "unplaced_assets unplaced_liabilities",
    }


def estimate_exposures(
    interbank_assets: ArrayLike,
    interbank_liabilities: ArrayLike,
    method: Literal["max_entropy", "min_density", "allocation"] = "max_entropy",
    *,
    known: ArrayLike | None = None,
    seed: int = 0,
) -> ExposureEstimate:
    """Spread each bank's interbank totals over the other banks.

    If the two sums differ, a rest-of-world node lends or borrows the gap.

    Parameters
    ----------
    interbank_assets, interbank_liabilities
        One total a bank, less anything already observed.
    method
        ``max_entropy`` spreads them as evenly as the totals allow, by RAS (Upper and Worms, 2004).
        ``min_density`` seeks the fewest links (after Anand, Craig and von Peter, 2015).
        ``allocation`` hands each lender's total out at random, in proportion to the borrowers'
        totals, which it does not meet (Bellingeri, annex I).
    known
        Flags, lenders by borrowers, of the pairs that are observed and get nothing more.
    seed
        Seed of the two random methods.

    Examples
    --------
    >>> estimate_exposures([6, 0, 3], [0, 6, 3]).exposures.round(6).tolist()
    [[0.0, 3.0, 3.0], [0.0, 0.0, 0.0], [0.0, 3.0, 0.0]]
    """
    lent, owed, allowed = balanced_totals(interbank_assets, interbank_liabilities, known)
    random, converged = np.random.default_rng(seed), True
    if method == "max_entropy":
        matrix, converged = max_entropy(lent, owed, allowed)
    elif method == "min_density":
        matrix = min_density(lent, owed, allowed, random)
    elif method == "allocation":
        matrix = _allocation(lent, owed, allowed, random)
    else:
        raise ValueError(f"method is {method!r}; use 'max_entropy', 'min_density' or 'allocation'.")
    borrowed = owed if method == "allocation" else matrix.sum(axis=0)
    unplaced = _unmet(lent, matrix.sum(axis=1)), _unmet(owed, borrowed)
    return ExposureEstimate(matrix[:-1, :-1], *unplaced, converged)


def balanced_totals(
    interbank_assets: ArrayLike, interbank_liabilities: ArrayLike, known: ArrayLike | None
) -> tuple[Floats, Floats, Flags]:
    """Return both totals, with the rest of the world last, and the pairs that may get a claim."""
    banks = np.size(interbank_assets)
    assets = by_bank("interbank_assets", interbank_assets, banks)
    liabilities = by_bank("interbank_liabilities", interbank_liabilities, banks)
    gap = assets.sum() - liabilities.sum()
    gap *= abs(gap) > TIE * assets.sum()
    lent, owed = np.append(assets, max(-gap, 0)), np.append(liabilities, max(gap, 0))
    allowed = np.outer(lent > 0, owed > 0)
    np.fill_diagonal(allowed, False)
    if known is not None:
        if np.shape(known) != (banks, banks):
            raise ValueError(f"known has shape {np.shape(known)}; give ({banks}, {banks}).")
        allowed[:-1, :-1] &= ~np.asarray(known, dtype=bool)
    return lent, owed, allowed


def _unmet(totals: Floats, placed: Floats) -> Floats:
    short = totals - placed
    return np.where(short > _TOTAL_TOLERANCE * totals, short, 0)[:-1]


def _allocation(lent: Floats, owed: Floats, allowed: Flags, random: np.random.Generator) -> Floats:
    matrix = np.zeros(allowed.shape)
    for lender in np.flatnonzero(allowed.any(axis=1)):
        borrowers = np.flatnonzero(allowed[lender])
        units = int(np.ceil(_ALLOCATED_UNITS * lent[lender] / lent.sum()))
        drawn = random.multinomial(units, owed[borrowers] / owed[borrowers].sum())
        matrix[lender, borrowers] = drawn * (lent[lender] / units)
    return matrix


def max_entropy(lent: Floats, owed: Floats, allowed: Flags) -> tuple[Floats, bool]:
    """Return the most even matrix that meets the totals, and whether the iterations settled."""
    matrix = allowed.astype(float)
    hub = int(np.argmax(lent + owed))
    reaches_all = (allowed[hub] | (owed == 0)) & (allowed[:, hub] | (lent == 0))
    if lent[hub] + owed[hub] >= lent.sum() * (1 - TIE) and np.delete(reaches_all, hub).all():
        # One bank is party to every claim, and RAS would converge only slowly to that network.
        matrix[:] = 0
        matrix[hub], matrix[:, hub] = allowed[hub], allowed[:, hub]
    matrix *= owed / np.maximum(matrix.sum(axis=0), 1)
    sweeps = int(np.clip(_MOST_CELL_UPDATES / matrix.size, 100, _MOST_SWEEPS))
    converged = _ras(matrix, lent, owed, sweeps, np.zeros((3, len(lent))))
    # Columns were fitted last. Where the totals are infeasible, that overdraws some lenders.
    rows = matrix.sum(axis=1)
    matrix *= np.divide(lent, rows, out=np.ones(len(lent)), where=rows > lent)[:, None]
    return matrix, converged


@kernel
def _ras(matrix: Floats, lent: Floats, owed: Floats, sweeps: int, scratch: Floats) -> bool:
    """Fit rows and columns in turn until the row sums stop moving, at their totals or not."""
    rows, earlier_rows, columns = scratch[0], scratch[1], scratch[2]
    size = len(lent)
    for borrower in range(size):
        columns[borrower] = 1.0
    for _ in range(sweeps):
        moved = False
        for lender in range(size):
            total = 0.0
            for borrower in range(size):
                matrix[lender, borrower] *= columns[borrower]
                total += matrix[lender, borrower]
            earlier_rows[lender], rows[lender] = rows[lender], total
            moved |= abs(total - earlier_rows[lender]) > 1e-13 * total
        if not moved:
            return True
        for borrower in range(size):
            columns[borrower] = 0.0
        for lender in range(size):
            factor = lent[lender] / rows[lender] if rows[lender] > 0 else 0.0
            for borrower in range(size):
                matrix[lender, borrower] *= factor
                columns[borrower] += matrix[lender, borrower]
        for borrower in range(size):
            columns[borrower] = owed[borrower] / columns[borrower] if columns[borrower] > 0 else 0.0
    for lender in range(size):
        for borrower in range(size):
            matrix[lender, borrower] *= columns[borrower]
    return False
