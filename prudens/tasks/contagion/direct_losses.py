"""What each bank loses at once when a foreign counterparty or a group of borrowers fails."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.sql import literal
from prudens.system.claims.placements import claims_with_lgd
from prudens.system.loans.files import SplitRegister
from prudens.system.loans.products import REGISTER
from prudens.system.loans.treatments import MEMORANDUM, treatments
from prudens.tasks.credit.settings import CreditSettings
from prudens.warehouse.inputs import Inputs


@dataclass(frozen=True)
class Default:
    """One failure outside the system."""

    # A group or a borrower is named only as the user typed it.
    name: str
    # `counterparty`, `group` or `borrower`.
    kind: str
    # By creditor, which need not be a bank of the system: `exposure` and `loss`.
    claims: pd.DataFrame
    # The borrowers that fail, and the keys by which the register knows them.
    borrowers: int = 0
    keys: frozenset[int] = frozenset()


def debtors_abroad(data: Inputs, banks: Iterable[str]) -> set[str]:
    """Return those who owe on placements or interbank claims, and are not among the banks."""
    named = (
        data.snapshot("placements")["entity"],
        data.snapshot("interbank_exposures")["borrower"],
    )
    return set[str]().union(*named).difference(banks)


def counterparty_default(
    context: Context, name: str, interbank_lgd: float, placement_lgd: float | None
) -> Default:
    """Lose each placement's mean LGD, as the stress test does, and the network's on the rest."""
    placed = claims_with_lgd(context)
    placed = placed[placed["entity"] == name]
    lent = context.data.snapshot("interbank_exposures").rename(
        columns={"lender": "holder", "amount": "exposure"}
    )
    lgd = placed["lgd_mean"] if placement_lgd is None else placement_lgd
    parts = [placed.assign(lgd=lgd), lent[lent["borrower"] == name].assign(lgd=interbank_lgd)]
    claims = pd.concat([part[["holder", "exposure", "lgd"]] for part in parts]).set_index("holder")
    claims = claims.astype(float).assign(loss=lambda rows: rows["exposure"] * rows["lgd"])
    return Default(name, "counterparty", claims[["exposure", "loss"]].groupby(level=0).sum())


def borrower_default(
    context: Context, name: str, kinds: Iterable[str], failed: frozenset[int]
) -> Default | None:
    """Fail the group, or else the borrower with its group, that has this identifier.

    Each loan loses what collateral and its LGD leave, less its provisions. That holds for a loan
    that has gone bad too, so that going bad cannot lower the loss. Those whose keys have `failed`
    already are not counted again.
    """
    if not context.data.has("loans") or (register := context.use(REGISTER)) is None:
        return None
    for kind in kinds:
        if keys := _keys(context.data, register, name, kind):
            break
    else:
        return None
    keys = sorted(set(keys) - failed)
    columns = {
        "cell": "cell",
        "exposure": "balance + undrawn",
        "loss": "greatest(0, (balance + undrawn - mortgages - other) * lgd - provisions)",
    }
    theirs = f"key IN ({', '.join(map(str, keys))})" if keys else "false"
    loans = pd.DataFrame(register.read(context.data, register.banks, columns, theirs))
    on_balance = treatments(register.cells, context.section(CreditSettings)) != MEMORANDUM
    loans = loans[on_balance[loans["cell"]]]
    lenders = register.cells["bank"].to_numpy()[loans["cell"]]
    members = register.identifiers(context.data, register.banks, keys).values()
    claims = loans[["exposure", "loss"]].groupby(lenders).sum()
    return Default(name, kind, claims, sum(count for _, count in members), frozenset(keys))


def _keys(data: Inputs, register: SplitRegister, name: str, kind: str) -> list[int]:
    chosen = f"{'label' if kind == 'group' else 'borrower'} = {literal(name)}"
    rows = f"SELECT DISTINCT key FROM {register.files(register.banks)} WHERE {chosen} ORDER BY 1"
    keys = [key for (key,) in data.query(rows).fetchall()]
    return keys if kind == "borrower" else sorted({*keys, *_absorbed(data, register, name)})


def _absorbed(data: Inputs, register: SplitRegister, group: str) -> list[int]:
    """Find a group through its members: one that shares a borrower takes the other's label."""
    loans = data.snapshot_view("loans")
    listed = data.entities()["group"]
    members = data.query(
        f'SELECT bank, list(DISTINCT borrower) FROM {loans} WHERE "group" = $group '
        "OR list_contains($listed, borrower) GROUP BY bank",
        {"group": group, "listed": list(listed.index[listed == group])},
    )
    return [
        key
        for bank, borrowers in members.fetchall()
        for (key,) in data.query(
            f"SELECT DISTINCT key FROM {register.files([bank])} "
            "WHERE label IS NOT NULL AND list_contains(?, borrower)",
            [borrowers],
        ).fetchall()
    ]
