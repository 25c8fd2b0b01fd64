"""Each scenario's waterfall and instability index, and the reverse stress test."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models.stress import CHANNELS, Waterfall, reverse_stress, run_scenario
from prudens.schemas.settings.scenario import BASELINE
from prudens.system.claims.instability import instability_of, shocks_of
from prudens.tasks.stress import notes as reasons
from prudens.tasks.stress import tables
from prudens.tasks.stress.channels import Stressed
from prudens.tasks.stress.scenarios import Case, names_to_reverse
from prudens.tasks.stress.settings import StressSettings

# Where the index is sampled, the many scenarios take it more coarsely than the contagion model.
_INDEX_ERROR = 4
_COLUMNS = dict(zip(CHANNELS, ("loan_loss", "placement_loss", "interbank_loss"), strict=True))


def write_scenarios(context: Context, stressed: Stressed, cases: list[Case]) -> None:
    ends = {
        case.name: run_scenario(stressed.system, case.scenario, seed=_seed(context))
        for case in cases
    }
    indices = _indices(context, stressed, ends) if "interbank" in stressed.channels else {}
    rows, waterfalls, months = [], [], context.section(StressSettings).horizon_months
    for case in cases:
        end, labels = ends[case.name], {"scenario": case.name, "horizon_months": months}
        if not end.converged:
            context.note(reasons.CONDITIONING_UNSURE.note(case.name))
        described = labels | {"kind": case.kind, "date": case.day}
        rows.append(described | _system(stressed, end) | indices.get(case.name, {}))
        banks = pd.DataFrame(labels | _banks(stressed, end))
        waterfalls.append(banks[end.failed | ~banks["bank"].isin(stressed.unassessed)])
        if case.kind == "named" and not _differs(end, ends[BASELINE]):
            context.note(reasons.SCENARIO_WITHOUT_EFFECT.note(case.name))
        if case.kind != "past" and (placements := stressed.system.placements):
            names = stressed.counterparties.names
            placed = np.bincount(placements.counterparty, placements.exposure.sum(0), len(names))
            figures = {"entity": names, "exposure": placed, "pd": end.pd, "pd_se": end.pd_se}
            context.write(tables.STRESS_COUNTERPARTIES, labels | figures)
    context.write(tables.STRESS_SCENARIOS, rows)
    context.write(tables.STRESS_WATERFALL, pd.concat(waterfalls))
    for case in _to_reverse(context, cases, ends):
        _write_reverse(context, stressed, case)


def _differs(end: Waterfall, baseline: Waterfall) -> bool:
    own, base = (np.vstack([each.losses, each.gross_loan_losses]) for each in (end, baseline))
    return bool(end.named.any() or not np.allclose(own, base, rtol=1e-9, atol=0))


def _seed(context: Context) -> int:
    return context.seed("stress/conditioning")


def _indices(
    context: Context, stressed: Stressed, ends: dict[str, Waterfall]
) -> dict[str, dict[str, object]]:
    network, shocks = stressed.system.network, shocks_of(context, stressed.banks)
    # Calm periods all lose less than the provisions, and so share one index.
    by_losses: dict[bytes, dict[str, object]] = {}
    for name, end in ends.items():
        prior = end.prior_losses
        if prior.tobytes() not in by_losses:
            index = instability_of(
                context, network, shocks, prior, subject=name, coarser=_INDEX_ERROR
            )
            by_losses[prior.tobytes()] = {
                "instability": index.value,
                "instability_se": index.value_se,
            }
    return {name: by_losses[end.prior_losses.tobytes()] for name, end in ends.items()}


def _losses(stressed: Stressed, losses: np.ndarray, error: object) -> dict[str, object]:
    """Return the loss by channel, and in all. Only placements have an error."""
    # A scenario may fail an outsider that owes only on interbank claims.
    shown = {*stressed.channels_with_losses, *(["placements"] if losses[1].any() else [])}
    columns = {_COLUMNS[name]: losses[CHANNELS.index(name)] for name in shown}
    if "placements" in shown:
        columns["placement_loss_se"] = error
    return columns | {"total_loss": losses.sum(axis=0), "total_loss_se": error}


def _system(stressed: Stressed, end: Waterfall) -> dict[str, object]:
    assets = stressed.banks.total_assets
    return _losses(stressed, end.losses.sum(axis=1), end.system_se) | {
        "failures": end.failed.sum(),
        "named_failures": end.named.sum(),
        "direct_failures": np.sum((end.rounds == 0) & ~end.named),
        "contagion_failures": np.sum(end.rounds > 0),
        "failed_assets_share": np.sum(assets * end.failed) / assets.sum(),
    }


def _banks(stressed: Stressed, end: Waterfall) -> dict[str, object]:
    network, loans = stressed.system.network, stressed.system.loans
    ways = {"named": end.named, "direct": end.rounds == 0, "contagion": end.rounds > 0}
    return _losses(stressed, end.losses, end.placement_se) | {
        "bank": stressed.banks.names,
        "capital": network.capital,
        "threshold": network.thresholds,
        "gross_loan_loss": loans and end.gross_loan_losses,
        "provisions": loans and loans.provisions,
        "capital_after": network.capital - end.losses.sum(axis=0),
        "capital_after_se": end.placement_se,
        "outcome": np.select(list(ways.values()), list(ways), "survives"),
        "round": np.where(end.failed, end.rounds, np.nan),
        "only_together": end.only_together,
        "provision_gap": stressed.provision_gap,
    }


def _to_reverse(context: Context, cases: list[Case], ends: dict[str, Waterfall]) -> list[Case]:
    if (chosen := names_to_reverse(context)) is not None:
        return [case for case in cases if case.name in chosen]

    def harm(case: Case) -> tuple[float, float]:
        return ends[case.name].losses.sum(), ends[case.name].gross_loan_losses.sum()

    past = sorted((case for case in cases if case.kind == "past"), key=harm)
    return [case for case in cases if case.kind == "named"] + past[-1:]


def _write_reverse(context: Context, stressed: Stressed, case: Case) -> None:
    settings, rows = context.section(StressSettings), []
    for goal, share in (("first_bank", None), ("asset_share", settings.reverse_asset_share)):
        row: dict[str, object] = {"scenario": case.name, "goal": goal, "asset_share": share}
        found = reverse_stress(
            stressed.system,
            case.scenario,
            share or 0.0,
            max_multiple=settings.max_multiple,
            seed=_seed(context),
        )
        if found:
            failed = sorted(np.flatnonzero(found.rounds >= 0), key=found.rounds.item)
            row |= {
                "multiple": found.multiple,
                "multiple_se": found.multiple_se,
                "failures": len(failed),
                "banks": "; ".join(stressed.banks.names[bank] for bank in failed),
                "failed_assets_share": found.failed_assets_share,
            }
        else:
            context.note(reasons.GOAL_NOT_REACHED.note(case.name, multiple=settings.max_multiple))
        rows.append(row | {"horizon_months": settings.horizon_months})
    context.write(tables.STRESS_REVERSE, rows)
