"""The SQL of the reporters' current snapshots, with merged banks made one."""

from collections.abc import Callable, Mapping

from prudens.schemas.datasets import BALANCE_SHEETS, INTERBANK_EXPOSURES, Dataset
from prudens.schemas.sql import identifier, literal
from prudens.warehouse.endings import Ending, absorbed_by
from prudens.warehouse.layers import LayeredData, Snapshot, rows_of
from prudens.warehouse.reporters import Reporters

# What a claim between two merging banks had added to their balance sheets.
_GROSSED_UP = ("total_assets", "interbank_assets", "interbank_liabilities")


def snapshot_sql(
    data: LayeredData,
    dataset: Dataset,
    reporters_of: Callable[[str], Reporters],
    ended: dict[str, Ending],
) -> str:
    reporters, absorbed = reporters_of(dataset.name), absorbed_by(ended)
    usable, view = reporters.usable, data.view(dataset.name)
    if dataset is BALANCE_SHEETS:
        return _sheets(view, usable, _mutual_claims(data, reporters_of, usable, absorbed))
    # Part of a book would pass for all of it.
    whole = {each: bank for each, bank in usable.items() if bank not in reporters.unconverted}
    return _contracts(dataset, view, whole, absorbed)


def _mutual_claims(
    data: LayeredData,
    reporters_of: Callable[[str], Reporters],
    sheets: Mapping[Snapshot, str],
    absorbed: Mapping[str, str],
) -> dict[str, float]:
    """Return, for each bank that adds up several sheets, what they had lent each other."""
    if not (merged := {to for (name, _), to in sheets.items() if name != to}):
        return {}
    name, lender = INTERBANK_EXPOSURES.name, _renamed("lender", absorbed)
    claims = data.query(
        f"SELECT {lender}, coalesce(sum(amount ORDER BY amount), 0) "
        f"FROM ({rows_of(INTERBANK_EXPOSURES, data.view(name), reporters_of(name).usable)}) "
        f"WHERE lender <> borrower AND {lender} = {_renamed('borrower', absorbed)} GROUP BY 1"
    )
    return {bank: amount for bank, amount in claims.fetchall() if bank in merged}


def _contracts(
    dataset: Dataset, view: str, held: Mapping[Snapshot, str], absorbed: Mapping[str, str]
) -> str:
    """Return SQL for contracts under today's names. A claim within a merged bank is 0."""
    rows, parties = rows_of(dataset, view, held), dataset.entity_columns
    if not absorbed or (len(parties) == 1 and all(name == to for (name, _), to in held.items())):
        return rows
    now = {party: _renamed(party, absorbed) for party in parties}
    if len(parties) == 2:
        within = f"{' <> '.join(parties)} AND {' = '.join(now.values())}"
        now["amount"] = f"if({within}, 0, amount)"
    return (
        f"SELECT * REPLACE ({', '.join(f'{sql} AS {n}' for n, sql in now.items())}) FROM ({rows})"
    )


def _sheets(view: str, held: Mapping[Snapshot, str], mutual: Mapping[str, float]) -> str:
    """Return SQL for the balance sheets. Those of merged banks are added, less `mutual` claims."""
    rows = rows_of(BALANCE_SHEETS, view, held)
    if not (carried := {name: to for (name, _), to in held.items() if name != to}):
        return rows
    owner = _renamed("entity", carried)
    claims = " ".join(f"WHEN {literal(n)} THEN '{x!r}'::DOUBLE" for n, x in mutual.items())

    def merged(column: str) -> str:
        name = identifier(column)
        if column == "securities_duration":
            weighted = f"sum({name} * securities ORDER BY entity) / sum(securities ORDER BY entity)"
            known = f"count({name} * securities) = count(*) AND max(securities) > 0"
            return f"if(count(*) > 1 AND {known}, {weighted}, max({name}))"
        if column not in BALANCE_SHEETS.amounts:
            return "owner" if column == "entity" else f"max({name})"
        total = f"sum({name} ORDER BY entity)"
        if column in _GROSSED_UP and claims:
            total = f"greatest(0, {total} - CASE owner {claims} ELSE 0 END)"
        return f"if(count({name}) = count(*), {total}, NULL)"

    cells = ", ".join(f"{merged(name)} AS {identifier(name)}" for name in BALANCE_SHEETS.names)
    return f"SELECT {cells} FROM (SELECT *, {owner} AS owner FROM ({rows})) GROUP BY owner"


def _renamed(column: str, names: Mapping[str, str]) -> str:
    cases = " ".join(f"WHEN {literal(old)} THEN {literal(new)}" for old, new in names.items())
    return f"(CASE {column} {cases} ELSE {column} END)"
