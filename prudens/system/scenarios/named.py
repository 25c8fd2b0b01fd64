"""The scenarios that the settings name."""

from collections.abc import Collection

from prudens.engine.context import Context
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold, suggestion
from prudens.schemas.notes import listing
from prudens.schemas.settings.scenario import Scenario
from prudens.system.scenarios.notes import SHOCKS_UNAPPLIED


def note_unapplied(
    context: Context, name: str, scenario: Scenario, applied: Collection[str]
) -> None:
    """Name a scenario's shocks that the model leaves out, which must not pass for ones it bears."""
    # Today's values only say where the factors' paths start.
    if rest := [shock for shock in scenario.shocks if shock not in (*applied, "factors_now")]:
        context.note(SHOCKS_UNAPPLIED.note(name, model=context.model, names=listing(rest, 20)))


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
