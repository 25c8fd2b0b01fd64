"""The threshold cascade: who fails, in which round, after a given shock."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._checks import flags_of
from prudens.models._jit import kernel
from prudens.models._result import Result
from prudens.models.contagion.network import Links, Network, links_of, prior_losses_of

_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Cascade(Result):
    """The end of one cascade, by bank; or of many, as draws by banks.

    Attributes
    ----------
    rounds
        0 for a bank that is shocked or fails on its prior loss alone, the round of contagion in
        which it fails otherwise, and -1 for a survivor.
    losses
        `lgd` × claims on all the failed banks. Prior losses are not included.
    """

    rounds: NDArray[np.int32]
    losses: Floats

    _axes = {"bank": "failed rounds losses"}

    @property
    def failed(self) -> Flags:
        """Whether each bank fails, for whatever reason."""
        return self.rounds >= 0

    @property
    def by_contagion(self) -> Flags:
        """Whether each bank fails only because others did."""
        return self.rounds > 0


@dataclass(frozen=True)
class SingleFailures(Result):
    """What each bank's failure does alone.

    Attributes
    ----------
    failures, rounds, assets_lost
        By first bank: how many others fail, in how many rounds, and their total assets.
    felled_by
        By bank: how many others take it down.
    """

    failures: Ints
    rounds: Ints
    assets_lost: Floats
    felled_by: Ints

    _axes = {"bank": "failures rounds assets_lost felled_by"}


def cascade(
    network: Network, shocked: ArrayLike = (), prior_losses: ArrayLike | None = None
) -> Cascade:
    """Fail some banks, then every bank whose loss passes its threshold, until no more fail.

    The mechanism is that of Bellingeri (section 3.B).

    Parameters
    ----------
    shocked
        Positions of the banks that fail at the start, or one flag a bank.
    prior_losses
        What each bank has already lost. It fails when this plus its interbank loss is greater
        than its threshold, so possibly at the start.

    Examples
    --------
    >>> from prudens.models.contagion import build_network
    >>> chain = build_network([[0, 5, 0], [0, 0, 5], [0, 0, 0]], [100] * 3, [20, 10, 10])
    >>> cascade(chain, [2]).rounds.tolist()
    [-1, 1, 0]
    >>> cascade(chain, [2], prior_losses=[4, 0, 0]).rounds.tolist()
    [2, 1, 0]
    """
    prior = prior_losses_of(prior_losses, network.banks)
    ends = cascades(network, [np.where(flags_of("shocked", shocked, network.banks), np.inf, prior)])
    return Cascade(ends.rounds[0], ends.losses[0])


def cascades(network: Network, prior_losses: ArrayLike) -> Cascade:
    """One `cascade` for each row of `prior_losses`, which is draws by banks.

    An infinite prior loss fails a bank outright.

    Examples
    --------
    >>> from prudens.models.contagion import build_network
    >>> pair = build_network([[0, 3], [0, 0]], [100, 100], [10, 10])
    >>> cascades(pair, [[0, 4], [0, 5], [2, 5]]).rounds.tolist()
    [[-1, -1], [-1, 0], [1, 0]]
    """
    prior = np.ascontiguousarray(prior_losses_of(prior_losses, network.banks, dimensions=2))
    rounds, losses = np.full(prior.shape, -1, dtype=np.int32), np.zeros(prior.shape)
    queue = np.empty(network.banks, dtype=np.int64)
    links = links_of(network.exposures)
    _run_cascades(links, network.lgd, network.bearable_losses, prior, queue, rounds, losses)
    return Cascade(rounds, losses)


def single_failures(network: Network) -> SingleFailures:
    """The cascade that follows each bank's failure, in summary.

    Examples
    --------
    >>> from prudens.models.contagion import build_network
    >>> chain = build_network([[0, 5, 0], [0, 0, 5], [0, 0, 0]], [100] * 3, [10] * 3)
    >>> single_failures(chain).assets_lost.tolist()
    [0.0, 100.0, 200.0]
    """
    banks = network.banks
    failures, rounds, felled_by = np.zeros((3, banks), dtype=np.int64)
    assets_lost = np.zeros(banks)
    at_once = max(1, _CELLS_AT_ONCE // banks)
    for start in range(0, banks, at_once):
        first = np.arange(start, min(start + at_once, banks))
        ends = cascades(network, np.where(first[:, None] == np.arange(banks), np.inf, 0))
        fallen = ends.by_contagion
        failures[first], rounds[first] = fallen.sum(axis=1), ends.rounds.max(axis=1)
        assets_lost[first] = (fallen * network.total_assets).sum(axis=1)
        felled_by += fallen.sum(axis=0)
    return SingleFailures(failures, rounds, assets_lost, felled_by)


@kernel
def _run_cascades(
    links: Links,
    lgd: float,
    bearable: Floats,
    prior: Floats,
    queue: Ints,
    rounds: NDArray[np.int32],
    losses: Floats,
) -> None:
    starts, lenders, claims = links
    for draw in range(prior.shape[0]):
        failed = 0
        for bank in range(prior.shape[1]):
            if prior[draw, bank] > bearable[bank]:
                rounds[draw, bank] = 0
                queue[failed] = bank
                failed += 1
        # First in, first out: a round's losses are all passed on before the next round's.
        done = 0
        while done < failed:
            borrower = queue[done]
            done += 1
            for link in range(starts[borrower], starts[borrower + 1]):
                lender = lenders[link]
                losses[draw, lender] += lgd * claims[link]
                total = prior[draw, lender] + losses[draw, lender]
                if total > bearable[lender] and rounds[draw, lender] < 0:
                    rounds[draw, lender] = rounds[draw, borrower] + 1
                    queue[failed] = lender
                    failed += 1
