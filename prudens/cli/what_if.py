"""`what-if`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import Format, FormatOption, date_option, open_project
from prudens.cli.console import SEVERITY_STYLES, explain, remark, say
from prudens.schemas.errors import PrudensError

if TYPE_CHECKING:
    from prudens.tasks.contagion.direct_losses import Default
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
    banks: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME",
            help="Who fails: banks, foreign counterparties, or identifiers "
            "of groups or borrowers. Write group:ID or borrower:ID where an identifier could be "
            "another's.",
        ),
    ],
    as_of: Annotated[date | None, date_option("--as-of", "By default the latest date")] = None,
    capital_share: Share = None,
    lgd: Share = None,
    form: FormatOption = Format.table,
    placement_lgd: Annotated[
        float | None,
        typer.Option(
            callback=_share, metavar="SHARE", help="Of placements, in place of the run's."
        ),
    ] = None,
) -> None:
    """Fail banks, foreign counterparties or borrowers, and see whom they take down."""
    from prudens.cli.rows import print_rows
    from prudens.tasks.contagion.what_if import fail_banks
    from prudens.warehouse.versions import Versions

    versions = Versions(open_project(context).warehouse)
    day = as_of or versions.find(None).as_of
    run = versions.official(day, "contagion")
    if run is None:
        # With no interbank data there are still the direct losses.
        run = versions.official(day)
        if run is None or run.statuses.get("contagion") != "skipped":
            raise PrudensError(
                f"No run of {day} has contagion results. Make one with `prudens run --as-of {day} "
                "--only contagion`."
            )
    given = {"capital_share": capital_share, "lgd": lgd}
    changes: dict[str, dict[str, object]] = {
        "contagion": {name: value for name, value in given.items() if value is not None}
    }
    if placement_lgd is not None:
        changes["merton"] = {"lgd_mean": placement_lgd, "lgd_sd": 0.0, "lgd": []}
    found = fail_banks(versions.warehouse, run, banks, changes)
    remark(f"On the inputs and settings of run {run.run_id}. Nothing is stored.")
    for note in found.notes:
        remark(f"{note.severity}: {note.message}", SEVERITY_STYLES[note.severity])
    if form is Format.table:
        _summarise(found)
    rows = found.rows()
    ranked = sorted(rows.column_names, key=lambda name: name == "total_assets")
    if left_out := print_rows(rows, form, ranked, keys=1):
        remark(f"Left out, to fit: {', '.join(left_out)}. --format csv gives every column.")


def _summarise(found: "WhatIf") -> None:
    from prudens.schemas.language import ENGLISH

    network, end, others = found.network, found.scenario.cascade, ~found.shocked
    cleared, rank = found.scenario.clearing, found.scenario.debtrank
    for default in found.defaults:
        explain(_in_words(found, default))
    if (fallen := end.failed & others).any():
        lost = network.total_assets[fallen].sum()
        share = ENGLISH.formatted(lost / network.total_assets[others].sum(), ".2%")
        how = f"{fallen.sum()} more bank(s) fail, in {end.rounds.max()} round(s)"
        if found.defaults:
            later = end.by_contagion.sum()
            at_once = fallen.sum() - later
            how = f"{fallen.sum()} bank(s) fail, {at_once} at once and {later} by contagion"
        whose = "those of the banks not shocked" if found.shocked.any() else "the system's"
        explain(f"{how}, with assets of {_money(found, lost)}: {share} of {whose}.", "bold")
    else:
        say("No other bank fails." if found.shocked.any() else "No bank fails.", "bold")
    if found.defaults and not network.exposures.nnz:
        say("There are no interbank claims to pass a loss on.\n")
        return
    losers = "the other banks lose" if found.shocked.any() else "the banks lose"
    further = " more" if found.defaults else ""
    explain(
        f"Cascade: {losers} {_money(found, end.losses[others].sum())}{further}, at an LGD of "
        f"{ENGLISH.level(network.lgd)}; one fails past {ENGLISH.level(network.capital_share)} of "
        "its capital."
    )
    if cleared.converged:
        explain(
            f"Clearing: they lose {_money(found, cleared.losses[others].sum())}{further}, and "
            f"{cleared.defaulted[others].sum()} bank(s) default, with no capital left."
        )
    else:
        say("Clearing: did not settle.", "yellow")
    if rank.converged:
        beyond = ", beyond the direct losses" if found.defaults else ""
        distress = ENGLISH.formatted(rank.value, ".2%")
        say(f"DebtRank: {distress} of system assets in distress{beyond}.")
    else:
        say("DebtRank: did not settle.", "yellow")
    say()


def _in_words(found: "WhatIf", default: "Default") -> str:
    from prudens.schemas.notes import listing

    who = default.name if default.kind == "counterparty" else f"The {default.kind} {default.name}"
    if default.borrowers > 1:
        who += (
            f", {'in a group ' * (default.kind == 'borrower')}of {default.borrowers:,} borrowers,"
        )
    claims = default.claims[default.claims["exposure"] > 0]
    inside = claims.index.isin(found.names)
    exposure, loss = (_money(found, claims[name][inside].sum()) for name in ("exposure", "loss"))
    net = "" if default.kind == "counterparty" else " beyond collateral and provisions"
    sentences = [f"{who} owes {inside.sum()} bank(s) {exposure}, and they lose {loss}{net}."]
    if not inside.any():
        sentences = [f"{who} owes the system's banks nothing."]
    if len(outside := claims[~inside]):
        lost = _money(found, outside["loss"].sum())
        sentences.append(f"Outside the system, {lost} is lost by {listing(list(outside.index))}.")
    if len(default.keys) > 1:
        sentences.append(
            f"The identifier stands for {len(default.keys)} debtors, which may be unrelated, since "
            "credit.shared_borrowers is false. All fail."
        )
    return " ".join(sentences)


def _money(found: "WhatIf", amount: float) -> str:
    from prudens.cli.rows import readable

    return f"{readable(float(amount))} {found.currency}".strip()
