"""Sampling shock sets by failing the banks one at a time, in a random order.

The first n banks of an order are a shock set of size n, so one order gives a set of every size.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._jit import kernel
from prudens.models.contagion._tally import AS_TRIGGER, AS_VICTIM, FALLS, Tally
from prudens.models.contagion.network import Links, Network, links_of
from prudens.models.contagion.propagation import cascade
from prudens.models.contagion.shocks import SizeLaw, State


@dataclass(frozen=True)
class Start:
    """The system before any shock, once prior losses have run their course."""

    network: Network
    # Only the claims of banks that can still fail.
    links: Links
    # The further loss that each bank can bear. Infinity marks one that has failed.
    room: Floats
    failed: Ints
    # The largest share of any lender's `room` that each bank's failure uses up. Banks whose
    # shares add up to less than 1 make no other bank fail, so their links need not be followed.
    worst_hit: Floats

    @classmethod
    def after(cls, network: Network, prior: Floats) -> "Start":
        end = cascade(network, prior_losses=prior)
        exposed = ~end.failed & (prior + network.lgd * network.claims > network.bearable_losses)
        live = sparse.csc_array(network.exposures, copy=True)
        live.data[~exposed[live.indices]] = 0
        live.eliminate_zeros()
        room = np.maximum(network.bearable_losses - prior - end.losses, 0)
        room[end.failed] = np.inf
        links, worst_hit = links_of(live), np.zeros(network.banks)
        _find_worst_hits(links, network.lgd, room, worst_hit)
        return cls(network, links, room, np.flatnonzero(end.failed), worst_hit)

    def follow(
        self, orders: Ints, chances: Floats, law: SizeLaw, state: State, sums: Tally, steps: float
    ) -> float:
        """Run the cascades of `orders`, add them to the groups of `sums`, and return the work done.

        `orders` and `chances` are orders by places, and `chances` weighs the first n banks of each
        order as a set. Work is counted in links followed. Past `steps` it stops, and returns
        infinity.
        """
        network = self.network
        harmless = (self.worst_hit[orders].sum(axis=1) < 1 - 1e-9) & (len(self.failed) == 0)
        return _follow(
            self.links,
            network.lgd,
            self.room,
            self.failed,
            harmless,
            network.total_assets,
            network.debts,
            orders,
            chances,
            law.probability * state.share,
            law.index_weight * state.share,
            sums.lost,
            sums.by_bank,
            np.empty((4, network.banks + 1)),
            np.empty(network.banks, dtype=np.int64),
            float(steps),
        )


def random_orders(
    state: State, count: int, depth: int, random: np.random.Generator
) -> tuple[Ints, Floats]:
    """Draw the first `depth` banks of random orders, and a weight of mean 1 for each prefix."""
    banks = len(state.log_odds)
    if not state.log_odds.any():
        orders = np.empty((count, depth), dtype=np.int64)
        _shuffle(random.random((count, depth)), np.arange(banks), orders)
        return orders, np.ones((count, depth))
    # The banks whose key is under any level are independent draws with odds in proportion to the
    # true ones, so given their number they have the true law. The first n banks are that set for
    # all levels between keys n and n + 1, and this gap is therefore their weight.
    keys = random.logistic(size=(count, banks)) - state.log_odds
    orders = np.argsort(keys, axis=1)[:, : depth + 1]
    gaps = np.diff(np.take_along_axis(keys, orders, axis=1), axis=1)
    return np.ascontiguousarray(orders[:, :depth]), gaps / gaps.mean(axis=0)


@kernel
def _find_worst_hits(links: Links, lgd: float, room: Floats, worst_hit: Floats) -> None:
    starts, lenders, claims = links
    for borrower in range(len(room)):
        for link in range(starts[borrower], starts[borrower + 1]):
            worst_hit[borrower] = max(worst_hit[borrower], lgd * claims[link] / room[lenders[link]])


@kernel
def _shuffle(uniforms: Floats, deck: Ints, orders: Ints) -> None:
    for row in range(orders.shape[0]):
        for place in range(orders.shape[1]):
            other = place + int(uniforms[row, place] * (len(deck) - place))
            deck[place], deck[other] = deck[other], deck[place]
            orders[row, place] = deck[place]


@kernel
def _follow(
    links: Links,
    lgd: float,
    first_room: Floats,
    first_failed: Ints,
    harmless: Flags,
    assets: Floats,
    debts: Floats,
    orders: Ints,
    chances: Floats,
    probability: Floats,
    index_weight: Floats,
    lost: Floats,
    by_bank: Floats,
    scratch: Floats,
    queue: Ints,
    most_steps: float,
) -> float:
    starts, lenders, claims = links
    room, falls_from, weight_from, triggered = scratch[0], scratch[1], scratch[2], scratch[3]
    depth, steps = orders.shape[1], 0.0
    for row in range(orders.shape[0]):
        # Drawing and booking a bank takes about as long as 20 links.
        steps += 20 * depth
        if steps > most_steps:
            return np.inf
        if harmless[row]:
            continue
        group = row % lost.shape[0]
        steps += len(first_room) / 4
        for bank in range(len(first_room)):
            room[bank] = first_room[bank]
        # A bank counts as failed by contagion from the size at which it fails until it is shocked.
        falls_from[depth] = weight_from[depth] = 0.0
        for place in range(depth - 1, -1, -1):
            chance = chances[row, place]
            falls_from[place] = falls_from[place + 1] + chance * probability[place + 1]
            weight_from[place] = weight_from[place + 1] + chance * index_weight[place + 1]
        victims, gone, owed = len(first_failed), 0.0, 0.0
        for bank in first_failed:
            gone += assets[bank]
            by_bank[group, FALLS, bank] += falls_from[0]
            by_bank[group, AS_VICTIM, bank] += weight_from[0]
        for place in range(depth):
            shocked = orders[row, place]
            waiting = 0
            if room[shocked] == np.inf:
                victims -= 1
                gone = gone - assets[shocked] if victims else 0.0
                by_bank[group, FALLS, shocked] -= falls_from[place]
                by_bank[group, AS_VICTIM, shocked] -= weight_from[place]
            else:
                room[shocked], queue[0], waiting = np.inf, shocked, 1
            while waiting:
                waiting -= 1
                borrower = queue[waiting]
                steps += starts[borrower + 1] - starts[borrower]
                for link in range(starts[borrower], starts[borrower + 1]):
                    lender = lenders[link]
                    room[lender] -= lgd * claims[link]
                    if room[lender] < 0:
                        room[lender], queue[waiting] = np.inf, lender
                        waiting += 1
                        victims += 1
                        gone += assets[lender]
                        by_bank[group, FALLS, lender] += falls_from[place]
                        by_bank[group, AS_VICTIM, lender] += weight_from[place]
            owed += debts[shocked]
            counted = chances[row, place] * gone
            lost[group, place + 1] += counted
            triggered[place] = counted * index_weight[place + 1] / owed if owed > 0 else 0.0
        later = 0.0
        for place in range(depth - 1, -1, -1):
            later += triggered[place]
            by_bank[group, AS_TRIGGER, orders[row, place]] += later
    return steps
