"""The step of every run: notes on the inputs, the roster, currencies, and banks with no capital."""

from prudens.engine.context import Context, Steps
from prudens.engine.data_notes import note_inputs
from prudens.schemas.results.common import ROSTER_TABLE
from prudens.system.banks.inclusion import note_roster
from prudens.system.banks.notes import NO_CAPITAL
from prudens.system.banks.products import ROSTER
from prudens.tasks.data.currencies import write_currency_exposures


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


STEPS = Steps(_start)
