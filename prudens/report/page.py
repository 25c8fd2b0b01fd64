"""A document as one HTML file, which runs no script and fetches nothing."""

import re
from functools import cache

import jinja2

from prudens.report.blocks import Document
from prudens.schemas.language import Language

# Control characters, and those that would reverse the text that follows a name.
_STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def render(document: Document, t: Language) -> str:
    page = _template().render(
        document=document, language=t.code.replace("_", "-"), contents=t("Contents")
    )
    # No line may break between a figure and its error.
    return _STEERING.sub(" ", page).replace(" ± ", "\u00a0±\u00a0")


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
