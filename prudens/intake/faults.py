"""What is wrong with a file, and where."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice

from prudens.schemas.errors import MOST_FAULTS

# So that one bad column does not crowd the others out of the list.
MOST_OF_A_KIND = 10


@dataclass(frozen=True)
class Fault:
    file: str
    line: int | None
    column: str | None
    problem: str
    remedy: str
    # The lines of a [[sources]] entry to start from.
    entry: tuple[str, ...] = ()

    def __str__(self) -> str:
        place = [self.file]
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column:
            place.append(f"column {self.column}")
        lines = [f"{', '.join(place)}: {self.problem}. {self.remedy}."]
        if self.entry:
            lines += ["An entry for prudens.toml to start from:", *self.entry]
        return "\n    ".join(map(_printable, lines))


class Refused(Exception):
    """A file's refusal, with the first `faults` of `total`.

    The faults may quote cells. The exception's own text does not.
    """

    def __init__(self, faults: list[Fault], total: int | None = None) -> None:
        self.faults = faults[:MOST_FAULTS]
        self.total = len(faults) if total is None else total
        files = ", ".join(dict.fromkeys(fault.file for fault in self.faults))
        count = f"{self.total:,} fault{'s' * (self.total != 1)}"
        super().__init__(_printable(f"Refused {files}: {count}."))

    def __reduce__(self) -> tuple[type["Refused"], tuple[list[Fault], int]]:
        return Refused, (self.faults, self.total)


def refusal(problem: str, remedy: str, line: int | None = None) -> Refused:
    """Return a fault that stops the reading. `naming` fills in the file."""
    return Refused([Fault("", line, None, problem, remedy)])


@contextmanager
def naming(file: str) -> Iterator[None]:
    try:
        yield
    except Refused as refused:
        faults = [replace(fault, file=file) for fault in refused.faults]
        raise Refused(faults, refused.total) from None


@contextmanager
def decoding(what: str) -> Iterator[None]:
    """Refuse whatever a library cannot decode. Its message may quote cells, so it is dropped."""
    try:
        yield
    except (Refused, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except PermissionError:
        raise refusal(
            "the file cannot be opened", "Close it in other programs, and check its permissions"
        ) from None
    except FileNotFoundError:
        raise refusal("the file is not there", "Restore it, or remove the link to it") from None
    # A panic in a Rust library is not an Exception.
    except BaseException:
        raise refusal(
            f"the {what} is damaged, cut short or protected by a password",
            "Save or copy it again, without a password",
        ) from None


class Faults:
    """Counts every fault, and keeps the first of each kind."""

    def __init__(self) -> None:
        self.total = 0
        # Whether any fault is more than a bad row, and so cannot go to the rejects.
        self.fatal = False
        self._kept: list[tuple[int, Fault]] = []
        self._kinds: Counter[object] = Counter()

    def add(self, kind: object, count: int, faults: Iterable[Fault], *, fatal: bool) -> None:
        """Count some faults of one kind. `faults` is consumed only as far as there is room."""
        self.total += count
        self.fatal |= fatal and count > 0
        for fault in islice(faults, MOST_OF_A_KIND - self._kinds[kind]):
            self._kept.append((self._kinds[kind], fault))
            self._kinds[kind] += 1

    def refused(self) -> Refused:
        shown = [fault for _, fault in sorted(self._kept, key=lambda kept: kept[0])[:MOST_FAULTS]]
        return Refused(sorted(shown, key=lambda fault: fault.line or 0), self.total)


def quoted(cell: str) -> str:
    return f"'{cell[:40]}...'" if len(cell) > 43 else f"'{cell}'"


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
