"""Reading a report as its reader does."""

import html
import re
from pathlib import Path

from tests.commands import prudens

# What the small project's names become.
HOSTILE = {
    "North": "<script>alert(1)</script>",
    "South": "=1+1",
    "East": "a|b",
    "West": '"><img src=x onerror=alert(2)>',
    "Alfa": "</svg><r>&amp;{{ 7 * 7 }}",
    "Beta": "<r>@SUM(A1)<b></r>",
    "Gama": "-2+3; Ñandú",
}


def report(folder, *arguments):
    return Path(prudens(folder, "report", *arguments).ok().out.strip()).read_text(encoding="utf-8")


def sections(page):
    return re.findall(r'<section id="(\w+)"', page)


def words(page, section=None):
    """The text of a page, or of one of its sections with what the annex adds to it."""
    pattern = f'<section id="{section}(?:-annex)?"[^>]*>(.*?)</section>'
    parts = re.findall(pattern if section else "<body[^>]*>(.*?)<script>", page, re.DOTALL)
    assert parts, f"the page has no section {section}"
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", " ".join(parts))).split())
