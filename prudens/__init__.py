"""Prudens: the monthly credit-risk run of a bank supervisor.

The public Python surface is what the packages under `prudens.models` list in `__all__`, and the
flows in `prudens.flows`. Everything else is internal.
"""

__all__ = ["__version__"]

__version__ = "0.1.0"
