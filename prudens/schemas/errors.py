"""Errors that the user can mend, and that therefore never show a traceback."""


class PrudensError(Exception):
    """A refusal whose message names the cause and the remedy.

    The message may reach Prefect's database, so it must not hold a borrower's data.
    """
