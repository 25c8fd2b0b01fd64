"""An empty project: every setting commented out, and a header for each dataset."""

import textwrap
from pathlib import Path

from prudens.engine.discovery import load_models
from prudens.engine.project import SETTINGS_FILE
from prudens.schemas.datasets import DATASETS
from prudens.schemas.errors import PrudensError
from prudens.schemas.settings.describe import headings


def write_empty_project(folder: Path) -> None:
    """Files that are already in `data/` are left as they are."""
    if (folder / SETTINGS_FILE).exists():
        raise PrudensError(f"{folder} is a project already. Name another folder.")
    data = folder / "data"
    data.mkdir(parents=True, exist_ok=True)
    taken = {path.name.partition(".")[0].lower() for path in data.iterdir()}
    for name, dataset in DATASETS.items():
        if name not in taken:
            (data / f"{name}.csv").write_text(",".join(dataset.names) + "\n", encoding="utf-8")
    (folder / SETTINGS_FILE).write_text(commented_settings(), encoding="utf-8")


def commented_settings() -> str:
    lines = ["## Every setting, at its default. To change one, remove the `# ` before it.", ""]
    for heading in headings(load_models().settings_type):
        if heading.entry:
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
