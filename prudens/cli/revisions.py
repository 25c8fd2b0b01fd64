"""Saying that a newer version differs from the approved one."""

from collections.abc import Callable, Iterable
from datetime import date

from prudens.cli.console import remark
from prudens.report.revisions import revision_lines
from prudens.warehouse.revisions import revisions
from prudens.warehouse.versions import Versions


def print_revisions(
    versions: Versions,
    days: Iterable[date] | None = None,
    tell: Callable[[str, str], None] = remark,
) -> None:
    for each in revisions(versions, days):
        advice = f"`prudens diff {each.approved} {each.newer}` shows what differs."
        tell("\n".join([*revision_lines(each), advice]), "red" if each.new_breaches else "yellow")
