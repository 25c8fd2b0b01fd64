"""Which entities make up the banking system."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.schemas.notes import Note, listing
from prudens.tasks.shared import notes as reasons

_MOST_NOTES_ALIKE = 50


@dataclass(frozen=True)
class Banks:
    """The banks of the system, in order of name, as is every array. An absent total is NaN."""

    names: list[str]
    total_assets: Floats
    capital: Floats
    interbank_assets: Floats
    interbank_liabilities: Floats

    def named(self, flags: Flags) -> list[str]:
        return [self.names[bank] for bank in np.flatnonzero(flags)]


def system_banks(context: Context) -> Banks:
    """Return the supervised banks that have total assets and capital; there may be none.

    Where no entity is marked, they are all that are neither marked as unsupervised nor a
    placement's counterparty.
    """
    sheets = context.data.snapshot("balance_sheets").set_index("entity")
    sheets = sheets[sheets["total_assets"].notna() & sheets["capital"].notna()]
    marks = context.data.entities()["supervised"].dropna().astype(bool)
    wanted = set(marks.index[marks])
    if not wanted:
        counterparties = set(context.data.frame("placements")["entity"])
        wanted = set(sheets.index) - set(marks.index) - counterparties
    names = sorted(wanted.intersection(sheets.index[sheets["total_assets"] > 0]))
    left_out = sorted(wanted.difference(names))
    note_each(context, [reasons.BANK_WITHOUT_BALANCE_SHEET.note(name) for name in left_out])
    columns = ["total_assets", "capital", "interbank_assets", "interbank_liabilities"]
    banks = Banks(names, *sheets.loc[names, columns].to_numpy(float, na_value=np.nan).T)
    note_each(
        context,
        [
            reasons.NO_POSITIVE_CAPITAL.note(name, capital=capital)
            for name, capital in zip(names, banks.capital, strict=True)
            if capital <= 0
        ],
    )
    return banks


def note_each(context: Context, notes: Sequence[Note]) -> None:
    """Add notes of one reason, a bank each. Past a few dozen, one note stands for the rest."""
    context.note(*notes[:_MOST_NOTES_ALIKE])
    if rest := [note.subject for note in notes[_MOST_NOTES_ALIKE:]]:
        context.note(reasons.MORE_BANKS.note(notes[0].reason, count=len(rest), names=listing(rest)))
