"""Working out the provisioning gap, from the register and from the balance sheets."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.notes import listing
from prudens.system.banks.bad_loans import BadLoans
from prudens.system.banks.inclusion import too_old
from prudens.system.banks.notes import OLD_REGISTER, SHEET_SHOWS_MORE
from prudens.system.banks.products import ROSTER, SHEETS
from prudens.system.cycle.products import CALIBRATION
from prudens.system.loans.book import read_book
from prudens.system.loans.products import REGISTER
from prudens.system.loans.register import Register
from prudens.system.loans.settings import USUAL_LGD, USUAL_LOSS_RATE, LoanSettings
from prudens.system.loans.treatments import LOST, MEMORANDUM, OVERDUE

_TOTALS = ["bad", "gap", "has_statuses", "balance", "provisions"]


def find_bad_loans(context: Context) -> BadLoans:
    sheets, banks = context.use(SHEETS), context.use(ROSTER).names
    if old := sorted(too_old(context.data, "loans").keys() & banks):
        context.note(OLD_REGISTER.note("loans", names=listing(old, 4)))
    register = _register_totals(context, set(sheets.carried.index[sheets.carried["npl"] > 0]))
    names = sheets.carried.index.union(register.index)
    own, in_register = sheets.carried.reindex(names), names.isin(register.index)
    register = register.reindex(names, fill_value=0.0)
    has_statuses, npl = register["has_statuses"] > 0, own["npl"].fillna(0)

    # The register shows its own bad loans. Those that it lacks have their share of the sheet's.
    outside = (own["loans_total"].fillna(0) - register["balance"]).clip(lower=0)
    share = (outside / (outside + register["balance"]).clip(lower=1e-300)).where(in_register, 1)
    allowance = own["allowance"].fillna(register["provisions"])
    if own["allowance"].reindex(banks).isna().all():
        allowance += USUAL_LOSS_RATE * outside
    loss = USUAL_LGD * npl * share
    gap_outside = (loss - (allowance - register["provisions"]).clip(lower=0)).clip(lower=0)
    gap = register["gap"] + gap_outside
    hidden = in_register & ~has_statuses & (USUAL_LGD * npl - allowance > gap)
    if doubtful := list(names[hidden].intersection(pd.Index(banks))):
        context.note(SHEET_SHOWS_MORE.note("loans", names=listing(doubtful)))
    shown = (register["bad"] + npl * share).where(has_statuses | (register["bad"] > 0))
    return BadLoans(
        balance=pd.concat([shown, sheets.stated["npl"].reindex(names)], axis=1).max(axis=1),
        loss_outside_register=loss,
        gap=gap,
        gap_outside_register=gap_outside,
        no_capital=own[["capital", "regulatory_capital", "tier1"]].min(axis=1) <= gap,
    )


def _register_totals(context: Context, with_npl: Collection[str]) -> pd.DataFrame:
    """Return `_TOTALS` by lender, over every sector. Only those `with_npl` need the last two."""
    if not context.data.has("loans") or (files := context.use(REGISTER)) is None:
        return pd.DataFrame(columns=_TOTALS, dtype=float)
    settings = context.section(LoanSettings).model_copy(update={"sectors": []})
    register, totals = Register.of(files, settings), pd.DataFrame(0.0, files.banks, _TOTALS)
    totals["has_statuses"] = files.cells.groupby("bank")["standing"].count().astype(float)
    not_cured = context.use(CALIBRATION).not_cured if (register.treatment == OVERDUE).any() else 1.0
    is_bad = np.isin(register.treatment, (OVERDUE, LOST))
    for bank, cells in files.cells[is_bad].groupby("bank"):
        where = f"cell IN ({', '.join(map(str, cells.index))})"
        book = read_book(context, register, str(bank), rating_pds={}, where=where)
        bad = book.non_performing(not_cured)
        totals.loc[str(bank), ["bad", "gap"]] = bad.balance, bad.gap
    for bank in totals.index.intersection(pd.Index(with_npl)):
        sql = f"SELECT cell, balance, provisions FROM {files.files([bank])}"
        loans = context.data.query(sql).fetchnumpy()
        on_balance = register.treatment[np.asarray(loans.pop("cell"))] != MEMORANDUM
        # Sorted, so that a sum does not depend on the order of the files.
        sums = [np.sort(np.asarray(cells)[on_balance]).sum() for cells in loans.values()]
        totals.loc[bank, list(loans)] = sums
    return totals
