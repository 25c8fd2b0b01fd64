"""The stress model's steps: the system, then its scenarios and its simulation side by side."""

from prudens.engine.context import Context, Steps
from prudens.system.banks.inclusion import lapsed, write_roster
from prudens.tasks.stress.channels import claim_datasets, load_system
from prudens.tasks.stress.outcomes import write_scenarios
from prudens.tasks.stress.scenarios import list_scenarios
from prudens.tasks.stress.simulation import write_simulation

_SCENARIOS, _SIMULATION = "scenarios", "simulation"


def _start(context: Context) -> list[str]:
    stressed = load_system(context)
    banks, lacks = stressed.banks, lapsed(context.data, *claim_datasets(context))
    out = stressed.unassessed | banks.left_out
    write_roster(context, set(banks.names) - out.keys(), out, "no_balance_sheet", lacks)
    context.keep("system", stressed)
    context.keep("scenarios", list_scenarios(context, stressed))
    return [_SCENARIOS, _SIMULATION]


def _part(context: Context, part: str) -> None:
    if part == _SCENARIOS:
        write_scenarios(context, context.kept("system"), context.kept("scenarios"))
    else:
        write_simulation(context, context.kept("system"))


STEPS = Steps(_start, _part)
