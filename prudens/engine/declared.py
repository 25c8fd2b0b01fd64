"""Holding a step to the datasets that its model or product declares."""

from collections.abc import Collection
from typing import Any

from prudens.schemas.errors import UndeclaredUse
from prudens.warehouse.inputs import Inputs

# The methods of `Inputs` that take a dataset's name first, and those that read one dataset.
_BY_NAME = (
    *("has", "frame", "wide", "snapshot", "view", "snapshot_view"),
    *("reporters", "latest_dates", "converts"),
)
_OF_ONE = {"entities": "entities", "stated_sheets": "balance_sheets"}


class DeclaredInputs:
    """Stands for `Inputs`, and refuses any dataset but these."""

    def __init__(self, inputs: Inputs, datasets: Collection[str], user: str) -> None:
        self._inputs, self._datasets, self._user = inputs, datasets, user
        self.layers = {name: own for name, own in inputs.layers.items() if name in datasets}

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._inputs, name)
        if name in _OF_ONE:
            self._declared(_OF_ONE[name])
        if name in _BY_NAME:
            return lambda dataset, *rest, **named: found(self._declared(dataset), *rest, **named)
        return found

    def _declared(self, dataset: str) -> str:
        if dataset not in self._datasets:
            raise UndeclaredUse(f"{self._user} reads {dataset}, which it does not declare")
        return dataset
