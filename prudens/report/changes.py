"""How a run's figures and breaches differ from those of the previous reporting date."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from prudens.report.measures import Measure
from prudens.report.moves import moves
from prudens.report.results import Period, Results
from prudens.report.rows import Row, lacking
from prudens.schemas.language import Language
from prudens.schemas.results import DATA
from prudens.schemas.results.common import LAPSED_REGISTER

# An entity's probability or share that moves by less than this is no news, whatever its ratio.
_LEAST_POINTS = 0.001


@dataclass(frozen=True)
class Change:
    before: Measure
    now: Measure
    # Whether it is large enough to tell, and more than the noise of simulation and estimation.
    material: bool
    may_improve: bool = True

    @property
    def rise(self) -> float:
        return self.now.value - self.before.value

    @property
    def worsening(self) -> float:
        return -self.rise if self.now.lower_is_worse else self.rise


@dataclass
class Comparison:
    previous: Period
    changes: list[Change] = field(default_factory=list)
    new_breaches: list[Row] = field(default_factory=list)
    ended_breaches: list[Row] = field(default_factory=list)
    # Found at the previous date, where the bank or the model now has no figures.
    untested_breaches: list[Row] = field(default_factory=list)
    # By what they lack, the banks that a model took without it now, and with it before.
    newly_lacking: dict[str, set[str]] = field(default_factory=dict)
    # With figures at the previous date, and none now.
    lost_models: list[str] = field(default_factory=list)
    compared_models: list[str] = field(default_factory=list)
    # With figures now, and not done at the previous date.
    new_models: list[str] = field(default_factory=list)
    # By model that was compared all the same, the settings behind its figures that differ.
    changed_settings: dict[str, list[str]] = field(default_factory=dict)
    # Labels of the figures whose level, horizon, method or membership differs, and of those for
    # the system that the previous date lacks.
    unlike: list[str] = field(default_factory=list)

    @property
    def newly_breached(self) -> set[tuple[str, str]]:
        """The rule and the subject of each new breach."""
        return {(row.rule, row.subject) for row in self.new_breaches}

    @property
    def worse(self) -> list[Change]:
        return [change for change in self.changes if change.material and change.worsening > 0]

    @property
    def better(self) -> list[Change]:
        """The figures that eased. One whose members changed may have lost its worst, so is not."""
        eased = [change for change in self.changes if change.material and change.worsening < 0]
        return [c for c in eased if c.may_improve and c.before.members == c.now.members]


def compare(t: Language, results: Results, previous: Period, min_change: float) -> Comparison:
    found, doubtful = Comparison(previous), defaultdict[str, set[str]](set)
    found.lost_models = [
        model
        for model, earlier in previous.by_model.items()
        if model in results.run.models and earlier.headlines(model) and not results.headlines(model)
    ]
    for model in filter(results.done, results.models):
        if (earlier := previous.by_model.get(model)) is None:
            if results.headlines(model):
                found.new_models.append(model)
            continue
        found.compared_models.append(model)
        if changed := differing_settings(model, earlier, results):
            found.changed_settings[model] = changed
        for what, banks in _newly_lacking(model, earlier, results).items():
            found.newly_lacking.setdefault(what, set()).update(banks)
            doubtful[model] |= banks
        for move in moves(t, model, earlier, results):
            before, now = move.before, move.after
            if now is None or (before is None and now.subject):
                continue
            if before and move.comparable:
                material = _is_material(before, now, min_change)
                change = Change(before, now, material, results.view(model).may_improve)
                # With less data, a figure of the bank or the system that eases says nothing.
                lost = now.stored_subject in doubtful[model] if now.subject else doubtful[model]
                if change.worsening > 0 or not lost:
                    found.changes.append(change)
            elif now.label not in found.unlike:
                found.unlike.append(now.label)
    _compare_breaches(results, found, doubtful)
    return found


def _compare_breaches(results: Results, found: Comparison, doubtful: dict[str, set[str]]) -> None:
    before = found.previous.by_model
    old = [row for model, run in before.items() for row in run.rows("breaches", model=model)]
    new = results.rows("breaches")
    found.new_breaches = [row for row in _only_in(new, old) if row.model in before]
    for row in _only_in(old, new):
        is_tested = row.subject not in doubtful[row.model] and results.done(row.model)
        if is_tested and not _has_dropped_out(results, before[row.model], row):
            found.ended_breaches.append(row)
        elif row.model in (*results.run.models, DATA):
            found.untested_breaches.append(row)


def _has_dropped_out(results: Results, earlier: Results, breach: Row) -> bool:
    """Tell whether a breach's bank is out of its model, or has left the system."""

    def is_out(run: Results, model: str) -> bool:
        return bool(run.row("roster", model=model, bank=breach.subject, included=False))

    return is_out(results, breach.model) or (is_out(results, DATA) and not is_out(earlier, DATA))


def _newly_lacking(model: str, earlier: Results, results: Results) -> dict[str, set[str]]:
    before, now = lacking(earlier, model), lacking(results, model)
    if earlier.run.predates("0.4.0"):
        # It did not record what was lacking, and most banks always lack some dataset.
        now = {LAPSED_REGISTER: now.get(LAPSED_REGISTER, set())}
    new = {what: banks - before.get(what, set()) for what, banks in now.items()}
    if not any(new.values()):
        return {}
    known = {row.bank for row in earlier.rows("roster", model=model, included=True)}
    return {what: banks & known for what, banks in new.items()}


def differing_settings(model: str, first: Results, *others: Results) -> list[str]:
    """Name the settings behind a model's figures that are not the same in all these runs."""
    rest = [each.deciding_settings(model) for each in others]
    values = first.deciding_settings(model).items()
    return [name for name, value in values if any(each.get(name) != value for each in rest)]


def _is_material(before: Measure, now: Measure, min_change: float) -> bool:
    moved = abs(now.value - before.value)
    if moved <= 2 * math.hypot(before.error or 0, now.error or 0):
        return False
    if _holds(before, now.value) or _holds(now, before.value):
        return False
    if now.kind == "exponent":
        return abs(10 ** min(now.value - before.value, 9) - 1) >= min_change
    if now.kind == "fraction" and now.subject and moved < _LEAST_POINTS:
        return False
    return moved >= min_change * abs(before.value)


def _holds(measure: Measure, value: float) -> bool:
    return measure.range is not None and measure.range[0] <= value <= measure.range[1]


def _only_in(breaches: list[Row], others: list[Row]) -> list[Row]:
    known = {(row.rule, row.subject) for row in others}
    return [row for row in breaches if (row.rule, row.subject) not in known]
