"""A network with few links that meets the banks' totals.

Links are drawn with the preference of Anand, Craig and von Peter (2015) for pairs of unlike size,
and each is loaded until one side is used up; a link that uses up both comes first. Where only
barred pairs remain, earlier links are rerouted, so the totals are met whenever they can be. The
sparsest of several tries is kept.
"""

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.contagion.network import TIE

_MOST_TRIES = 50
_BANKS_OVER_ALL_TRIES = 500
_PROPOSALS = 16


def min_density(lent: Floats, owed: Floats, allowed: Flags, random: np.random.Generator) -> Floats:
    tries = int(np.clip(_BANKS_OVER_ALL_TRIES // len(lent), 1, _MOST_TRIES))
    return min(
        (_Attempt(lent, owed, allowed).fill(random) for _ in range(tries)), key=np.count_nonzero
    )


class _Attempt:
    def __init__(self, lent: Floats, owed: Floats, allowed: Flags) -> None:
        self.allowed = allowed
        self.matrix = np.zeros(allowed.shape)
        self.to_lend, self.to_borrow = lent.copy(), owed.copy()
        self.lent, self.owed = lent, owed
        self.creditors: list[set[int]] = [set() for _ in owed]
        # An ordered set of the lenders not yet compared with what the borrowers have left.
        self.may_match: dict[int, None] = {}

    def fill(self, random: np.random.Generator) -> Floats:
        self.may_match = dict.fromkeys(random.permutation(len(self.lent)).tolist())
        while path := self._matched_link() or self._new_link(random):
            self._load(path)
        while path := self._detour():
            self._load(path)
        return self.matrix

    def _open(self) -> tuple[Flags, Flags]:
        return self.to_lend > TIE * self.lent, self.to_borrow > TIE * self.owed

    def _matched_link(self) -> list[tuple[int, int]]:
        """Return a pair with equal amounts left, which one link uses up together."""
        while self.may_match:
            lender, _ = self.may_match.popitem()
            if self.to_lend[lender] > TIE * self.lent[lender]:
                equal = _equal_to(self.to_borrow, self.to_lend[lender])
                for borrower in equal[self.allowed[lender, equal]]:
                    return [(lender, int(borrower))]
        return []

    def _new_link(self, random: np.random.Generator) -> list[tuple[int, int]]:
        """Draw a pair in proportion to max(a / l, l / a), of what each side has left."""
        lenders, borrowers = map(np.flatnonzero, self._open())
        if not (len(lenders) and len(borrowers)):
            return []
        supply, demand = self.to_lend[lenders], self.to_borrow[borrowers]
        # Proposals follow a / l + l / a, which needs no table of all pairs.
        lender_larger = supply.sum() * (1 / demand).sum()
        borrower_larger = demand.sum() * (1 / supply).sum()
        for _ in range(_PROPOSALS):
            power = 1 if random.random() * (lender_larger + borrower_larger) < lender_larger else -1
            row, column = _draw(supply**power, random), _draw(demand**-power, random)
            larger_as_drawn = (supply[row] / demand[column]) ** power >= 1 - power * TIE
            if larger_as_drawn and self.allowed[lenders[row], borrowers[column]]:
                return [(int(lenders[row]), int(borrowers[column]))]
        rows, columns = np.nonzero(self.allowed[np.ix_(lenders, borrowers)])
        if not len(rows):
            return []
        ratios = supply[rows] / demand[columns]
        pair = _draw(np.maximum(ratios, 1 / ratios), random)
        return [(int(lenders[rows[pair]]), int(borrowers[columns[pair]]))]

    def _detour(self) -> list[tuple[int, int]]:
        """Return the shortest chain of links in which each lender takes over from the next one."""
        open_lenders, open_borrowers = self._open()
        queue = np.flatnonzero(open_lenders).tolist()
        released_by = dict.fromkeys(queue, -1)
        reached_from = np.full(len(open_borrowers), -1)
        for lender in queue:
            reached = np.flatnonzero(self.allowed[lender] & (reached_from < 0))
            reached_from[reached] = lender
            for borrower in reached[open_borrowers[reached]]:
                return _trace(int(borrower), reached_from, released_by)
            for borrower in reached.tolist():
                for other in sorted(self.creditors[borrower].difference(released_by)):
                    released_by[other] = borrower
                    queue.append(other)
        return []

    def _load(self, path: list[tuple[int, int]]) -> None:
        """Raise the path's links and lower those between them, as far as they all allow."""
        first, last = path[0][0], path[-1][1]
        released = [(path[at + 1][0], path[at][1]) for at in range(len(path) - 1)]
        amount = min(self.to_lend[first], self.to_borrow[last], *(self.matrix[r] for r in released))
        self.to_lend[first] -= amount
        self.to_borrow[last] -= amount
        now_equal = _equal_to(self.to_lend, self.to_borrow[last]).tolist()
        self.may_match |= dict.fromkeys([first, *now_equal])
        for lender, borrower in path:
            self.matrix[lender, borrower] += amount
            self.creditors[borrower].add(lender)
        for lender, borrower in released:
            self.matrix[lender, borrower] -= amount
            if self.matrix[lender, borrower] <= TIE * amount:
                self.matrix[lender, borrower] = 0
                self.creditors[borrower].remove(lender)


def _equal_to(amounts: Floats, amount: float) -> Ints:
    return np.flatnonzero(np.abs(amounts - amount) < TIE * amount)


def _draw(weights: Floats, random: np.random.Generator) -> int:
    bounds = weights.cumsum()
    return int(bounds[:-1].searchsorted(random.random() * bounds[-1], side="right"))


def _trace(borrower: int, reached_from: Ints, released_by: dict[int, int]) -> list[tuple[int, int]]:
    path = []
    while borrower >= 0:
        lender = int(reached_from[borrower])
        path.append((lender, borrower))
        borrower = released_by[lender]
    return path[::-1]
