"""Entities that have failed, or that a scenario fails."""

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.datasets import DATASETS
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold, suggestion
from prudens.warehouse.inputs import Inputs


def failure_dates(data: Inputs) -> pd.Series:
    """Return the first day of failure that `events` gives for each entity, indexed by entity."""
    events = data.frame("events")
    return events[events["event"] == "failure"].groupby("entity")["date"].min()


def failed_entities(data: Inputs) -> set[str]:
    """Return the entities that ended by failing."""
    return {name for name, ending in data.ended.items() if ending.event == "failure"}


def claims_in(data: Inputs, dataset: str) -> pd.DataFrame:
    """Return the `holder`, `debtor` and `amount` of each claim in a dataset's current snapshots."""
    holder, debtor = DATASETS[dataset].entity_columns
    rows = data.snapshot(dataset).rename(columns={holder: "holder", debtor: "debtor"})
    return rows.loc[rows["amount"] > 0, ["holder", "debtor", "amount"]]


def claims_on_failed(data: Inputs, dataset: str) -> pd.DataFrame:
    """Return those of `claims_in` whose debtor has failed."""
    if not (failed := failed_entities(data)):
        return pd.DataFrame({"holder": [], "debtor": [], "amount": []})
    claims = claims_in(data, dataset)
    return claims[claims["debtor"].isin(failed)]


def named_entity(context: Context, scenario: str, spelling: str) -> str:
    """Return the entity that a scenario names, or refuse the name."""
    known = context.data.spellings.by_fold
    if fold(spelling) not in known:
        raise PrudensError(
            f"The scenario '{scenario}' names '{spelling}', which is no bank or counterparty in "
            f"the data up to {context.as_of}. {suggestion(spelling, set(known.values()))} "
            "A name that appears only later can be listed, with no date, in entities."
        )
    return known[fold(spelling)]
