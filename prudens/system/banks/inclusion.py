"""Telling the reader which banks are in a model, and why the others are not."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from prudens.engine.context import Context
from prudens.schemas.notes import Note, listing
from prudens.schemas.results.common import BLANK_FIGURES, LAPSED_REGISTER, ROSTER_TABLE
from prudens.system.banks import notes as reasons
from prudens.system.banks.products import ROSTER
from prudens.system.banks.roster import NO_RATE, UNUSABLE, Roster
from prudens.warehouse.inputs import Inputs

# Past this many, one note names the banks with no capital. Each has its breach in any case.
_MOST_SINGLE_NOTES = 8
_MOST_NOTES_ALIKE = 50


def note_roster(context: Context, banks: Roster) -> None:
    """Name each entity that a reader might take to be in the system, and is not."""
    out = defaultdict(list)
    for name, why in banks.left_out.items():
        out[why].append(name)
    # With no marks, a bank whose sheets have ended has its note on that; and with no balance sheet
    # at all there is no system to be left out of.
    has_sheets = context.data.has("balance_sheets")
    noted = too_old(context.data, "balance_sheets") if banks.assumed else {}
    unusable = sorted(n for why in UNUSABLE for n in out[why] if has_sheets and n not in noted)
    note_each(context, list(map(reasons.BANK_WITHOUT_BALANCE_SHEET.note, unusable)))
    if len(insolvent := banks.insolvent) > _MOST_SINGLE_NOTES:
        names = listing(list(insolvent))
        context.note(
            reasons.MANY_WITHOUT_CAPITAL.note("balance_sheets", count=len(insolvent), names=names)
        )
    else:
        context.note(
            *(reasons.NO_POSITIVE_CAPITAL.note(n, capital=c) for n, c in insolvent.items())
        )
    context.note(*map(reasons.CENTRAL_BANK.note, out["central_bank"] if has_sheets else []))
    current = set(context.data.snapshot("balance_sheets")["entity"])
    if unmarked := [name for name in out["not_marked"] if name in current]:
        context.note(reasons.NOT_MARKED.note("entities", names=listing(unmarked)))
    if banks.assumed and banks.names and (out["central_bank"] or out["counterparty"]):
        names = listing(banks.names, 30)
        context.note(reasons.BANKS_ASSUMED.note("entities", count=len(banks.names), names=names))
    if banks.assumed and out["counterparty"]:
        context.note(reasons.COUNTERPARTY.note("placements", names=listing(out["counterparty"])))


def write_roster(
    context: Context,
    included: Collection[str],
    out: Mapping[str, str],
    otherwise: str,
    *,
    rests_on: Collection[str] = (),
    with_blanks: Collection[str] = (),
) -> None:
    """Write a model's rows of `roster`. An entity in neither list is out `otherwise`.

    A bank that is in `lacks` those of the datasets `rests_on` in which it has no current snapshot.
    """
    banks, inside = context.use(ROSTER), set(included)
    ended = {name: why for name, why in banks.left_out.items() if name in context.data.ended}
    lacking = {name: inside - _reporting(context.data, name, inside) for name in sorted(rests_on)}
    lacking[BLANK_FIGURES] = inside.intersection(with_blanks)
    if "loans" in rests_on:
        lacking[LAPSED_REGISTER] = inside.intersection(too_old(context.data, "loans"))
    rows = [
        {"bank": name, "model": context.model, "included": name in inside}
        | {"reason": None if name in inside else out.get(name, ended.get(name, otherwise))}
        | {"lacks": " ".join(what for what, who in lacking.items() if name in who) or None}
        for name in sorted({*banks.names, *banks.left_out, *inside})
    ]
    context.write(ROSTER_TABLE, rows)


def _reporting(data: Inputs, dataset: str, banks: set[str]) -> set[str]:
    """Return those with a usable snapshot. One of the whole system counts for every bank."""
    reporters = data.reporters(dataset)
    usable = set(reporters.usable.values())
    return (banks if usable and dataset in data.whole_system else usable) - {*reporters.unconverted}


def too_old(data: Inputs, dataset: str) -> dict[str, str]:
    """Return the roster's reason for each reporter whose last snapshot cannot be used."""
    latest = data.latest_dates(dataset).items()
    old = {name: "snapshot_too_old" for name, day in latest if day < data.oldest_usable}
    return old | dict.fromkeys(data.reporters(dataset).unconverted, NO_RATE)


def note_each(context: Context, notes: Sequence[Note]) -> None:
    """Add notes of one reason, a bank each. Past a few dozen, one note stands for the rest."""
    context.note(*notes[:_MOST_NOTES_ALIKE])
    if rest := [note.subject for note in notes[_MOST_NOTES_ALIKE:]]:
        context.note(reasons.MORE_BANKS.note(notes[0].reason, count=len(rest), names=listing(rest)))
