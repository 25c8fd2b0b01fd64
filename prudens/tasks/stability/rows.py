"""A portfolio's measures as rows. The grid's impossible figures become empty cells."""

import math
from datetime import date
from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.stability import (
    Estimate,
    JointDefault,
    Measures,
    exposure_indicator,
    systemic_importance,
    vulnerability,
)
from prudens.models.stability.indicators import shares_of
from prudens.tasks.stability import tables
from prudens.tasks.stability.limits import assign_bands
from prudens.tasks.stability.methods import Answer, Request
from prudens.tasks.stability.portfolios import Portfolio
from prudens.tasks.stability.ranges import Ranges
from prudens.tasks.stability.settings import Measure, StabilitySettings
from prudens.tasks.stability.steady import Steady


def is_in_range(measures: Measures) -> bool:
    probabilities = np.append(measures.pao, measures.dependence)
    return _has_bsi(measures) and not np.isnan(_valid_or_nan(probabilities)).any()


def write_today(
    context: Context,
    portfolio: Portfolio,
    request: Request,
    answer: Answer,
    ranges: Ranges,
    steady: Steady,
) -> None:
    found, members, givens = answer.measures, request.members, request.members + request.watched
    label = {"portfolio": portfolio.name}
    joint = _joint(found)
    how = {"method": context.section(StabilitySettings).method, "shrinkage": answer.shrinkage}
    how |= {"converged": found.converged}
    context.write(tables.STABILITY, [label | joint | how | ranges.cells | steady.cells])

    possible = ~np.isnan(_valid_or_nan(found.dependence))
    rows, columns = np.nonzero(possible)
    context.write(
        tables.DEPENDENCE,
        label
        | {
            "entity": [members[row] for row in rows],
            "given": [givens[column] for column in columns],
            "probability": found.dependence[possible],
            "probability_se": found.dependence_se[possible],
        },
    )

    figures = {"pao": _pao(found)}
    amounts = [portfolio.placed.get(name, 0.0) for name in members]
    whole = np.where(possible.all(axis=0), 1.0, np.nan)
    domino: dict[str, Any] = {"entity": givens, "watchlist": [g not in members for g in givens]}
    if any(amounts):
        domino["share"] = np.append(shares_of(amounts), np.zeros(len(request.watched)))
        figures["exposure_indicator"] = _masked(exposure_indicator(found, amounts), whole)
    if len(members) > 1:
        figures["systemic_importance"] = _masked(systemic_importance(found), whole)
        whole = np.where(possible[:, : len(members)].all(axis=1), 1.0, np.nan)
        figures["vulnerability"] = _masked(vulnerability(found), whole)
    for name, figure in figures.items():
        blanks = np.full(len(givens) - len(figure.value), np.nan)
        domino[name] = np.append(figure.value, blanks)
        domino[f"{name}_se"] = np.append(figure.se, blanks)
    for name, ends in ranges.domino.items():
        domino[name] = np.append(ends, np.full(len(request.watched), np.nan))
    context.write(tables.DOMINO, label | domino)

    context.write(
        tables.SUBGROUP_JPODS,
        [
            label
            | {
                "size": len(group),
                "members": " + ".join(members[member] for member in group),
                "jpod": jpod.probability,
                "jpod_se": jpod.se,
            }
            | _steady_jpod(steady.subgroups.get(group))
            for group, jpod in found.subgroups.items()
            if jpod.log10 <= 0
        ],
    )

    banded: dict[Measure, Estimate] = {
        "jpod": Estimate(np.array([joint["jpod"]]), np.array([joint["jpod_se"]])),
        "bsi": Estimate(np.array([joint["bsi"]]), np.array([joint["bsi_se"]])),
        "pao": figures["pao"],
    }
    if any(amounts):
        banded["exposure_indicator"] = figures["exposure_indicator"]
    assign_bands(context, portfolio, givens, banded)


def write_history(
    context: Context, portfolio: str, history: dict[date, tuple[list[str], Measures]]
) -> None:
    joint, domino = [], []
    for day, (members, found) in history.items():
        label, pao = {"date": day, "portfolio": portfolio}, _pao(found)
        joint.append(label | _joint(found))
        domino += [
            label | {"entity": name, "pao": pao.value[place], "pao_se": pao.se[place]}
            for place, name in enumerate(members)
        ]
    context.write(tables.STABILITY_HISTORY, joint)
    context.write(tables.DOMINO_HISTORY, domino)


def _joint(found: Measures) -> dict[str, Any]:
    has_logarithm, has_bsi = math.isfinite(found.jpod.log10), _has_bsi(found)
    return {
        "entities": len(found.dependence),
        "jpod": found.jpod.probability,
        "jpod_se": found.jpod.se,
        "log10_jpod": found.jpod.log10 if has_logarithm else math.nan,
        "log10_jpod_se": found.jpod.log10_se if has_logarithm else math.nan,
        "bsi": found.bsi if has_bsi else math.nan,
        "bsi_se": found.bsi_se if has_bsi else math.nan,
    }


def _steady_jpod(jpod: JointDefault | None) -> dict[str, float]:
    return {"steady_jpod": jpod.probability, "steady_jpod_se": jpod.se} if jpod else {}


def _has_bsi(found: Measures) -> bool:
    return 0 < found.bsi < math.inf


def _pao(found: Measures) -> Estimate:
    pao = _valid_or_nan(found.pao)
    return Estimate(pao, np.where(np.isnan(pao), np.nan, found.pao_se))


def _valid_or_nan(probabilities: Floats) -> Floats:
    return np.where((probabilities >= 0) & (probabilities <= 1), probabilities, np.nan)


def _masked(figure: Estimate, mask: Floats) -> Estimate:
    return Estimate(np.minimum(figure.value, 1) * mask, figure.se * mask)
