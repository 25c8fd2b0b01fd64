"""Errors whose text is safe to show, and that therefore never show a traceback."""


class PrudensError(Exception):
    """A refusal whose message names the cause and the remedy.

    The message may reach Prefect's database, so it must not hold a borrower's data.
    """


class UndeclaredUse(Exception):
    """A model's code uses a setting, product or table that its spec does not declare."""


class InvalidResult(Exception):
    """A model's output breaks its table's definition. The text holds no cell's value."""


# The most faults of a refused delivery that are kept and shown.
MOST_FAULTS = 50
