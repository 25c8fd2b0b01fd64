"""Checks for names that are not entities: a vendor's fields, or the total of all banks."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from prudens.intake.faults import Fault, quoted
from prudens.intake.values.dates import readings
from prudens.schemas.datasets import BALANCE_SHEETS, Dataset
from prudens.schemas.names import fold
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons.intake import SUM_OF_OTHERS

# With fewer, a bank may well be as large as the rest by chance.
_FEWEST_OTHERS = 3


def headers_in_doubt(
    dataset: Dataset, files: Mapping[str, Path], known: Collection[str]
) -> Iterator[Fault]:
    """Yield the files whose headers were read as names, and look like fields.

    `files` gives each one's rows by its name. `known` holds the folded names that others give.
    """
    key = dataset.key[1]
    alike: dict[frozenset[str], dict[str, pd.DataFrame]] = {}
    for name, path in files.items():
        rows = pq.read_table(path, partitioning=None).to_pandas()
        headers = frozenset(rows[key].unique())
        stem = fold(_stem(name))
        if (
            headers
            and stem in known
            and not any(h in known or stem in h for h in map(fold, headers))
        ):
            yield _fault(name, headers, key, f"name no known {key}, while the file's name does")
        else:
            alike.setdefault(headers, {})[name] = rows.set_index(list(dataset.key))
    for headers, group in alike.items():
        for first, second in combinations(group, 2):
            if not _are_versions(first, second) and _disagree(group[first], group[second]):
                why = f"are also those of {first}, which has other figures for the same days"
                yield _fault(second, headers, key, why)
                break


def _fault(file: str, headers: frozenset[str], key: str, why: str) -> Fault:
    return Fault(
        file,
        None,
        None,
        f"the headers ({listing(sorted(map(quoted, headers)), 4)}) {why}, so they may be fields",
        f"If each file is one {key}, choose its field with `columns` in [[sources]]; if the "
        "headers are names, confirm it with `value`",
    )


def _stem(name: str) -> str:
    sheet = re.search(r"\[(.*)\]$", name)
    return sheet[1] if sheet else re.sub(r"(\.\w{2,7}(\.gz)?)$", "", name.rpartition("/")[2])


def _are_versions(first: str, second: str) -> bool:
    """Tell whether two names differ only by a date, a number or a word such as `revised`."""
    return _words(first) <= _words(second) or _words(second) <= _words(first)


@lru_cache(maxsize=1 << 14)
def _words(name: str) -> frozenset[str]:
    stem = _stem(name).lower()
    if stem.isdigit() and not readings(stem):
        return frozenset([stem])
    words = re.findall(r"[^\W\d_]+", stem)
    return frozenset(word for word in words if len(word) < 3 or not readings(f"{word} 2000"))


def _disagree(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    aligned = first.select_dtypes("number").align(second.select_dtypes("number"), join="inner")
    ours, theirs = (rows.to_numpy(float) for rows in aligned)
    both = ~np.isnan(ours + theirs)
    return bool(2 * (ours != theirs)[both].sum() > both.sum())


def sums_of_others(path: Path) -> Iterator[Note]:
    """Warn of a balance sheet that is the sum of the others in every amount, on every date."""
    rows = pq.read_table(path, partitioning=None).to_pandas()
    values = rows.melt(["date", "entity"], BALANCE_SHEETS.amounts, "column", "figure").dropna()
    values = values[values["figure"] != 0]
    groups = values.groupby(["date", "column"])["figure"]
    values["whole"] = np.isclose(2 * values["figure"], groups.transform("sum"), rtol=1e-4, atol=0)
    wholes = values[groups.transform("size") > _FEWEST_OTHERS].groupby("entity")["whole"].all()
    for name in wholes.index[wholes]:
        yield SUM_OF_OTHERS.note("", name=name)
