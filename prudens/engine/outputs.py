"""Where reports and exports go. They are confidential, and appear whole or not at all."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from prudens.warehouse.files import (
    file_mode,
    make_private_folder,
    move_into_place,
    rename,
    unique_name,
)


def output_name(project: Project, stem: str, language: str, borrowers: bool) -> str:
    """Name an output, so that one in another language, or with borrowers, replaces no other."""
    parts = [stem]
    if language != project.settings.report.language:
        parts.append(language)
    if borrowers:
        parts.append("borrowers")
    return "-".join(parts)


def file_destination(project: Project, name: str, output: Path | None) -> Path:
    """Return `name` in `reports/`, or else `output`: a file of that kind, or a folder for it."""
    if output is None:
        return project.reports / name
    path = output / name if output.is_dir() else output
    if path.suffix.lower() != (suffix := Path(name).suffix):
        raise PrudensError(f"{output} is not a folder. Name one, or a file that ends in {suffix}.")
    return checked(project, path)


def checked(project: Project, output: Path) -> Path:
    path = output.resolve()
    for kept in (project.warehouse.root, project.folder / "data"):
        if path.is_relative_to(kept.resolve()):
            raise PrudensError(f"{output} is within the project's {kept.name}/. Write elsewhere.")
    if not path.parent.is_dir() and path.parent != project.reports:
        raise PrudensError(f"There is no folder {path.parent}. Make it, or write elsewhere.")
    return path


def write_file(project: Project, path: Path, write: Callable[[Path], object]) -> Path:
    with _drafting(project, path) as (scratch, mode):
        write(draft := scratch / path.name)
        _put_in_place(draft, path, mode)
    return path


def write_folder(project: Project, path: Path, write: Callable[[Path], object]) -> Path:
    """Write a folder, which replaces whatever is at `path`."""
    with _drafting(project, path) as (scratch, mode):
        (draft := scratch / "new").mkdir()
        write(draft)
        old = path.replace(scratch / "old") if path.exists() else None
        try:
            _put_in_place(draft, path, mode)
        except BaseException:
            if old:
                old.replace(path)
            raise
    return path


@contextmanager
def _drafting(project: Project, path: Path) -> Iterator[tuple[Path, int]]:
    """Yield a private folder beside `path`, and the permissions that the result is to have."""
    in_reports = path.parent.resolve() == project.reports.resolve()
    if in_reports:
        make_private_folder(project.reports)
    # Shared only as far as the owner has shared both the warehouse and the reports.
    shared = file_mode(project.reports) & file_mode(project.warehouse.root) if in_reports else 0
    # Not `tempfile`'s folder: on Windows, its files would keep its owner-only access list.
    scratch = path.with_name(f".draft-{unique_name()}")
    try:
        make_private_folder(scratch)
        yield scratch, shared | 0o600
    except PermissionError as error:
        raise PrudensError(
            f"{path} cannot be written ({error.strerror}). Close it if it is open in another "
            "program, or check the folder's permissions."
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _put_in_place(draft: Path, path: Path, mode: int) -> None:
    ready = draft.with_name(f"ready-{draft.name}")
    move_into_place(draft, ready)
    for each in ready.iterdir() if ready.is_dir() else []:
        each.chmod(mode)
    ready.chmod(mode | (mode & 0o444) >> 2 if ready.is_dir() else mode)
    rename(ready, path)
