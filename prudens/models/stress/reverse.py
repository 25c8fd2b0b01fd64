"""The reverse stress test: how much of a scenario it takes for banks to fail."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from prudens.models._arrays import Floats
from prudens.models._result import Result
from prudens.models.contagion import cascades
from prudens.models.contagion.network import TIE
from prudens.models.stress.scenarios import Scenario, resolve
from prudens.models.stress.system import System

# Losses need not grow with the multiple, so the range is scanned before it is narrowed.
_SCAN_STEPS, _STEPS, _NARROWINGS = 1000, 32, 6


@dataclass(frozen=True)
class ReverseStress(Result):
    """The mildest multiple that reaches the goal. Banks that the scenario names do not count.

    Attributes
    ----------
    multiple, multiple_se
        0 is the baseline and 1 the scenario. The error comes from the conditional PDs.
    rounds
        By bank, the round in which it fails at that multiple, or -1.
    failed_assets_share
        Those banks' share of the system's assets.
    """

    multiple: float
    multiple_se: float
    rounds: NDArray[np.int32]
    failed_assets_share: float

    _axes = {"bank": "rounds"}


def reverse_stress(
    system: System,
    scenario: Scenario,
    asset_share: float = 0.0,
    *,
    max_multiple: float = 20.0,
    seed: int = 0,
) -> ReverseStress | None:
    """The mildest multiple of a scenario at which banks fail; None if `max_multiple` is too mild.

    At multiple t, each factor and each counterparty's conditional PD is its baseline value plus t
    times the scenario's change, held within its bounds. The creditors of a named bank lose
    min(t, 1) of what its failure costs them.

    Parameters
    ----------
    asset_share
        The share of the system's assets that must fail. With 0, any one bank is enough.
    seed
        As in `run_scenario`.

    Examples
    --------
    A loss of 10 + 10 t, less provisions of 10, passes 40% of a capital of 75 at t = 3:

    >>> from prudens.models.contagion import build_network
    >>> from prudens.models.creditrisk import Portfolio
    >>> from prudens.models.stress import pool_loans
    >>> loans = pool_loans([Portfolio([1000], 0.01, [1.0], [0.5])], provisions=[10])
    >>> system = System(build_network([[0]], [1000], [75]), loans)
    >>> round(reverse_stress(system, Scenario(factors=[2])).multiple, 6)
    3.0
    """
    if not (0 <= asset_share <= 1 and 0 < max_multiple < np.inf):
        raise ValueError(
            f"asset_share is {asset_share} and max_multiple {max_multiple}; give a fraction from "
            "0 to 1, and a finite multiple above 0."
        )
    path = _Path(system, scenario, seed)
    multiple = path.mildest(path.pds, asset_share, max_multiple)
    if multiple is None:
        return None
    error = 0.0
    if path.pds_se.any():
        moved = (
            path.mildest(path.pds + side * path.pds_se, asset_share, max_multiple)
            for side in (-1, 1)
        )
        error = max(abs((max_multiple if t is None else t) - multiple) for t in moved)
    rounds, shares = path.failures(path.pds, np.array([multiple]))
    return ReverseStress(multiple, error, rounds[0], min(float(shares[0]), 1.0))


class _Path:
    """The system at each multiple of a scenario's shocks, where 0 is the baseline."""

    def __init__(self, system: System, scenario: Scenario, seed: int) -> None:
        self._system, network = system, system.network
        self._factors, conditional, self._named = resolve(system, scenario, seed)
        self.pds, self.pds_se = conditional.pds, np.linalg.norm(conditional.deviations, axis=0)
        self._named_losses = network.lgd * (network.exposures @ self._named.astype(float))
        self._named_losses += scenario.counterparty_losses
        self._pd_multiple = scenario.pd_multiple
        others = sparse.csc_array(network.exposures.multiply(~self._named[None, :]))
        self._network = replace(network, exposures=others)

    def failures(self, pds: Floats, multiples: Floats) -> tuple[NDArray[np.int32], Floats]:
        """Return the rounds of failure, as multiples by banks, and the share of assets failed."""
        loans, placements, times = self._system.loans, self._system.placements, multiples[:, None]
        prior = times.clip(max=1) * self._named_losses + self._system.already_lost
        if loans:
            factors = (1 + times * (self._factors - 1)).clip(0)
            further = (1 + multiples * (self._pd_multiple - 1)).clip(0)
            prior += loans.beyond_provisions(loans.expected_losses(factors, further))
        if placements:
            scaled = (placements.pd + times * (pds - placements.pd)).clip(0, 1)
            prior += np.einsum("tc,bc->tb", scaled, placements.at_stake)
        rounds = cascades(self._network, self._system.seeds(prior)).rounds
        assets = self._network.total_assets
        rounds[:, self._named] = -1
        return rounds, ((rounds >= 0) * assets).sum(axis=1) / assets.sum()

    def mildest(self, pds: Floats, asset_share: float, max_multiple: float) -> float | None:
        # With 1 among them, a scenario that reaches the goal is never found to need more.
        multiples = np.union1d(np.linspace(0, max_multiple, _SCAN_STEPS + 1), min(1, max_multiple))
        for _ in range(_NARROWINGS):
            shares = self.failures(pds, multiples)[1]
            reached = (shares > 0) & (shares >= asset_share * (1 - TIE))
            if not reached.any():
                return None
            if not (first := int(reached.argmax())):
                return float(multiples[0])
            multiples = np.linspace(multiples[first - 1], multiples[first], _STEPS + 1)
        return float(multiples[-1])
