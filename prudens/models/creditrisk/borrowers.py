"""From loans to borrowers, and from banks' borrowers to the system's."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel

Keys = NDArray[np.uint64]


@dataclass(frozen=True)
class Borrowers:
    """One entry a borrower, in order of `key`. `classes` are rows of the factor weights."""

    key: Keys
    exposure: Floats
    pd: Floats
    classes: Ints


def owners(keys: Keys) -> Ints:
    """For loans in order of their borrowers' keys, each one's borrower, numbered from 0."""
    return np.cumsum(np.append(False, keys[1:] != keys[:-1])[: len(keys)], dtype=np.int64)


def leading(owner: Ints, *measures: Floats | Ints) -> Ints:
    """Each borrower's loan with the highest of the first measure, then of the next, then last."""
    best = np.full(owner[-1] + 1 if len(owner) else 0, -1, np.int64)
    _find_leading(owner, np.array(measures, float), best)
    return best


@kernel
def _find_leading(owner: Ints, measures: Floats, best: Ints) -> None:
    for loan in range(len(owner)):
        rival, tied = best[owner[loan]], 0
        while rival >= 0 and tied < len(measures) and measures[tied, loan] == measures[tied, rival]:
            tied += 1
        if rival < 0 or tied == len(measures) or measures[tied, loan] > measures[tied, rival]:
            best[owner[loan]] = loan


def distinct(keys: Iterable[Keys]) -> Keys:
    """Return, in order, the keys that any of some banks has."""
    joined = np.concatenate(list(keys))
    joined.sort()
    return np.asarray(joined[np.append(True, joined[1:] != joined[:-1])])


def places(keys: Keys, wanted: Keys) -> Ints:
    """Return where each of `wanted` is among `keys`, which hold them all. Both are in order."""
    found = np.empty(len(wanted), np.int64)
    _find_places(keys, wanted, found)
    return found


@kernel
def _find_places(keys: Keys, wanted: Keys, found: Ints) -> None:
    """Search onward from the last place found, since a bisection would keep missing the cache."""
    at, last = 0, len(keys) - 1
    stride = int(math.sqrt(len(keys) / max(len(wanted), 1))) + 1
    for one in range(len(wanted)):
        while at + stride <= last and keys[at + stride] <= wanted[one]:
            at += stride
        while at < last and keys[at] < wanted[one]:
            at += 1
        found[one] = at


def pool(banks: Callable[[], Iterable[Borrowers]]) -> Borrowers:
    """All banks' borrowers as one book, reading one bank at a time.

    A borrower of several banks defaults on the sum of its exposures, at the PD that keeps their
    expected loss, and in the class that it has where that loss is greatest.
    """
    keys = distinct(bank.key for bank in banks())
    exposure, expected, greatest = (np.zeros(len(keys)) for _ in range(3))
    classes = np.zeros(len(keys), np.int64)
    for bank in banks():
        at, loss = places(keys, bank.key), bank.pd * bank.exposure
        exposure[at] += bank.exposure
        expected[at] += loss
        greater = loss > greatest[at]
        greatest[at[greater]], classes[at[greater]] = loss[greater], bank.classes[greater]
    pd = np.divide(expected, exposure, out=expected, where=exposure > 0)
    return Borrowers(keys, exposure, np.minimum(pd, 1, out=pd), classes)
