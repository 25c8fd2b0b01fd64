"""Prudens: the monthly credit-risk run of a bank supervisor.

The public Python surface is `open`, and what `prudens.notebook`, the packages under
`prudens.models`, the modules of `prudens.flows` and `prudens.plugin` list in `__all__`. Everything
else is internal.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from os import PathLike

    from prudens.notebook import Desk

__all__ = ["__version__", "open"]

__version__ = "0.4.0"


def open(folder: str | PathLike[str] = ".") -> Desk:
    """Open a project folder, to read its results as DataFrames and to compute drafts."""
    from prudens.notebook import Desk

    return Desk(folder)
