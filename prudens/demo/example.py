"""The example project: the papers' real series beside a seeded synthetic banking system."""

from datetime import date
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from prudens.demo.banks import bank_datasets, with_capital_figures
from prudens.demo.markets import market_datasets
from prudens.demo.register import register
from prudens.demo.structure import with_structure
from prudens.engine.project import SETTINGS_FILE
from prudens.schemas.errors import PrudensError

AS_OF = date(2010, 6, 30)
# Loan losses are forecast for a quarter, so this date's can be scored at the next.
EARLIER = date(2010, 3, 31)
_SEED = 2010
_LABEL = "SYNTHETIC.txt"
_SHIPPED = {
    _LABEL: _LABEL,
    "papers/uruguay_default_history.csv": "data/default_history.csv",
    "papers/uruguay_macro_factors.csv": "data/macro_factors.csv",
}


def write_example(folder: Path) -> None:
    """Write the example into a new or empty folder. One already there is left as it is."""
    if not (folder / _LABEL).exists() and folder.exists() and any(folder.iterdir()):
        raise PrudensError(f"{folder} is not empty. Name a new folder: `prudens demo DIR`.")
    if (folder / SETTINGS_FILE).exists():
        return
    (folder / "data").mkdir(parents=True, exist_ok=True)
    shipped = files(__package__)
    for source, destination in _SHIPPED.items():
        (folder / destination).write_bytes(shipped.joinpath(source).read_bytes())
    history = pd.read_csv(
        folder / "data/default_history.csv", dtype={"rating": str}, parse_dates=["date"]
    )
    for name, rows in _synthetic_datasets(history).items():
        rows.to_csv(folder / "data" / f"{name}.csv", index=False, lineterminator="\n")
    # Last, since it marks the example as whole.
    (folder / SETTINGS_FILE).write_bytes(shipped.joinpath(SETTINGS_FILE).read_bytes())


def _synthetic_datasets(default_history: pd.DataFrame) -> dict[str, pd.DataFrame]:
    abroad, at_home, loans = np.random.default_rng(_SEED).spawn(3)
    datasets = {**market_datasets(abroad), "loans": register(loans, default_history)}
    for name, rows in bank_datasets(at_home).items():
        datasets[name] = pd.concat([rows, datasets[name]]) if name in datasets else rows
    return with_capital_figures(with_structure(datasets))
