"""Sphinx's settings for the manual as a site: `python -m tools.check site`.

The source folder is the repository's root, so that a link works alike in the site and in the files.
"""

from prudens import __version__

project = "Prudens"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/contents"
include_patterns = ["*.md", "deployments/*.md", "docs/**.md"]
exclude_patterns = [".*", "site", "prudens-demo"]

myst_heading_anchors = 4
highlight_language = "text"

# Docstrings put names in single backticks.
default_role = "code"
autodoc_default_options = {"members": True, "undoc-members": True, "imported-members": True}
autodoc_preserve_defaults = True
add_module_names = False
toc_object_entries = False

html_theme = "furo"
html_title = f"Prudens {release}"
html_show_copyright = False
html_copy_source = False
# An excerpt would have to be fetched, which a browser refuses for a page opened as a file.
html_show_search_summary = False
