"""The register's write-offs under given credit conditions, and the provisions for them."""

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
class CreditConditions:
    """The default rates and recoveries that loans face, in a scenario or on random paths.

    Arrays begin with paths by quarters, and run `LEAD` quarters beyond the projection's end.
    """

    # Paths by quarters by ratings: yearly hazards of default.
    hazards: Floats
    # What the cycle multiplies the hazard of a loan with no rating by.
    cycle_multiple: Floats
    # The recoveries, either for each quarter or averaged over each path.
    severity: Severity
    # By path, the notches by which every loan is downgraded.
    notches: Floats
    # Each segment's group. Segments that take the same shocks form one group.
    groups: Ints
    # Paths by quarters by groups: what hazards, and balances, are multiplied by.
    multiples: Floats
    balances: Floats
    # The moves between ratings every `months`, as `default_rates` takes them.
    moves: Floats | None = None
    months: int = 3

    def default_rates(self, group: int) -> Floats:
        """Return the share of today's balance that defaults, as paths by quarters by grades."""
        multiple = self.multiples[..., group, None]
        unrated = (self.cycle_multiple * NOTCH ** self.notches[:, None])[..., None] * multiple
        cumulative = -np.expm1(
            np.cumsum(unrated, axis=1) * np.log1p(-OWN_PDS.clip(max=1 - 1e-12)) / 4
        )
        rates = np.diff(cumulative, axis=1, prepend=0)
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
    """The losses of the banks' books under one set of credit conditions.

    Results are paths by quarters by banks, unless they say otherwise.
    """

    def __init__(self, books: Books, conditions: CreditConditions) -> None:
        self._books, self._groups = books, conditions.groups
        self._lgds = part_lgds(conditions.severity)
        self._rates = [conditions.default_rates(n) for n in range(conditions.multiples.shape[2])]

    def expected(self) -> Floats:
        """Return the mean write-offs of the loans that have not defaulted yet."""
        rows, banks = self._books.rows, len(self._books.typical_loss)
        (paths, states, _), quarters = self._lgds.shape, self._rates[0].shape[1]
        found = np.zeros((paths, quarters, banks))
        for group, rates in enumerate(self._rates):
            if not len(inside := np.flatnonzero(self._groups[rows.segment] == group)):
                continue
            grades, grade = np.unique(rows.grade[inside], return_inverse=True)
            cells = rows.parts[inside].tocoo()
            place = (grade * banks + rows.bank[inside])[cells.row] * PARTS + cells.col
            table = np.bincount(place, cells.data, len(grades) * banks * PARTS).reshape(-1, PARTS)
            used = table.any(axis=0)
            lost = self._lgds[..., used].reshape(paths * states, -1) @ table[:, used].T
            by_state = rates[..., grades].reshape(paths, states, -1, len(grades))
            found += (by_state @ lost.reshape(paths, states, -1, banks)).reshape(found.shape)
        return found

    def on_defaulted(self) -> Floats:
        """Return the loss on loans that have defaulted already, as its highest estimate so far."""
        return np.maximum.accumulate(self._lgds @ self._books.defaulted.T, axis=1)

    @cached_property
    def large_losses(self) -> Floats:
        """Each large borrower's loss if it defaults at once, as paths by 1 by borrowers."""
        return np.asarray(self._lgds[:, 0] @ self._books.large.parts.T)[:, None]

    @cached_property
    def large_pds(self) -> Floats:
        """Each large borrower's cumulative PD, as paths by quarters by borrowers."""
        large, rates = self._books.large, np.dstack(self._rates)
        # Groups and grades share one axis, so that one matrix product serves all borrowers.
        inside = self._groups[large.segment][:, None] == np.arange(len(self._rates))
        shares = (inside[..., None] * large.grades[:, None]).reshape(len(inside), rates.shape[2])
        used = shares.any(axis=0)
        cumulative = np.cumsum(rates[..., used], axis=1)
        found = cumulative.reshape(len(cumulative) * cumulative.shape[1], -1) @ shares[:, used].T
        return np.asarray(found.reshape(*cumulative.shape[:2], len(shares)))

    def by_bank(self, pds: Floats | Flags, losses: Floats) -> Floats:
        """Sum the large borrowers' `losses` by bank, weighted by their PDs or default flags."""
        starts = np.searchsorted(
            self._books.large.bank, np.arange(len(self._books.typical_loss) + 1)
        )
        sums = [
            pds[..., first:last] @ losses[:, 0, first:last, None]
            for first, last in pairwise(starts)
        ]
        return np.dstack(sums)


def provide(write_offs: Floats, surprises: Floats, allowance: Floats) -> Floats:
    """Return each quarter's provisions. The first axis of the arrays is the quarter.

    By each quarter's end a bank has provided for all its expected `write_offs` up to `LEAD`
    quarters later, so that array is longer by `LEAD`. It has also provided for `surprises`, the
    running total of the losses that it could not foresee. Its starting `allowance` meets the first
    losses, and is never released.

    >>> provide(np.array([1.0, 1, 1, 1, 5, 5, 1]), np.zeros(3), allowance=np.array(4.0))
    array([5., 5., 1.])
    """
    owed = np.cumsum(write_offs, axis=0)[LEAD:] + surprises - allowance
    return np.diff(np.maximum.accumulate(owed.clip(0), axis=0), axis=0, prepend=0)
