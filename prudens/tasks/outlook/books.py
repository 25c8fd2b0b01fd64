"""Each bank's performing loans, with their collateral."""

from dataclasses import dataclass

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.borrowers import leading, owners
from prudens.models.outlook import Cycle, Debtors, Loans, Mix
from prudens.models.outlook.severity import cover_shares
from prudens.tasks.credit.register import Register
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.treatments import COUNTED, LOST, OVERDUE
from prudens.tasks.outlook.settings import HORIZON_MONTHS

_COLUMNS = {"owed": "balance + undrawn"} | {
    name: name for name in ("cell", "mortgages", "other", "lgd", "pd", "provisions")
}
# The mix of loans, and their moves, are read from a sample of at least this many.
_LEAST_SAMPLE = 250_000


@dataclass(frozen=True)
class Book:
    """A bank's performing loans. A group is one borrower."""

    debtors: Debtors
    loans: Loans
    provisions: float


def one_in(register: Register) -> int:
    """Return n, a power of two, such that one borrower in n makes a large enough sample."""
    return 1 << max(0, int(register.files.cells["loans"].sum() // _LEAST_SAMPLE).bit_length() - 1)


def uplift_of(cycle: Cycle) -> float:
    """Return what the hazard behind a loan's own PD is multiplied by.

    A loan's own PD may be a long-run mean or today's, so bad times raise it and none cut it.
    """
    return max(1.0, cycle.over_long_run)


def load_mix(context: Context, register: Register) -> tuple[Mix, float]:
    """Return the mix of the performing loans, and their mean balance."""
    sample = f"key % {one_in(register)} = 0 AND balance + undrawn > 0"
    loans = register.files.read(context.data, register.files.banks, _COLUMNS, sample)
    if not (counts := register.treatment[loans["cell"]] == COUNTED).any():
        return Mix(mortgages=0), np.inf
    owed, mortgages, other, lgd = (loans[c][counts] for c in ("owed", "mortgages", "other", "lgd"))
    shares, held = owed / owed.sum(), mortgages + other
    covers = tuple(cover_shares(held / owed, shares))
    return Mix(float(shares @ lgd), covers, mortgages.sum() / (held.sum() or 1)), owed.mean()


def load_performing(
    context: Context, register: Register, bank: str, rating_pds: dict[str, float], uplift: float
) -> Book:
    """Load a bank's borrowers, each at the highest PD of its loans, as `credit` does.

    The hazard behind a loan's own PD is multiplied by `uplift`.
    """
    loans = register.files.read(context.data, [bank], _COLUMNS)
    names, cell, own = list(rating_pds), loans["cell"], loans["pd"]
    places = np.array([names.index(n) if n in names else -1 for n in register.ratings])
    rating: Ints = np.where(own >= 0, -1, places[register.rating][cell])
    pd: Floats = np.array([*rating_pds.values(), 0.0])[rating]
    months = context.section(CreditSettings).loan_pd_months
    pd[own >= 0] = convert_pd(own[own >= 0], uplift * HORIZON_MONTHS / months)
    counts = register.treatment == COUNTED
    # A loan that goes bad must not improve its borrower's others, so its PD keeps its say.
    has_say = counts | (np.isin(register.treatment, (OVERDUE, LOST)) & register.is_rated)
    owing, borrower = counts[cell] & (loans["owed"] > 0), owners(loans["key"])
    worst = leading(borrower, np.where(has_say[cell], pd, -1), rating)
    worst = worst[np.bincount(borrower, owing, len(worst)) > 0]
    owed = loans["owed"][owing]
    mortgages, other = (loans[kind][owing] / owed for kind in ("mortgages", "other"))
    return Book(
        Debtors(loans["key"][worst], rating[worst], pd[worst]),
        Loans(owners(loans["key"][owing]), owed, mortgages, other, loans["lgd"][owing]),
        float(loans["provisions"][counts[cell]].sum()),
    )
