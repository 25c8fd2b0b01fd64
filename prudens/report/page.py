"""A document as one HTML file, which fetches nothing and reads whole without its one script."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from prudens.report.blocks import Document
from prudens.schemas.language import Language

# Control characters, and those that would reverse the text that follows a name.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def render(document: Document, t: Language) -> str:
    script = files("prudens.report").joinpath("templates/page.js").read_text(encoding="utf-8")
    page = _template().render(
        document=document,
        language=t.code.replace("_", "-"),
        words=_words(t),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    # No line may break between a figure and its error.
    return _CONTROL.sub(" ", page).replace(" ± ", "\u00a0±\u00a0")


def _words(t: Language) -> dict[str, str]:
    """Return the page's own words. The script fills in the braces."""
    return {
        "contents": t("Contents"),
        "board": t("For the board"),
        "annex": t("Annex"),
        "continued": t("More in the annex"),
        "find": t("Find a bank"),
        "unfound": t("No name matches."),
        "more": t("{rest} more"),
        "filter": t("Filter rows"),
        "matching": t("{shown} of {total} rows. Printing ignores the filter."),
        "chart": t("Chart. The arrow keys read its values."),
    }


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("prudens.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html")
