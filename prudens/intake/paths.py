"""Listing files, and matching their paths against the patterns of `[[sources]]`."""

import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from prudens.intake.faults import Fault, Refused

_WILDCARDS = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
_PIECE = re.compile(r"(\*\*/?|[*?]|\{\w+\})")


def is_clutter(name: str) -> bool:
    """Tell whether it is a lock file, or is left by an operating system or version control."""
    return any(
        part.startswith(("~$", ".")) or part.lower() in ("thumbs.db", "desktop.ini", "__macosx")
        for part in PurePosixPath(name).parts
        if part != ".."
    )


def files_under(folder: Path) -> Iterator[str]:
    """Yield each file's path from `folder`. Links to folders are followed, but not in circles."""

    def refuse(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError | NotADirectoryError):
            problem, remedy = "the folder cannot be listed", "Check its permissions"
            raise Refused([Fault(str(error.filename), None, None, problem, remedy)])

    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent)
        above = {path.resolve() for path in (here, *here.parents)}
        folders[:] = [f for f in folders if not is_clutter(f) and (here / f).resolve() not in above]
        for file in files:
            if not is_clutter(file):
                yield (here / file).relative_to(folder).as_posix()


def captures(pattern: str, name: str) -> dict[str, str] | None:
    """Return what each `{column}` stands for, if the name matches. Case does not count."""
    pattern, name = (unicodedata.normalize("NFC", text).strip() for text in (pattern, name))
    expression = "".join(
        _WILDCARDS.get(piece) or f"(?P<{piece[1:-1]}>[^/]+)" if place % 2 else re.escape(piece)
        for place, piece in enumerate(_PIECE.split(pattern))
    )
    found = re.fullmatch(expression, name, re.IGNORECASE)
    return found.groupdict() if found else None


def matching_files(data: Path, pattern: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the files that a `path` names, itself or through a folder, with what they capture."""
    path = PurePosixPath(pattern.replace("\\", "/"))
    if path.parts[:1] == (data.name,) and not (data / data.name).exists():
        path = path.relative_to(data.name)
    fixed = next((n for n, part in enumerate(path.parts) if _PIECE.search(part)), len(path.parts))
    base = _as_listed(data, PurePosixPath(*path.parts[:fixed]))
    if (data / base).is_file():
        yield str(base), {}
        return
    rest = "/".join(path.parts[fixed:])
    for name in files_under(data / base):
        found = captures(rest, name) if rest else {}
        if found is None:
            found = captures(f"{rest}/**", name)
        if found is not None:
            yield str(base / name), found


def _as_listed(data: Path, path: PurePosixPath) -> PurePosixPath:
    """Return one name for a file however the settings spell it, so that it is read once."""
    whole, root = (Path(os.path.normpath(p.absolute())) for p in (data / path, data))
    if not whole.is_relative_to(root):
        return path
    found = PurePosixPath()
    for part in whole.relative_to(root).parts:
        listed = sorted(entry.name for entry in (root / found).glob("*"))
        alike = (name for name in listed if captures(part, name) is not None)
        found /= part if part in listed else next(alike, part)
    return found
