"""Setting the headline figures of two runs side by side, ready to be explained."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import pyarrow as pa

from prudens.engine.project import Project
from prudens.engine.results import load_results
from prudens.report.changes import differing_settings
from prudens.report.explanations import Explainer
from prudens.report.moves import Move, moves
from prudens.report.results import Results
from prudens.report.words import model_title
from prudens.schemas.errors import PrudensError
from prudens.schemas.language import ENGLISH
from prudens.schemas.names import fold, suggestion
from prudens.warehouse.runs import library_versions
from prudens.warehouse.versions import Versions


@dataclass(frozen=True)
class ModelMoves:
    model: str
    title: str
    before: Results
    after: Results
    moves: list[Move]
    explainer: Explainer


def headline_moves(
    project: Project,
    versions: Versions,
    references: tuple[str, str],
    only: Sequence[str] | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> list[ModelMoves]:
    """Return the figures of each model that has any. `announce` hears of slow work as it starts.

    A date stands for each model's official run, as it does in the report.
    """
    runs = {run.run_id: run for run in versions.runs}
    loaded = cache(lambda run_id: load_results(project, runs[run_id], versions))
    named = [versions.find(reference) for reference in references]

    def side(place: int, model: str) -> Results:
        run = named[place]
        official = None if references[place] == run.run_id else versions.official(run.as_of, model)
        return loaded((official or run).run_id)

    known = dict.fromkeys(model for run in named[::-1] for model in loaded(run.run_id).models)
    pairs = {m: (side(0, m), side(1, m)) for m in known if not only or m in only}

    @cache
    def recompute(data: Results, settings: Results) -> Results:
        models = [
            model
            for model, pair in pairs.items()
            if {data, settings} == set(pair)
            and all(each.done(model) for each in pair)
            and differing_settings(model, *pair)
        ]
        announce(f"Recomputing {data.run.run_id} with the settings of {settings.run.run_id}...")
        return _recomputed(project, data, settings, models)

    return [
        ModelMoves(
            model,
            model_title(ENGLISH, after, model),
            before,
            after,
            paired,
            Explainer(model, before, after, recompute),
        )
        for model, (before, after) in pairs.items()
        if (paired := moves(ENGLISH, model, before, after))
    ]


def moves_of(name: str, models: Sequence[ModelMoves]) -> list[ModelMoves]:
    """Keep the figures of one entity, whatever the case and accents of its name."""

    def is_its(move: Move) -> bool:
        return bool(name) and fold(move.figure.stored_subject) == fold(name)

    kept = [replace(m, moves=own) for m in models if (own := list(filter(is_its, m.moves)))]
    if not kept:
        names = {move.figure.stored_subject for model in models for move in model.moves} - {""}
        raise PrudensError(
            f"Neither run has a headline figure of '{name}'. {suggestion(name, sorted(names))}"
        )
    return kept


def _recomputed(project: Project, data: Results, settings: Results, models: list[str]) -> Results:
    """Compute some models on one run's data with another's settings, and store nothing."""
    from prudens.engine.gather import gather
    from prudens.engine.stage import staged
    from prudens.engine.steps import compute_in_order

    changed = {"settings": settings.run.settings, "models": settings.registry.chosen(models)}
    with staged(project.warehouse, data.run.plan.model_copy(update=changed)) as stage:
        compute_in_order(stage)
        statuses, tables = gather(stage)

    def read(name: str) -> pa.Table:
        return tables.get(name, settings.definitions[name].arrow_schema.empty_table())

    changed |= {"statuses": statuses, "libraries": library_versions()}
    run = data.run.model_copy(update=changed)
    return Results(run, settings.registry, settings.definitions, read)
