"""What a model declares about itself. Code is named in strings, and imported only when needed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from prudens.schemas.datasets import Dataset
from prudens.schemas.results.table import ResultTable
from prudens.schemas.settings.section import Section

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Product(Generic[_T]):
    """A piece of work that is done once a run, for every model that uses it.

    Its function takes a `Context` and returns a value that can be pickled. It writes no table.
    Its notes, and its failure, become those of each model that asks for the value.
    """

    # Shown in Prefect's graph.
    name: str
    # The function, as "module:name".
    compute: str
    uses: Sequence["Product[Any]"] = ()
    # The settings that it reads: whole tables, such as "credit", or keys, such as "credit.levels".
    reads: Sequence[str] = ()
    # The datasets that it reads itself.
    datasets: Sequence[str] = ()


@dataclass(frozen=True)
class Correction:
    """A change in a release that gives other figures from the same inputs and settings."""

    release: str
    # Its heading in docs/upgrading.md.
    title: str
    tables: Sequence[ResultTable]
    # Whether it only draws another sample, so that figures move within their standard errors.
    resamples: bool = False


class NoSettings(Section):
    """This model has no settings."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelSpec:
    """The declaration of a model, from which commands, flows, storage and reports follow."""

    # Names the model in `--only` and in stored runs, and its table in `prudens.toml`.
    name: str
    title: str
    # What it answers, for the manual.
    question: str = ""
    settings: type[Section] = NoSettings
    tables: Sequence[ResultTable] = ()
    # The datasets that a plug-in adds to those which a user can supply.
    datasets: Sequence[Dataset] = ()
    # The names of the modules that define its `Reason`s and `Rule`s.
    notes: Sequence[str] = ()
    # Alternative sets of datasets. The model is skipped unless each dataset of one set has rows.
    needs: Sequence[Sequence[str]] = ()
    # Further datasets that it reads itself, where they are given.
    optional_datasets: Sequence[str] = ()
    uses: Sequence[Product[Any]] = ()
    # Other models' settings that it reads itself, named as in `Product.reads`.
    reads: Sequence[str] = ()
    # The models whose tables it reads from the same run, and from the runs of earlier dates.
    after: Sequence[str] = ()
    earlier: Sequence[str] = ()
    # Whether each run restates all that it draws from earlier ones. When those change, a backfill
    # then redoes only its last period, unless the model is named.
    restates: bool = False
    # Its `Steps`, the function that gives its `Headline`s, and its `View`, each as "module:name".
    steps: str
    headlines: str = ""
    view: str = ""
    # A function of two runs' `Results` that gives the `Splitters` of its headlines, for `explain`.
    causes: str = ""
    # A function of `Inputs` and the settings that yields notes. A run and `check` call it.
    checks: str = ""
    corrections: Sequence[Correction] = ()

    def may_run_on(self, datasets: Collection[str]) -> bool:
        """Tell whether these datasets could meet its needs."""
        return not self.needs or any(set(names) <= set(datasets) for names in self.needs)
