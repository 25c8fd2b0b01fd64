"""Each bank's performing loans, with their collateral."""

from dataclasses import dataclass

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.borrowers import leading, owners
from prudens.models.outlook import Debtors, Loans
from prudens.system.cycle.settings import HORIZON_MONTHS
from prudens.system.loans.register import Register
from prudens.system.loans.treatments import COUNTED, LOST, OVERDUE
from prudens.tasks.credit.settings import CreditSettings

_COLUMNS = {"owed": "balance + undrawn"} | {
    name: name for name in ("cell", "mortgages", "other", "lgd", "pd", "provisions")
}


@dataclass(frozen=True)
class Book:
    """A bank's performing loans. A group is one borrower."""

    debtors: Debtors
    loans: Loans
    provisions: float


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
