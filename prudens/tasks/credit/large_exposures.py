"""Each bank's largest groups against its capital, and the failure of the system's largest."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk.borrowers import distinct, places
from prudens.schemas.notes import listing
from prudens.system.loans.register import Register
from prudens.tasks.credit import concentration_tables as tables
from prudens.tasks.credit import notes as reasons
from prudens.tasks.credit.books import Groups
from prudens.tasks.credit.figures import Row
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.tables import ASSET_QUALITY

# With little capital nearly every loan is large. All are counted, and this many are listed.
_MOST_LISTED = 200
_LARGEST = 10
# An exposure that is exactly at a threshold must not cross it by the rounding of its sum.
_ROUNDING = 1e-9


def write_large_exposures(
    context: Context,
    register: Register,
    bank: str,
    groups: Groups,
    eligible: tuple[str, float] | None,
) -> None:
    settings, (basis, capital) = context.section(CreditSettings), eligible or ("", None)
    context.keep(f"groups/{bank}", groups)
    if not (total := groups.exposure.sum()):
        return
    shares = groups.exposure / total
    row: Row = {
        "bank": bank,
        "groups": np.count_nonzero(groups.exposure),
        "exposure": total,
        "largest_share": shares.max(),
        "top_ten_share": min(1.0, shares[_largest(shares, _LARGEST)].sum()),
        "herfindahl": min(1.0, (shares**2).sum()),
    }
    if capital is None:
        context.write(tables.LOAN_CONCENTRATION, [row])
        return
    least = min(settings.large_exposure, settings.large_exposure_limit)
    large = groups.exposure >= max(least * capital * (1 - _ROUNDING), math.ulp(0))
    limit = settings.large_exposure_limit * max(capital, 0)
    over = groups.limited > limit * (1 + _ROUNDING)
    row |= {
        "capital": capital,
        "capital_basis": basis,
        "large": large.sum(),
        "over_limit": over.sum(),
    }
    context.write(
        tables.LOAN_CONCENTRATION, [row | {"large_exposure": groups.exposure[large].sum()}]
    )
    listed = _largest(groups.exposure * large, _MOST_LISTED)
    keys = groups.key[listed].tolist()
    names = register.files.identifiers(context.data, [bank], keys) if keys else {}
    rows = [
        {"bank": bank, "rank": rank, "group": names[key][0], "borrowers": names[key][1]}
        | {"exposure": groups.exposure[at], "exempt": groups.exposure[at] - groups.limited[at]}
        | {"share_of_capital": groups.exposure[at] / capital if capital > 0 else None}
        | {"over_limit": over[at]}
        for rank, (at, key) in enumerate(zip(listed, keys, strict=True), 1)
    ]
    context.write(tables.LARGE_EXPOSURES, rows)
    if over.any():
        largest, count = groups.limited.max(), over.sum()
        rule = reasons.OVER_TIER1 if basis == "tier1" else reasons.OVER_CAPITAL
        context.breach(
            rule.breach(
                bank, largest / capital, settings.large_exposure_limit, amount=largest, count=count
            )
            if capital > 0
            else reasons.OVER_NO_CAPITAL.breach(bank, largest, 0)
        )


def write_group_failures(context: Context, register: Register) -> None:
    """Fail the system's largest groups, each alone and then with those above it, at every bank."""
    lenders = context.read(tables.LOAN_CONCENTRATION)
    if untested := list(lenders["bank"][lenders["capital"].isna()]):
        context.note(reasons.LIMIT_UNTESTED.note("balance_sheets", names=listing(untested)))
    if not (banks := list(lenders["bank"])) or not (keys := _largest_of_all(context, banks)):
        return
    left = context.read(ASSET_QUALITY).set_index("bank")["capital_after_gap"]
    names, rows = register.files.identifiers(context.data, banks, keys), []
    for bank, groups in zip(banks, _kept(context, banks), strict=True):
        at = np.searchsorted(groups.key, np.array(keys, np.uint64)).clip(max=len(groups.key) - 1)
        held = (groups.key[at] == np.array(keys, np.uint64)) & (groups.exposure[at] > 0)
        losses = groups.loss[at] * held
        capital = None if pd.isna(left[bank]) else left[bank]
        for place in np.flatnonzero(held):
            loss, together = losses[place], losses[: place + 1].sum()
            row = {"rank": place + 1, "group": names[keys[place]][0], "bank": bank, "loss": loss}
            row |= {"exposure": groups.exposure[at[place]], "cumulative_loss": together}
            rows.append(
                row
                | {"capital": capital, "capital_left": None if capital is None else capital - loss}
            )
    context.write(tables.GROUP_FAILURES, rows)


def _largest_of_all(context: Context, banks: list[str]) -> list[int]:
    """Return the keys of the groups that owe most to all banks, leaving out what is exempt."""
    keys = distinct(groups.key for groups in _kept(context, banks))
    owed = np.zeros(len(keys))
    for groups in _kept(context, banks):
        owed[places(keys, groups.key)] += groups.limited
    found: list[int] = keys[_largest(owed, _LARGEST)].tolist()
    return found


def _kept(context: Context, banks: list[str]) -> Iterator[Groups]:
    return (context.kept(f"groups/{bank}") for bank in banks)


def _largest(values: Floats, most: int) -> Ints:
    """Return the places of the largest positive values, the largest first."""
    least = np.partition(values, -most)[-most] if len(values) > most else 0
    contenders = np.flatnonzero((values >= least) & (values > 0))
    return contenders[np.argsort(-values[contenders], kind="stable")[:most]]
