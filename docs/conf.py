"""Sphinx's settings for the manual as a site: `python -m tools.check site`.

The source folder is the repository's root, so that a link works alike in the site and in the files.
"""

import re
import shutil

from pygments.lexers import TextLexer
from sphinx.application import Sphinx

from prudens import __version__
from tools.surface import public_modules

# Imported now, since autodoc alters pydantic's base class and Prefect then fails to import.
public_modules()

project = "Prudens"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "SECURITY.md", "deployments/*.md", "docs/**.md"]

myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False

# Docstrings put names in single backticks.
default_role = "code"
autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_preserve_defaults = True
# An "Attributes" section stays a list, or each of its fields would be described twice.
napoleon_use_ivar = True
# NumPy's ArrayLike would be spelled out, over three lines for each argument.
autodoc_typehints = "none"
add_module_names = False
toc_object_entries = False

html_theme = "furo"
html_title = f"Prudens {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
# An excerpt would have to be fetched, which a browser refuses for a page opened as a file.
html_show_search_summary = False

_PARTS = {"docs/methods/": "Models", "docs/reference/": "Reference"}


def _add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """List the pages of the README's tables. Sphinx warns of any page that they leave out."""
    if page != root_doc:
        return
    rows = "".join(re.findall(r"^\|.*", source[0], re.MULTILINE))
    parts: dict[str, list[str]] = {name: [] for name in ("Manual", *_PARTS.values())}
    links = re.findall(r"\]\(([^)#]+)\.md\)", rows)
    # A page that is linked twice takes its later place, which is in the table of pages.
    for link in reversed(dict.fromkeys(reversed(links))):
        parts[_PARTS.get(link[: link.rfind("/") + 1], "Manual")].append(link)
    for name, pages in parts.items():
        lines = ["", "```{toctree}", ":hidden:", f":caption: {name}", *pages, "```", ""]
        source[0] += "\n".join(lines)


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _add_navigation)
    app.connect("build-finished", _add_index)
