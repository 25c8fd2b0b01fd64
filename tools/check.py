"""Run the checks, on any system: `python -m tools.check [NAME...]`. With no name, all of them."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).parent.parent
# Sphinx's --fresh-env, because it warns only of the pages that it reads again.
SITE = "sphinx --fail-on-warning --fresh-env --quiet --conf-dir docs"
CHECKS = {
    "lint": ["ruff check", "ruff format --check", "lint-imports"],
    "types": ["mypy"],
    "site": [f"{SITE} . site"],
    "tests": ["pytest -n 2"],
    # One worker more than the default tests have, since these often wait for a server's clock.
    "slow": ["pytest -n 3 -m slow"],
}


def _arguments(command: str) -> list[str]:
    """Take the tool from this interpreter's environment, which need not be on the PATH."""
    tool, *options = command.split()
    if tool == "lint-imports":
        code = "from importlinter.cli import lint_imports_command as main; main()"
        return [sys.executable, "-c", code, *options]
    return [sys.executable, "-m", tool, *options]


def failures(commands: Sequence[str]) -> list[str]:
    """Run every command, whatever the earlier ones found, and return those that failed."""
    failed = []
    for command in commands:
        print(f"> {command}", flush=True)
        if subprocess.run(_arguments(command), cwd=ROOT).returncode:
            failed.append(command)
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.check", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CHECKS))
    names = parser.parse_args().names or CHECKS
    if unknown := [name for name in names if name not in CHECKS]:
        parser.error(f"there is no check {unknown[0]!r}. Choose from: {', '.join(CHECKS)}.")
    if failed := failures([command for name in names for command in CHECKS[name]]):
        sys.exit(f"Failed: {'; '.join(failed)}")


if __name__ == "__main__":
    main()
