"""The causes that several models share, and the effect of exchange rates on a bank's claims."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from prudens.report.causes import Moved, differ
from prudens.report.results import Results
from prudens.schemas.translations import translatable

VOLUME = translatable("volume")
EXCHANGE_RATES = translatable("exchange rates")
PDS = translatable("PDs")
CORRELATIONS = translatable("correlations")
CAPITAL = translatable("capital")

# Stored totals are added in DECIMAL, which rounds each contract to a millionth.
_SAME_TOTAL = {"rel_tol": 1e-6, "abs_tol": 1e-5}


@dataclass(frozen=True)
class Revaluation:
    """What the other run's exchange rates would multiply a bank's claims by."""

    # The earlier claims at the later rates, and the later claims at the earlier rates.
    forward: float = 1.0
    back: float = 1.0
    # By currency, the later rate over the earlier. It is empty if no rate moved.
    rises: Mapping[str, float] = field(default_factory=dict)
    # Whether a rate moved while the bank's total in each currency stayed the same.
    alone: bool = False

    @property
    def moved(self) -> bool:
        return bool(self.rises)

    def factor(self, later_claims: bool, moved: Moved) -> float:
        if EXCHANGE_RATES in moved:
            return 1.0 if later_claims else self.forward
        return self.back if later_claims else 1.0


def revaluation(before: Results, after: Results, dataset: str, bank: str) -> Revaluation:
    """Return the effect of exchange rates on one bank's loans, placements or interbank claims."""
    old, new = (
        {
            row.currency: row
            for row in results.rows("currency_exposures", dataset=dataset, bank=bank)
            if row.amount
        }
        for results in (before, after)
    )
    # A currency that the bank takes up or gives up is a change of volume, at its own day's rate.
    rises = {
        code: new[code].rate / old[code].rate
        for code in old.keys() & new.keys()
        if old[code].rate and new[code].rate
    }
    if not any(differ(rise, 1) for rise in rises.values()):
        return Revaluation()
    forward, back = (
        mean_rise(((code, row.amount) for code, row in side.items()), rises, power)
        for side, power in ((old, 1), (new, -1))
    )
    alone = old.keys() == new.keys() and all(
        math.isclose(row.amount * rises.get(code, 1), new[code].amount, **_SAME_TOTAL)
        for code, row in old.items()
    )
    return Revaluation(forward, back, rises, alone)


def mean_rise(
    amounts: Iterable[tuple[str, float]], rises: Mapping[str, float], power: int
) -> float:
    """Return what amounts by currency are multiplied by. A `power` of -1 undoes the rises."""
    held = list(amounts)
    if not (total := math.fsum(amount for _, amount in held)):
        return 1.0
    return math.fsum(amount * rises.get(code, 1.0) ** power for code, amount in held) / total
