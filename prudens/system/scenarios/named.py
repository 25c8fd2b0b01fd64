"""The scenarios that the settings name."""

from prudens.engine.context import Context
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold, suggestion


def named_entity(context: Context, scenario: str, spelling: str) -> str:
    """Return the entity that a scenario names, or refuse the name."""
    known = context.data.spellings.by_fold
    if fold(spelling) not in known:
        raise PrudensError(
            f"The scenario '{scenario}' names '{spelling}', which is no bank or counterparty in "
            f"the data up to {context.as_of}. {suggestion(spelling, set(known.values()))} "
            "A name that appears only later can be listed, with no date, in entities."
        )
    return known[fold(spelling)]
