"""What a user waits for, beside release 0.1.0. It needs this repository's history, and uv."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.country import AS_OF, write_country
from benchmarks.harness import ROOT, Figure, Usage, in_new_process, prudens, timed
from tests.projects import interbank
from tests.support import PUBLIC, copy_public, make_project

RELEASE = "187b1ab"
FIVE = [f"--only={name}" for name in ("stability", "credit", "contagion", "merton", "stress")]
RUN = ("run", "--as-of", AS_OF)


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        old, new = _clone(scratch / "old", RELEASE), _clone(scratch / "new", "HEAD")
        before, after = (_first_report(clone) for clone in (old, new))
        yield _beside("fresh clone to the example's report", after, before, 1)
        # The clones' kernels are compiled by now, but for those that only a country calls.
        in_new_process(write_country, scratch / "warm-up", 20_000, 30, 15, False)
        for source in (old, new):
            _afresh(scratch / "warm-up", source, *RUN)
        yield from _three_banks(scratch / "three", old, new)
        yield from _backfill(scratch / "us", old, new)
        yield from _countries(scratch, old, new)


def _clone(folder: Path, commit: str) -> Path:
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", "--detach", commit], check=True)
    # Untimed, so that neither pays for downloads.
    subprocess.run(["uv", "sync", "--quiet"], cwd=folder, env=_fresh_user(folder), check=True)
    shutil.rmtree(folder / ".venv")
    return folder


def _fresh_user(clone: Path) -> dict[str, str]:
    """Return an environment with uv's cache of packages, and nothing that Prudens has kept."""
    packages = subprocess.check_output(["uv", "cache", "dir"], encoding="utf-8").strip()
    kept = {k: v for k, v in os.environ.items() if k not in ("VIRTUAL_ENV", "UV_NO_SYNC")}
    return kept | {"UV_CACHE_DIR": packages, "XDG_CACHE_HOME": str(clone / ".cache")}


def _first_report(clone: Path) -> Usage:
    return timed(["uv", "run", "prudens", "demo"], cwd=clone, env=_fresh_user(clone))


def _afresh(folder: Path, source: Path, *arguments: str) -> Usage:
    for stored in ("warehouse", ".prefect", "reports"):
        shutil.rmtree(folder / stored, ignore_errors=True)
    return prudens(folder, *arguments, source=source)


def _beside(case: str, new: Usage, old: Usage, aim: float | None = None) -> Figure:
    share = new.seconds / old.seconds
    reached = f"{new}; 0.1.0: {old}; {share:.2f} of its time"
    return Figure(case, reached, f"{aim:.2g}" if aim else "", share <= aim if aim else None)


def _three_banks(folder: Path, old: Path, new: Path) -> Iterator[Figure]:
    rows = interbank([AS_OF]).items()
    make_project(folder, **{n: [r for r in own if "North" not in r.values()] for n, own in rows})

    def best(source: Path, *more: str) -> float:
        _afresh(folder, source, *RUN)
        return min(prudens(folder, *RUN, *more, source=source).seconds for _ in range(3))

    before, after, draft = best(old), best(new), best(new, "--draft")
    yield Figure("three banks: `run`", f"{after:.1f} s; 0.1.0: {before:.1f} s", "6 s", after <= 6)
    yield Figure("three banks: `run --draft`", f"{draft:.1f} s", "3 s", draft <= 3)


def _backfill(folder: Path, old: Path, new: Path) -> Iterator[Figure]:
    case = "backfill of 68 quarters of 20 US firms"
    if not (PUBLIC / "us_financials").exists():
        yield Figure(case, "not measured: the dataset is absent")
        return
    copy_public("us_financials", folder)
    backfill = ("backfill", "--from", "2003Q1", "--to", "2019Q4")
    before, after = (_afresh(folder, source, *backfill, *FIVE) for source in (old, new))
    yield _beside(f"{case}, five models", after, before, 0.5)


def _countries(scratch: Path, old: Path, new: Path) -> Iterator[Figure]:
    for millions, aim in ((1, 1 / 3), (10, 0.5)):
        folder = scratch / str(millions)
        in_new_process(write_country, folder, millions * 1_000_000, 80, 60, False)
        before, after = (_afresh(folder, source, *RUN, *FIVE) for source in (old, new))
        yield _beside(f"{millions} million loans, five models", after, before, aim)
    every = _afresh(folder, new, *RUN)
    yield _beside("10 million loans, ten models against 0.1.0's five", every, before, 1)
    yield Figure("its memory", f"{every.peak_gb:.2f} GB", "2.5 GB", every.peak_gb <= 2.5)
