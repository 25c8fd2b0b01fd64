"""An empty project: a short settings file, and a header for each dataset."""

import textwrap
from pathlib import Path

from prudens.engine.discovery import load_models
from prudens.engine.project import SETTINGS_FILE
from prudens.schemas.datasets import DATASETS
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.registry import Registry
from prudens.schemas.settings.describe import headings

# It declares no key and no table, since TOML refuses a pasted block that declares one again.
_FIRST_SETTINGS = """\
# The project's settings. Whatever is not set here is at its default.
# `prudens settings` lists them all, and `prudens settings credit` those of one table.

# These belong above the first [table]. To set one, remove the `# ` before it.
# name = "Banking system"     # the title of reports
# currency = "USD million"    # the unit of all amounts, as a label
# base_currency = "USD"       # amounts in other currencies are converted into this one

# Paste tables such as [credit] or [report] below, each one once.

"""


def write_empty_project(folder: Path) -> None:
    """Write a new project's settings and templates, keeping any files already in `data/`."""
    if (folder / SETTINGS_FILE).exists():
        raise PrudensError(f"{folder} is a project already. Name another folder.")
    data = folder / "data"
    data.mkdir(parents=True, exist_ok=True)
    taken = {path.name.partition(".")[0].lower() for path in data.iterdir()}
    for name, dataset in DATASETS.items():
        if name not in taken:
            (data / f"{name}.csv").write_text(",".join(dataset.names) + "\n", encoding="utf-8")
    (folder / SETTINGS_FILE).write_text(_FIRST_SETTINGS, encoding="utf-8")


def commented_settings(models: Registry | None = None, table: str | None = None) -> str:
    """Return every setting, or those of one table, as TOML that is commented out."""
    known = [h for h in headings((models or load_models()).settings_type) if not h.entry]
    if table and table not in (paths := [heading.path for heading in known if heading.path]):
        raise PrudensError(f"There is no table of settings '{table}'. {suggestion(table, paths)}")
    lines = ["## Every setting, at its default. To change one, remove the `# ` before it.", ""]
    for heading in known:
        if table and table != heading.path:
            continue
        if heading.path:
            lines += ["", f"[{heading.path}]", *_remark(heading.doc), ""]
        for setting in heading.settings:
            lines += [
                *_remark(setting.doc),
                f"# {setting.name} = {setting.default or ''}".rstrip(),
                "",
            ]
    return "\n".join(lines)


def _remark(text: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent="## ", subsequent_indent="## ")
