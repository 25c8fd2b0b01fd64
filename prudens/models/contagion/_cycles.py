"""A Gibbs sampler that moves amounts around cycles of claims, which keeps every total.

Lenders and borrowers are the nodes of a graph whose edges are the claims above 0. Gandy and
Veraart pick cycles blindly, and in a sparse network nearly all of those cannot move. Here a cycle
is a random walk along the claims, closed by one more pair, so it always can. The chance of picking
it then depends on the network, and enters the weights.
"""

import numpy as np
from numpy.typing import NDArray

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._jit import kernel

_Lists = NDArray[np.int32]
# The chance that a walk goes on for another two claims.
_CHANCE_TO_GO_ON = 0.3


class Chain:
    """One network, changed in place. Node i is lender i, and node `size` + j is borrower j."""

    def __init__(self, start: Floats, allowed: Flags, random: np.random.Generator) -> None:
        self.amounts, self._allowed, self._random = start, allowed, random
        linked = np.vstack([start > 0, start.T > 0])
        self._degrees = linked.sum(axis=1)
        # Each node's partners come first in its row; `_places` says where each one stands.
        self._partners = np.argsort(~linked, axis=1, kind="stable").astype(np.int32)
        self._places = np.argsort(self._partners, axis=1).astype(np.int32)

    def advance(self, steps: int, link_weight: float) -> None:
        """Take some steps.

        `link_weight` is the prior density of a claim's amount, over its chance of being 0.
        """
        lists = self._degrees, self._partners, self._places
        _advance(self.amounts, self._allowed, *lists, link_weight, steps, self._random)


@kernel
def _advance(
    amounts: Floats,
    allowed: Flags,
    degrees: Ints,
    partners: _Lists,
    places: _Lists,
    link_weight: float,
    steps: int,
    random: np.random.Generator,
) -> None:
    size = len(amounts)
    # The cycle's nodes; and the lender and borrower of the pair between each node and the next.
    nodes = np.empty(2 * size + 1, np.int64)
    rows, columns = nodes.copy(), nodes.copy()
    seen = np.full(2 * size, -1)
    for step in range(steps):
        length = _walk(degrees, partners, nodes, seen, step, random)
        if not length:
            continue
        nodes[length] = nodes[0]
        for at in range(length):
            rows[at] = min(nodes[at], nodes[at + 1])
            columns[at] = max(nodes[at], nodes[at + 1]) - size
        last = length - 1
        if not allowed[rows[last], columns[last]]:
            continue

        # The even pairs gain what the odd ones lose. At each end of that line one of them is 0.
        absent = amounts[rows[last], columns[last]] == 0
        even, odd, inside, at_even, at_odd = 0, 1, 0.0, 0.0, 0.0
        for at in range(length):
            # Each end's degree if every pair of the cycle had a claim.
            one = degrees[nodes[at]] + (absent and (at == 0 or at == last))
            other = degrees[nodes[at + 1]] + (absent and at >= last - 1)
            # The chances of walking the cycle with this pair left to close it, up to one factor.
            inside += (one - 1) * (other - 1) * (one + other) / (one * other)
            amount = amounts[rows[at], columns[at]]
            if at % 2 == 0 and amount <= amounts[rows[even], columns[even]]:
                even, at_even = at, one + other - 2
            if at % 2 == 1 and amount <= amounts[rows[odd], columns[odd]]:
                odd, at_odd = at, one + other - 2
        down, up = amounts[rows[even], columns[even]], amounts[rows[odd], columns[odd]]
        draw = random.random() * (at_even + at_odd + inside * link_weight * (down + up))
        if draw < at_even + at_odd:
            shift = -down if draw < at_even else up
        else:
            shift = random.random() * (down + up) - down

        for at in range(length):
            row, column = rows[at], columns[at]
            before = amounts[row, column]
            after = amounts[row, column] = max(before + (-shift if at % 2 else shift), 0.0)
            if (before == 0) != (after == 0):
                for node, partner in ((row, column), (size + column, row)):
                    # Swap the partner to the border between those with a claim and those without.
                    border = degrees[node] - (after == 0)
                    displaced, place = partners[node, border], places[node, partner]
                    partners[node, border], partners[node, place] = partner, displaced
                    places[node, displaced], places[node, partner] = place, border
                    degrees[node] = border + (after > 0)


@kernel
def _walk(
    degrees: Ints, partners: _Lists, nodes: Ints, seen: Ints, step: int, random: np.random.Generator
) -> int:
    """Fill `nodes` with a walk that never turns back, and count them; 0 if it ends or crosses."""
    size, length = len(degrees) // 2, 4
    while random.random() < _CHANCE_TO_GO_ON:
        length += 2
    node = int(random.random() * 2 * size)
    for at in range(length):
        if seen[node] == step:
            return 0
        seen[node], nodes[at] = step, node
        if at < length - 1:
            choices = degrees[node] - (at > 0)
            if choices == 0:
                return 0
            choice = int(random.random() * choices)
            if at > 0 and partners[node, choice] == nodes[at - 1] % size:
                choice = choices
            node = partners[node, choice] + (size if node < size else 0)
    return length
