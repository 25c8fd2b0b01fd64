"""What every model's result can do: give its arrays as labelled frames, and summarise itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

Labels = Mapping[str, Iterable[Any]]
_Axes = tuple[str, ...]
_MOST_ROWS = 30
_DIGITS = "{:.6g}".format


@dataclass(frozen=True, repr=False)
class Summary:
    """A result's single `figures`, and its `frames` by their axes. It prints as text or as HTML."""

    title: str
    figures: Mapping[str, Any]
    frames: Mapping[str, pd.DataFrame]

    def __repr__(self) -> str:
        width = max(map(len, self.figures), default=0)
        figures = "\n".join(f"{name:{width}}  {cell}" for name, cell in self._cells().items())
        tables = (
            frame.to_string(float_format=_DIGITS, max_rows=_MOST_ROWS, line_width=100)
            for frame in self.frames.values()
        )
        body = "\n\n".join(filter(None, (figures, *tables)))
        text = f"{self.title}\n{'=' * len(self.title)}\n{body}"
        return "\n".join(line.rstrip() for line in text.splitlines())

    def _repr_html_(self) -> str:
        rows = (f"<tr><th>{n}</th><td>{escape(c)}</td></tr>" for n, c in self._cells().items())
        tables = (
            frame.to_html(float_format=_DIGITS, max_rows=_MOST_ROWS)
            for frame in self.frames.values()
        )
        return f"<h4>{self.title}</h4><table>{''.join(rows)}</table>{''.join(tables)}"

    def _cells(self) -> dict[str, str]:
        return {n: _DIGITS(v) if isinstance(v, float) else str(v) for n, v in self.figures.items()}


class Result:
    """The base of the dataclasses that models return.

    A subclass says in `_axes` what its arrays run over, as in `{"level bank": "var es"}`. Its
    single figures need no entry, unless they are properties. `...` stands for the axes that an
    enclosing result gives it, and an axis such as `other_bank` takes the labels of `bank`.
    """

    _axes: ClassVar[Mapping[str, str]] = {}

    def summary(self, **labels: Iterable[Any]) -> Summary:
        """Return every figure, ready to print. `labels` are as in `to_frame`."""
        figures, arrays = self._gathered(labels)
        frames = {
            " ".join(axes): self._frame(axes, found, labels) for axes, found in arrays.items()
        }
        return Summary(type(self).__name__, figures, frames)

    def to_frame(self, by: str | None = None, /, **labels: Iterable[Any]) -> pd.DataFrame:
        """Return the arrays that run over the same axes, as the columns of a DataFrame.

        Parameters
        ----------
        by
            The axes, such as "bank" or "level bank". By default, the first that `summary` shows.
            A result with no arrays gives its figures as one row.
        labels
            Names for an axis's positions, as in `bank=["North", "South"]`.
        """
        import pandas as pd

        figures, arrays = self._gathered(labels)
        if by is None and not arrays:
            return pd.DataFrame([figures])
        axes = next(iter(arrays)) if by is None else tuple(by.split())
        if axes not in arrays:
            known = [" ".join(each) for each in arrays]
            raise ValueError(f"{type(self).__name__} has no frame by {by!r}; it has {known}.")
        return self._frame(axes, arrays[axes], labels)

    def _labels(self) -> Labels:
        """Return the labels that the result knows itself. Other axes count from 0."""
        return {}

    def _gathered(
        self, labels: Iterable[str]
    ) -> tuple[dict[str, Any], dict[_Axes, dict[str, np.ndarray]]]:
        figures: dict[str, Any] = {}
        arrays: dict[_Axes, dict[str, np.ndarray]] = {}
        for name, value, axes in self._members("", ()):
            if not (cells := np.asarray(value)).ndim:
                figures[name] = cells.item()
                continue
            # A function that takes a batch returns further axes, in front of those declared.
            extra = cells.ndim - len(axes)
            batch = ("row",) if extra == 1 else tuple(f"row_{n + 1}" for n in range(extra))
            arrays.setdefault(batch + axes, {})[name] = cells
        known = list(dict.fromkeys(axis for axes in arrays for axis in axes))
        for axis in sorted(set(labels).difference(known)):
            raise ValueError(f"{type(self).__name__} has no axis {axis!r}; it has {known}.")
        return figures, arrays

    def _members(self, prefix: str, outer: _Axes) -> Iterator[tuple[str, Any, _Axes]]:
        """Yield each figure and array with its axes, and those of the results within this one."""
        declared = {name: axes for axes, names in self._axes.items() for name in names.split()}
        own = [each.name for each in fields(self) if not each.name.startswith("_")]  # type: ignore[arg-type]
        for name in dict.fromkeys([*declared, *own]):
            value = getattr(self, name)
            axes = tuple(declared.get(name, "").replace("...", " ".join(outer)).split())
            column = prefix if prefix and name == "value" else f"{prefix}_{name}".lstrip("_")
            if isinstance(value, Result):
                yield from value._members(column, axes)
            elif value is not None and (name in declared or np.isscalar(value)):
                yield column, value, axes

    def _frame(self, axes: _Axes, arrays: Mapping[str, np.ndarray], given: Labels) -> pd.DataFrame:
        import pandas as pd

        labels, levels = {**self._labels(), **given}, []
        for axis, length in zip(axes, next(iter(arrays.values())).shape, strict=True):
            names = list(labels.get(axis, labels.get(axis.rpartition("_")[2], range(length))))
            if len(names) != length:
                raise ValueError(f"{axis} has {len(names)} label(s); give {length}.")
            levels.append(pd.Index(names, name=axis))
        index = levels[0] if len(levels) == 1 else pd.MultiIndex.from_product(levels)
        return pd.DataFrame({name: cells.ravel() for name, cells in arrays.items()}, index)
