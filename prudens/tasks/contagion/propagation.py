"""One set of failures under the cascade, clearing and DebtRank."""

from collections.abc import Sequence
from dataclasses import dataclass

from prudens.models.contagion import (
    Cascade,
    Clearing,
    DebtRank,
    Network,
    cascade,
    clearing,
    debtrank,
)
from prudens.tasks.contagion.settings import ContagionSettings


@dataclass(frozen=True)
class Propagation:
    cascade: Cascade
    clearing: Clearing
    debtrank: DebtRank

    @classmethod
    def of(
        cls, network: Network, shocked: Sequence[int], settings: ContagionSettings
    ) -> "Propagation":
        cleared = clearing(
            network,
            shocked,
            bankruptcy_cost=settings.bankruptcy_cost,
            outside_debt=settings.outside_debt,
        )
        return cls(cascade(network, shocked), cleared, debtrank(network, shocked))

    def comparison(self) -> dict[str, float | None]:
        """Return totals over the banks not shocked, with None where a method did not settle."""
        others, cleared = self.cascade.rounds != 0, self.clearing.converged
        return {
            "cascade_failures": int(self.cascade.by_contagion.sum()),
            "cascade_loss": self.cascade.losses[others].sum(),
            "clearing_failures": int(self.clearing.defaulted[others].sum()) if cleared else None,
            "clearing_loss": self.clearing.losses[others].sum() if cleared else None,
            "debtrank": self.debtrank.value if self.debtrank.converged else None,
        }
