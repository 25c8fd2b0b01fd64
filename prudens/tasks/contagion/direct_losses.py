"""What each bank loses at once when a borrower or a group of them fails."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.sql import literal
from prudens.system.loans.files import SplitRegister
from prudens.system.loans.products import REGISTER
from prudens.system.loans.settings import LoanSettings
from prudens.system.loans.treatments import MEMORANDUM, treatments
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
    on_balance = treatments(register.cells, context.section(LoanSettings)) != MEMORANDUM
    loans = loans[on_balance[loans["cell"]]]
    lenders = register.cells["bank"].to_numpy()[loans["cell"]]
    members = register.identifiers(context.data, register.banks, keys).values()
    claims = loans[["exposure", "loss"]].groupby(lenders).sum()
    return Default(name, kind, claims, sum(count for _, count in members), frozenset(keys))


def _keys(data: Inputs, register: SplitRegister, name: str, kind: str) -> list[int]:
    chosen = f"{'label' if kind == 'group' else 'borrower'} = {literal(name)}"
    rows = f"SELECT DISTINCT key FROM {register.files(register.banks)} WHERE {chosen} ORDER BY 1"
    keys = [key for (key,) in data.query(rows).fetchall()]
    return keys if kind == "borrower" else sorted({*keys, *_member_keys(data, register, name)})


def _member_keys(data: Inputs, register: SplitRegister, group: str) -> list[int]:
    """Return the keys of a group's members. Groups that share a borrower have just one label."""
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
