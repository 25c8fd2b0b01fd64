"""Solvency: each bank's capital ratio, quarter by quarter, under stress.

The model is Prudens's own. `project` takes balance sheets through given shocks and their second
rounds, and `Accounts` holds the result. `provide` turns write-offs into the provisions that lead
them. The fire-sale models are published ones.
"""

from prudens.models.solvency.accounts import Accounts
from prudens.models.solvency.fire_sales import (
    FireSale,
    Rounds,
    Vulnerability,
    deleveraging,
    threshold_rounds,
    vulnerability,
)
from prudens.models.solvency.losses import provide
from prudens.models.solvency.projection import Projection, Rules, Sheets, Shocks, project

__all__ = [
    "Accounts",
    "FireSale",
    "Projection",
    "Rounds",
    "Rules",
    "Sheets",
    "Shocks",
    "Vulnerability",
    "deleveraging",
    "project",
    "provide",
    "threshold_rounds",
    "vulnerability",
]
