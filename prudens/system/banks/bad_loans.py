"""Each bank's non-performing loans, and the loss on them that provisions do not cover."""

from dataclasses import dataclass

import pandas as pd

from prudens.system.loans.settings import USUAL_LGD, USUAL_LOSS_RATE


@dataclass(frozen=True, kw_only=True)
class BadLoans:
    """Every series is indexed by the entities that have a current sheet or register."""

    # The balance that is overdue or lost, by the register or the sheet; NaN if neither tells.
    balance: "pd.Series[float]"
    # The expected loss on those that only the sheet shows.
    loss_outside_register: "pd.Series[float]"
    # The provisioning gap, which every model takes off capital, and its part outside the register.
    gap: "pd.Series[float]"
    gap_outside_register: "pd.Series[float]"
    # Whether no capital is left after the gap, by the books or by the regulator's count.
    no_capital: "pd.Series[bool]"


def gap_on_sheets(sheets: pd.DataFrame) -> "pd.Series[float]":
    """Return the gap that each sheet shows by itself, as for past dates, which have no register."""
    allowance = sheets["allowance"].fillna(USUAL_LOSS_RATE * sheets["loans_total"]).fillna(0)
    return (USUAL_LGD * sheets["npl"].fillna(0) - allowance).clip(lower=0)
