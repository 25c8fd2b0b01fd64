"""What is still owed by entities that have failed."""

import pandas as pd

from prudens.schemas.datasets import DATASETS
from prudens.warehouse.inputs import Inputs


def claims_on_failed(data: Inputs, dataset: str) -> pd.DataFrame:
    """Return the `holder`, `debtor` and `amount` of each such claim in the current snapshots."""
    holder, debtor = DATASETS[dataset].entity_columns
    failed = [name for name, ending in data.ended.items() if ending.event == "failure"]
    if not failed:
        return pd.DataFrame({"holder": [], "debtor": [], "amount": []})
    rows = data.snapshot(dataset).rename(columns={holder: "holder", debtor: "debtor"})
    return rows.loc[
        rows["debtor"].isin(failed) & (rows["amount"] > 0), ["holder", "debtor", "amount"]
    ]
