"""Prudens: the monthly credit-risk run of a bank supervisor.

The public Python surface is what the packages under `prudens.models`, the modules of
`prudens.flows` and `prudens.plugin` list in `__all__`. Everything else is internal.
"""

__all__ = ["__version__"]

__version__ = "0.2.0"
