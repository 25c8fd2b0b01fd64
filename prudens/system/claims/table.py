"""Entities that have failed, or that a scenario fails."""

import pandas as pd

from prudens.schemas.datasets import DATASETS
from prudens.system.banks.roster import failed_entities
from prudens.warehouse.inputs import Inputs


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
