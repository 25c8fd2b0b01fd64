"""What the banks write off, and provide for, on some paths of the cycle."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.outlook import Severity, default_rates
from prudens.models.solvency.books import OWN_PDS, PARTS, Books, part_lgds

# Provisions are made this many quarters before the loans are written off.
LEAD = 4
# A notch down multiplies the hazard of a loan that has no rating by this.
NOTCH = 2.0


@dataclass(frozen=True)
class Climate:
    """The conditions of loans. Arrays begin with paths by quarters, `LEAD` beyond the horizon."""

    # By rating, yearly.
    hazards: Floats
    # What the cycle multiplies the hazard of a loan with no rating by.
    pressure: Floats
    # It has one state a path, or one a quarter.
    severity: Severity
    # By path, the notches by which every loan is downgraded.
    notches: Floats
    # Segments that fare alike are one group. By group, the multiples of hazards and of balances.
    groups: Ints
    multiples: Floats
    balances: Floats
    # The moves between ratings every `months`, as `default_rates` takes them.
    moves: Floats | None = None
    months: int = 3

    def default_rates(self, group: int) -> Floats:
        """Return the share of today's balance that defaults, as paths by quarters by kinds."""
        multiple = self.multiples[..., group, None]
        own = (self.pressure * NOTCH ** self.notches[:, None])[..., None] * multiple
        gone = -np.expm1(np.cumsum(own, axis=1) * np.log1p(-OWN_PDS.clip(max=1 - 1e-12)) / 4)
        rates = np.diff(gone, axis=1, prepend=0)
        if self.hazards.shape[2]:
            rated = default_rates(self.hazards * multiple, self.moves, self.months)
            rates = np.dstack([self._downgraded(rated), rates])
        return np.asarray(rates * self.balances[..., group, None])

    def _downgraded(self, rates: Floats) -> Floats:
        """Give each rating the rates of a riskier one. The riskiest keeps its own."""
        if not self.notches.any():
            return rates
        order = np.argsort(self.hazards[0, :4].mean(axis=0), kind="stable")
        place = np.minimum(np.argsort(order) + self.notches[:, None], len(order) - 1)[:, None]
        low, high = (
            np.take_along_axis(rates, order[rounded(place).astype(int)], axis=2)
            for rounded in (np.floor, np.ceil)
        )
        return np.asarray(low + (high - low) * (place % 1))


class Losses:
    """Some books in one climate. Results are paths by quarters by banks, or by single borrowers."""

    def __init__(self, books: Books, climate: Climate) -> None:
        self._books, self._groups = books, climate.groups
        self._lgds = part_lgds(climate.severity)
        self._rates = [climate.default_rates(n) for n in range(climate.multiples.shape[2])]

    def expected(self) -> Floats:
        """Return the mean write-offs of the loans that have not defaulted yet."""
        rows, banks = self._books.rows, len(self._books.lump)
        (paths, states, _), quarters = self._lgds.shape, self._rates[0].shape[1]
        found = np.zeros((paths, quarters, banks))
        for group, rates in enumerate(self._rates):
            if not len(inside := np.flatnonzero(self._groups[rows.segment] == group)):
                continue
            kinds, kind = np.unique(rows.kind[inside], return_inverse=True)
            cells = rows.parts[inside].tocoo()
            place = (kind * banks + rows.bank[inside])[cells.row] * PARTS + cells.col
            table = np.bincount(place, cells.data, len(kinds) * banks * PARTS).reshape(-1, PARTS)
            used = table.any(axis=0)
            lost = self._lgds[..., used].reshape(paths * states, -1) @ table[:, used].T
            by_state = rates[..., kinds].reshape(paths, states, -1, len(kinds))
            found += (by_state @ lost.reshape(paths, states, -1, banks)).reshape(found.shape)
        return found

    def on_defaulted(self) -> Floats:
        """Return the most, so far, that the loans which have defaulted already stood to lose."""
        return np.maximum.accumulate(self._lgds @ self._books.defaulted.T, axis=1)

    @cached_property
    def single_losses(self) -> Floats:
        """What each single borrower would cost in the first quarter, as paths by 1 by borrowers."""
        return np.asarray(self._lgds[:, 0] @ self._books.singles.parts.T)[:, None]

    @cached_property
    def single_chances(self) -> Floats:
        """Each single borrower's chance of having defaulted by each quarter's end."""
        singles, rates = self._books.singles, np.dstack(self._rates)
        # Borrowers by groups and kinds together, so that one product serves all.
        inside = self._groups[singles.segment][:, None] == np.arange(len(self._rates))
        shares = (inside[..., None] * singles.kinds[:, None]).reshape(len(inside), rates.shape[2])
        used = shares.any(axis=0)
        gone = np.cumsum(rates[..., used], axis=1)
        found = gone.reshape(len(gone) * gone.shape[1], -1) @ shares[:, used].T
        return np.asarray(found.reshape(*gone.shape[:2], len(shares)))

    def by_bank(self, chances: Floats | Flags, losses: Floats) -> Floats:
        """Add up the single borrowers' losses, one a path, weighted by their chances."""
        starts = np.searchsorted(self._books.singles.bank, np.arange(len(self._books.lump) + 1))
        sums = [
            chances[..., first:last] @ losses[:, 0, first:last, None]
            for first, last in pairwise(starts)
        ]
        return np.dstack(sums)


def provide(write_offs: Floats, surprises: Floats, allowance: Floats) -> Floats:
    """Return each quarter's provisions. Arrays are quarters by anything.

    By each quarter's end a bank has provided for all that it will write off up to `LEAD` quarters
    later, and for the `surprises` that have come so far. Its `allowance` meets the first of these,
    and is never released.

    >>> provide(np.array([1.0, 1, 1, 1, 5, 5, 1]), np.zeros(3), allowance=np.array(4.0))
    array([5., 5., 1.])
    """
    owed = np.cumsum(write_offs, axis=0)[LEAD:] + surprises - allowance
    return np.diff(np.maximum.accumulate(owed.clip(0), axis=0), axis=0, prepend=0)
