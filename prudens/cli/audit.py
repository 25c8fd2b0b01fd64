"""`reproduce`, `approve`, `verify` and `set-aside`."""

from typing import Annotated

import typer

from prudens.cli.arguments import RUN_HELP, open_project
from prudens.cli.console import remark, say, warn
from prudens.cli.diff import print_figures
from prudens.schemas.errors import PrudensError

RunArgument = Annotated[str, typer.Argument(metavar="RUN", help=RUN_HELP)]


def reproduce(context: typer.Context, run: RunArgument) -> None:
    """Recompute a run from its stored inputs and settings, and compare."""
    from prudens.engine import reproduce as again
    from prudens.engine.discovery import software_versions
    from prudens.schemas.notes import listing
    from prudens.warehouse.versions import Versions

    warehouse = open_project(context).warehouse
    stored = Versions(warehouse).find(run)
    for name, version in software_versions(stored.settings.get("plugins", [])).items():
        if stored.libraries.get(name) != version:
            remark(
                f"The run used {name} {stored.libraries.get(name)}; this is {version}.", "yellow"
            )
    remark(f"Recomputing {stored.run_id}...")
    found = again.reproduce(warehouse, stored)
    for correction in found.corrections:
        say(
            f"Release {correction.release} corrected "
            f"{listing([t.name for t in correction.tables])}: "
            f'see "{correction.title}" in docs/upgrading.md.',
            "yellow",
        )
    if not found.agrees:
        print_figures(found.changes)
        raise PrudensError(
            f"Run {stored.run_id} does not reproduce. Try the versions that made it: "
            + ", ".join(f"{name} {version}" for name, version in stored.libraries.items())
        )
    how = (
        f"all figures agree to {again.ROUNDING:g}" if found.changes else "every figure is identical"
    )
    if found.corrections:
        how = (
            f"the figures that are sampled anew agree within {again.STANDARD_ERRORS} standard "
            f"errors, and all others to {again.ROUNDING:g}"
        )
    for spec in found.absent:
        raise PrudensError(
            f"{spec.name} was not recomputed, because {spec.cause}. In the other models {how}."
        )
    say(f"Run {stored.run_id} reproduces: {how}.", "green")


def approve(
    context: typer.Context,
    run: RunArgument,
    reason: Annotated[str, typer.Option("--reason", "--why", help="Why this version.")] = "",
    by: Annotated[str | None, typer.Option(help="Who approves; by default, your login.")] = None,
) -> None:
    """Mark a run as the official version of its date."""
    from prudens.warehouse import approvals
    from prudens.warehouse.catalogue import refresh_catalogue
    from prudens.warehouse.runs import current_user
    from prudens.warehouse.versions import Versions

    project = open_project(context)
    versions = Versions(project.warehouse)
    stored = versions.find(run)
    # A date names its approved version, which is not what someone approving again means.
    if run != stored.run_id and len(versions.by_date[stored.as_of]) > 1:
        ids = ", ".join(each.run_id for each in versions.by_date[stored.as_of])
        raise PrudensError(f"{stored.as_of} has several versions. Name one: {ids}.")
    approval = approvals.approve(project.warehouse, stored, by or current_user(), reason)
    say(f"{stored.run_id} is the official version of {stored.as_of}, by {approval.approved_by}.")
    if (earlier := versions.approvals.get(stored.as_of)) and earlier.run_id != stored.run_id:
        say(f"It replaces {earlier.run_id}, whose approval stays on record.")
    if stored.failed_models:
        warn(f"in this run, {', '.join(stored.failed_models)} failed.")
    if not reason:
        remark("No reason is on record. Approve again with --reason to add one.", "yellow")
    remark(f"`prudens report {stored.run_id}` writes its report again, showing the approval.")
    if warning := refresh_catalogue(project.warehouse, project.settings):
        warn(warning)


def verify(context: typer.Context) -> None:
    """Check every stored file against its hash."""
    from prudens.warehouse import verify as hashes
    from prudens.warehouse.folders import folders_set_aside

    warehouse = open_project(context).warehouse
    if not warehouse.exists:
        raise PrudensError(f"There is no warehouse at {warehouse.root}, so nothing to verify.")
    found = hashes.verify(warehouse)
    for folder in folders_set_aside(warehouse):
        say(f"Set aside, and not checked: {folder}", "yellow")
    for finding in found.findings:
        say(finding, "red")
    if found.findings:
        raise PrudensError(
            f"{len(found.findings)} fault(s). Restore those files from a backup, or move a folder "
            "out of the way with `prudens set-aside FOLDER`."
        )
    say(f"All {len(found.checked):,} stored files match their hashes.", "green")


def set_aside(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="FOLDER", help="As `verify` names it.")],
    reason: Annotated[str, typer.Option("--reason", "--why", help="Why, for the record.")] = "",
) -> None:
    """Move a damaged or stray folder out of the way. Deletes nothing."""
    from prudens.warehouse.catalogue import refresh_catalogue
    from prudens.warehouse.verify import set_aside as move_aside

    project = open_project(context)
    say(f"Moved to {move_aside(project.warehouse, name, reason)}.")
    if warning := refresh_catalogue(project.warehouse.create(), project.settings):
        warn(warning)
