"""Each bank's claims, by the currency in which they are owed."""

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.sql import exact_sum
from prudens.tasks.data.tables import CURRENCY_EXPOSURES
from prudens.warehouse.inputs import Inputs

# Stands for the project's currency where nothing gives its code.
_UNNAMED = "base"


def write_currency_exposures(context: Context) -> None:
    data, claims = context.data, [dataset for dataset in DATASETS.values() if dataset.additive]
    labels = {c for each in claims for f in data.layers[each.name] for c in f.file.batch.currencies}
    if labels - {"", data.currencies.base}:
        for dataset in claims:
            if len(rows := _by_currency(data, dataset)):
                context.write(CURRENCY_EXPOSURES, rows)


def _by_currency(data: Inputs, dataset: Dataset) -> pd.DataFrame:
    base = data.currencies.base or _UNNAMED
    rows = data.query(
        f"SELECT {dataset.reporter} AS bank, coalesce(currency, $base) AS currency, "
        f"coalesce({exact_sum(dataset.amounts[0])}, 0) AS amount, max(date) AS day "
        f"FROM {data.snapshot_view(dataset.name)} GROUP BY 1, 2 ORDER BY ALL",
        {"base": base},
    ).df()
    converted, totals = data.converts(dataset.name), rows.groupby("bank")["amount"].transform("sum")
    quotes = [
        data.currencies.quote(code, day.date()) if converted and code != base else None
        for code, day in zip(rows["currency"], rows.pop("day"), strict=True)
    ]
    return rows.assign(
        dataset=dataset.name,
        share=rows["amount"] / totals.where(totals > 0),
        rate=pd.Series([quote and quote[1] for quote in quotes], dtype=float),
    )
