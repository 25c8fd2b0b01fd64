"""`what-if`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import Format, FormatOption, date_option, open_project
from prudens.cli.console import SEVERITY_STYLES, remark, say
from prudens.schemas.errors import PrudensError

if TYPE_CHECKING:
    from prudens.tasks.contagion.what_if import WhatIf


def _share(given: float | None) -> float | None:
    if given is not None and not 0 <= given <= 1:
        raise typer.BadParameter(f"{given:g} is not a fraction from 0 to 1; write 40% as 0.4.")
    return given


Share = Annotated[
    float | None, typer.Option(callback=_share, metavar="SHARE", help="In place of the run's.")
]


def what_if(
    context: typer.Context,
    banks: Annotated[list[str], typer.Argument(metavar="BANK", help="The banks that fail.")],
    as_of: Annotated[date | None, date_option("--as-of", "By default the latest date")] = None,
    capital_share: Share = None,
    lgd: Share = None,
    form: FormatOption = Format.table,
) -> None:
    """Fail some banks in a run's interbank network, and see whom they take down."""
    from prudens.cli.rows import print_rows
    from prudens.tasks.contagion.what_if import fail_banks
    from prudens.warehouse.versions import Versions

    versions = Versions(open_project(context).warehouse)
    day = as_of or versions.find(None).as_of
    run = versions.official(day, "contagion")
    if run is None:
        raise PrudensError(
            f"No run of {day} has contagion results. Make one with `prudens run --as-of {day} "
            "--only contagion`, which says why if the model is skipped."
        )
    given = {"capital_share": capital_share, "lgd": lgd}
    changes = {name: value for name, value in given.items() if value is not None}
    found = fail_banks(versions.warehouse, run, banks, changes)
    remark(f"On the inputs and settings of run {run.run_id}. Nothing is stored.")
    for note in found.notes:
        remark(f"{note.severity}: {note.message}", SEVERITY_STYLES[note.severity])
    if form is Format.table:
        _summarise(found)
    print_rows(found.rows(), form)


def _summarise(found: "WhatIf") -> None:
    from prudens.cli.rows import readable
    from prudens.schemas.language import ENGLISH

    network, end = found.network, found.scenario.cascade
    totals = found.scenario.comparison()

    def money(amount: float | None) -> str:
        return f"{readable(amount)} {found.currency}".strip()

    if fallen := totals["cascade_failures"]:
        lost = network.total_assets[end.by_contagion].sum()
        share = lost / network.total_assets[end.rounds != 0].sum()
        say(
            f"{fallen} more bank(s) fail, in {end.rounds.max()} round(s), with assets of "
            f"{money(lost)}: {ENGLISH.formatted(share, '.2%')} of those of the banks not shocked.",
            "bold",
        )
    else:
        say("No other bank fails.", "bold")
    say(
        f"Cascade: the other banks lose {money(totals['cascade_loss'])}, at an LGD of "
        f"{ENGLISH.level(network.lgd)}; one fails past {ENGLISH.level(network.capital_share)} of "
        "its capital."
    )
    if found.scenario.clearing.converged:
        defaults, loss = totals["clearing_failures"], money(totals["clearing_loss"])
        say(f"Clearing: they lose {loss}, and {defaults} bank(s) default, with no capital left.")
    else:
        say("Clearing: did not settle.", "yellow")
    if found.scenario.debtrank.converged:
        say(
            f"DebtRank: {ENGLISH.formatted(totals['debtrank'] or 0, '.2%')} of system assets in "
            "distress."
        )
    else:
        say("DebtRank: did not settle.", "yellow")
    say()
