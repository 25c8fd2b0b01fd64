"""The step of every run: notes on the inputs, the roster, currencies, and banks with no capital."""

from collections import defaultdict

from prudens.engine.context import Context, Steps
from prudens.engine.data_notes import note_inputs
from prudens.schemas.notes import listing
from prudens.schemas.results.common import ROSTER_TABLE
from prudens.tasks.data import notes as reasons
from prudens.tasks.data.currencies import write_currency_exposures
from prudens.tasks.shared.notes import NO_CAPITAL
from prudens.tasks.shared.products import ROSTER
from prudens.tasks.shared.roster import UNUSABLE, Banks, note_each, too_old

# Past this many, one note names the banks with no capital. Each has its breach in any case.
_MOST_SINGLE_NOTES = 8


def _start(context: Context) -> None:
    note_inputs(context)
    banks = context.use(ROSTER)
    why = "assumed" if banks.assumed else "supervised"
    rows = [
        {
            "bank": name,
            "model": context.model,
            "included": name not in banks.left_out,
            "reason": code,
        }
        for name, code in (dict.fromkeys(banks.names, why) | banks.left_out).items()
    ]
    context.write(ROSTER_TABLE, rows)
    note_roster(context, banks)
    write_currency_exposures(context)
    for bank, capital in banks.insolvent.items():
        context.breach(NO_CAPITAL.breach(bank, capital, 0))


def note_roster(context: Context, banks: Banks) -> None:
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


STEPS = Steps(_start)
