"""Why JPoD and BSI moved: PDs, correlations or members."""

from dataclasses import dataclass
from functools import partial

from prudens.models.stability import gaussian_measures, joint_default
from prudens.report.causes import (
    MEMBERS,
    Moved,
    Split,
    Splitters,
    Unexplained,
    differ,
    lacking,
    simulated_split,
    unsplit,
)
from prudens.report.results import Results
from prudens.report.shared_causes import CORRELATIONS, PDS
from prudens.system.markets.stored import Pairs, matrix_of, pairs_differ, stored_pairs
from prudens.tasks.stability.headlines import lead_members, lead_portfolio

_JPOD_ERROR = 0.002
# That of each PAO. BSI is then far more precise.
_PAO_ERROR = 0.02
_MOST_POINTS = 100_000


@dataclass(frozen=True)
class _Portfolio:
    members: list[str]
    # Of every quoted entity, so that a name that joins has its own earlier PD.
    pds: dict[str, float]
    correlations: Pairs


def splitters(before: Results, after: Results) -> Splitters:
    measures = ("steady_jpod", "steady_bsi", "jpod", "bsi")
    return {measure: partial(_split, before, after, measure) for measure in measures} | {
        "pd_cds": unsplit("Each follows from the entity's own CDS spread alone."),
        "pd_supplied": unsplit("Each is an input."),
    }


def _split(before: Results, after: Results, measure: str, _subject: str) -> Split:
    old, new = (_read(results, measure.startswith("steady")) for results in (before, after))
    quoted = sorted({*old.members, *new.members} & old.pds.keys() & new.pds.keys())
    changed = {
        PDS: differ(*([side.pds[name] for name in quoted] for side in (old, new))),
        CORRELATIONS: pairs_differ(old.correlations, new.correlations, old.members, new.members),
        MEMBERS: old.members != new.members,
    }

    def figure(moved: Moved) -> float:
        own = new if MEMBERS in moved else old
        known = own.pds | (new if PDS in moved else old).pds
        pds, pairs = [known[n] for n in own.members], new if CORRELATIONS in moved else old
        matrix = matrix_of(own.members, pairs.correlations, own.correlations)
        if measure.endswith("bsi"):
            found = gaussian_measures(
                pds, matrix, relative_error=_PAO_ERROR, max_points=_MOST_POINTS
            )
            return found.bsi
        return joint_default(pds, matrix, relative_error=_JPOD_ERROR, max_points=_MOST_POINTS).log10

    return simulated_split(figure, [cause for cause, flag in changed.items() if flag])


def _read(results: Results, steady: bool) -> _Portfolio:
    row = lead_portfolio(results)
    if row is None or not (steady or (row.method == "gaussian" and not row.shrinkage)):
        raise Unexplained(
            "The paper's figures are split only under the Gaussian method, with no shrinkage."
        )
    column = "steady_correlation" if steady else "correlation"
    if not (pairs := stored_pairs(results, "threshold_correlations", column)):
        raise lacking(results.run.run_id, "its steady correlations")
    pds = {each.entity: each.pd for each in results.rows("weekly_pds", date=results.run.as_of)}
    return _Portfolio(lead_members(results, row), pds, pairs)
