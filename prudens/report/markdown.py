"""The summary as Markdown, for Prefect's UI."""

import re

from prudens.report.summary import Summary

# What could open a link, a tag, emphasis, code or a table cell.
_MARKS = re.compile(r"[\\`*\[\]<>|~&#!$]|(?<!\w)_|_(?!\w)|:(?=//)|(?<=www)\.|@")


def _escape(text: str) -> str:
    return _MARKS.sub(r"\\\g<0>", " ".join(text.split()))


def summary_markdown(summary: Summary) -> str:
    lines = [f"# {_escape(summary.title)}", "", _escape(summary.subtitle)]
    for part in summary.parts:
        lines += ["", f"## {_escape(part.heading)}", ""]
        lines += [f"- {_escape(line)}" for line in part.lines]
    return "\n".join(lines)
