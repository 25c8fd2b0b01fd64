"""One scenario: each bank's expected losses on loans and placements, and then the cascade."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import checked, flags_of
from prudens.models._result import Labels, Result
from prudens.models.contagion import cascade
from prudens.models.stress.placements import ConditionalPds, conditional_pds
from prudens.models.stress.system import CHANNELS, System, only_together


@dataclass(frozen=True)
class Scenario:
    """The shocks of one scenario. With none, it is the baseline.

    Attributes
    ----------
    factors
        The CreditRisk+ factors, whose means are 1.
    pd
        The counterparties' PDs over the horizon, in place of their own.
    failed_counterparties, failed_banks
        Positions of those that fail.
    pd_multiple
        Multiplies the PDs of loans, beyond what the factors do.
    counterparty_losses
        By bank, what it loses on failed outsiders that are not among the counterparties.
    """

    factors: ArrayLike | None = None
    pd: ArrayLike | None = None
    failed_counterparties: ArrayLike = ()
    failed_banks: ArrayLike = ()
    pd_multiple: float = 1.0
    counterparty_losses: ArrayLike = 0.0


@dataclass(frozen=True)
class Waterfall(Result):
    """The losses and failures in one scenario. Arrays are by bank, unless said otherwise.

    Attributes
    ----------
    losses
        `CHANNELS` by banks, with loans net of provisions.
    gross_loan_losses
        Before provisions.
    placement_se, system_se
        Standard errors of each bank's loss on placements, and of their sum.
    rounds
        0 for a named or direct failure, the round of contagion for another, -1 for a survivor.
    named
        Whether the scenario itself fails the bank.
    only_together
        Whether it fails, though it would bear each channel's loss alone.
    pd, pd_se
        By counterparty, given the named failures.
    converged
        False if the correlations make the named failures all but impossible together.
    """

    losses: Floats
    gross_loan_losses: Floats
    placement_se: Floats
    system_se: float
    rounds: NDArray[np.int32]
    named: Flags
    only_together: Flags
    pd: Floats
    pd_se: Floats
    converged: bool

    _axes = {
        "bank": "failed rounds named only_together gross_loan_losses placement_se",
        "channel bank": "losses",
        "counterparty": "pd pd_se",
    }

    def _labels(self) -> Labels:
        return {"channel": CHANNELS}

    @property
    def failed(self) -> Flags:
        """Whether each bank fails, for whatever reason."""
        return self.rounds >= 0

    @property
    def prior_losses(self) -> Floats:
        """What seeds the cascade, as `instability` takes it: infinite for a failed bank."""
        direct = self.losses[0] + self.losses[1]
        return np.where(self.named | ((self.rounds == 0) & (direct == 0)), np.inf, direct)


def run_scenario(system: System, scenario: Scenario | None = None, *, seed: int = 0) -> Waterfall:
    """Each bank's loss by channel, and who fails.

    Losses on loans and placements are their means given the scenario. Only the conditioning on
    named counterparties is sampled, with `seed`.

    Examples
    --------
    The second bank would bear a loss of 3 on placements, or of 2 on the first bank, but not both:

    >>> from prudens.models.contagion import build_network
    >>> from prudens.models.stress import build_placements
    >>> network = build_network([[0, 0], [2, 0]], [100, 100], [10, 10], capital_share=0.4)
    >>> abroad = build_placements([[10], [6]], [0.01], [[1]], lgd_mean=0.5)
    >>> end = run_scenario(System(network, None, abroad), Scenario(failed_counterparties=[0]))
    >>> end.losses.tolist(), end.rounds.tolist(), end.only_together.tolist()
    ([[0.0, 0.0], [5.0, 3.0], [0.0, 2.0]], [0, 1], [False, True])
    """
    scenario, network, loans = scenario or Scenario(), system.network, system.loans
    factors, conditional, named = resolve(system, scenario, seed)
    losses, gross = np.zeros((3, network.banks)), np.zeros(network.banks)
    if loans:
        gross = loans.expected_losses(factors, scenario.pd_multiple)[0]
        losses[0] = loans.beyond_provisions(gross)
    at_stake = system.placements.at_stake if system.placements else np.zeros((network.banks, 0))
    losses[1], deviations = at_stake @ conditional.pds, conditional.deviations @ at_stake.T
    losses += system.prior_by_channel
    losses[1] += scenario.counterparty_losses
    end = cascade(network, named, system.seeds(losses[0] + losses[1]))
    losses[2] = end.losses
    return Waterfall(
        losses=losses,
        gross_loan_losses=gross,
        placement_se=np.linalg.norm(deviations, axis=0),
        system_se=float(np.linalg.norm(deviations.sum(axis=1))),
        rounds=end.rounds,
        named=named,
        only_together=only_together(system, losses, end.failed & ~named),
        pd=conditional.pds,
        pd_se=np.linalg.norm(conditional.deviations, axis=0),
        converged=conditional.converged,
    )


def resolve(system: System, scenario: Scenario, seed: int) -> tuple[Floats, ConditionalPds, Flags]:
    """The scenario's factors, conditional PDs and named banks, checked against the system."""
    count = len(system.loans.variances) if system.loans else 0
    factors = np.ones(count) if scenario.factors is None else np.array(scenario.factors, float)
    if factors.shape != (count,) or not np.all(np.isfinite(factors) & (factors >= 0)):
        raise ValueError(f"factors is {factors}; give {count} finite value(s) of 0 or more.")
    checked("pd_multiple", np.array([scenario.pd_multiple], float))
    checked("counterparty_losses", np.array(scenario.counterparty_losses, float, ndmin=1))
    placements = system.placements
    pds = placements.pd if placements else np.zeros(0)
    if scenario.pd is not None:
        given = checked("pd", np.array(scenario.pd, float, ndmin=1), 1)
        if given.shape != pds.shape:
            raise ValueError(f"pd has shape {given.shape}; give one PD for each of {len(pds)}.")
        pds = given
    failed = flags_of("failed_counterparties", scenario.failed_counterparties, len(pds))
    found = (
        conditional_pds(placements, pds, failed, seed)
        if placements
        else ConditionalPds(pds, np.zeros((1, 0)))
    )
    return (factors, found, flags_of("failed_banks", scenario.failed_banks, system.network.banks))
