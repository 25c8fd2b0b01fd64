"""Settling each column's decimal mark or order of dates, from its own cells."""

from collections.abc import Callable, Generator
from contextlib import closing

from prudens.intake.faults import Faults
from prudens.intake.formats.grid import Mask
from prudens.intake.rows import Stack
from prudens.intake.values.columns import ColumnReader, Flaw
from prudens.intake.values.numbers import EITHER


def settle(
    readers: dict[str, ColumnReader],
    stack: Stack,
    whole_file: Callable[[], Generator[Stack]],
    faults: Faults,
) -> None:
    """Decide every convention on which a cell of `stack` depends, reading ahead if need be."""
    doubts = _settle_by_evidence(readers, stack)
    if not doubts:
        return
    with closing(whole_file()) as stacks:
        for other in stacks:
            _settle_by_evidence(readers, other)
            if all(readers[name].convention for name in doubts):
                return
    # A column that shows nothing follows the file's other columns of its kind, if they agree.
    shown = [(reader.conventions, reader.convention) for reader in readers.values()]
    for name, cells in doubts.items():
        reader = readers[name]
        if reader.convention:
            continue
        others = {found for kind, found in shown if found and kind == reader.conventions}
        if len(others) == 1:
            reader.convention = others.pop()
        elif reader.column.lenient:
            reader.convention, reader.undecided = reader.conventions[0], True
        else:
            cells[cells.argmax() + 1 :] = False
            stack.report(name, Flaw(cells, *reader.ambiguity(), fatal=True), faults)
            reader.convention = reader.conventions[0]


def _settle_by_evidence(readers: dict[str, ColumnReader], stack: Stack) -> dict[str, Mask]:
    """Fix each convention that these cells prove, and return those still ambiguous."""
    doubts = {}
    for name, reader in readers.items():
        if reader.convention or not reader.conventions:
            continue
        if not (evidence := reader.evidence(stack[name])):
            continue
        votes = {convention: evidence[convention].sum() for convention in reader.conventions}
        if any(votes.values()):
            reader.convention = max(votes, key=lambda convention: votes[convention])
        elif evidence[EITHER].any():
            doubts[name] = evidence[EITHER]
    return doubts
