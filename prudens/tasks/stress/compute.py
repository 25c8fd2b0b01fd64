"""The stress model's steps: the system, then its scenarios and its simulation side by side."""

from prudens.engine.context import Context, Steps
from prudens.system.banks.inclusion import write_roster
from prudens.system.claims.settings import CLAIM_DATASETS
from prudens.tasks.stress.channels import load_system
from prudens.tasks.stress.outcomes import write_scenarios
from prudens.tasks.stress.scenarios import list_scenarios
from prudens.tasks.stress.simulation import write_simulation

_SCENARIOS, _SIMULATION = "scenarios", "simulation"


def _start(context: Context) -> list[str]:
    stressed = load_system(context)
    banks, out = stressed.banks, stressed.unassessed | stressed.banks.left_out
    included, datasets = set(banks.names) - out.keys(), ["loans", *CLAIM_DATASETS]
    write_roster(context, included, out, "no_balance_sheet", rests_on=datasets)
    context.keep("system", stressed)
    context.keep("scenarios", list_scenarios(context, stressed))
    return [_SCENARIOS, _SIMULATION]


def _part(context: Context, part: str) -> None:
    if part == _SCENARIOS:
        write_scenarios(context, context.kept("system"), context.kept("scenarios"))
    else:
        write_simulation(context, context.kept("system"))


STEPS = Steps(_start, _part)
