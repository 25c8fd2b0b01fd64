"""A run on one screen: headline figures with their units, what breached, what was skipped."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from prudens.report import measures
from prudens.report.language import Language
from prudens.report.results import SEVERITIES, Results
from prudens.schemas.notes import listing

Tone = Literal["plain", "good", "bad", "quiet"]
_MOST_LINES = 6
_ENGLISH = Language("en")


@dataclass(frozen=True)
class Part:
    heading: str
    lines: list[str]
    tone: Tone = "plain"


@dataclass(frozen=True)
class Summary:
    title: str
    subtitle: str
    parts: list[Part]


def summarise(results: Results) -> Summary:
    run, settings = results.run, results.settings
    parts = [_model_part(results, model) for model in run.models]
    if "done" in run.statuses.values():
        parts.append(_breaches(results))
    parts += _notes(results)
    unit = f"amounts in {settings.currency}" if settings.currency else "amounts in the data's unit"
    return Summary(
        f"{settings.name or 'Prudens'}: {run.as_of}",
        f"Run {run.run_id}, {run.status}; {unit}",
        parts,
    )


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.3g}%" if fraction >= 1e-6 or fraction == 0 else f"{fraction:.2g}"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _stability(results: Results) -> Iterator[str]:
    portfolios = results["stability"].set_index("portfolio")
    shown = [name for name in ("system", "all") if name in portfolios.index]
    for name in shown or portfolios.index[:2]:
        row = portfolios.loc[[name]].iloc[0]
        jpod = f"1e{row.log10_jpod:.0f}" if row.log10_jpod < -300 else _percent(row.jpod)
        bsi = f"; BSI {row.bsi:.2f} defaults, given one" if row.bsi > 0 else ""
        yield f"{name} ({row.entities} names): all default in a year (JPoD) {jpod}{bsi}"


def _credit(results: Results) -> Iterator[str]:
    if not (banks := measures.adequacy(results)):
        return
    first, lacking = banks[0], [-bank.surplus for bank in banks if bank.surplus < 0]
    yield (
        f"VaR {_ENGLISH.level(first.level)}, {first.horizon_months:g} months, {first.model} model: "
        f"{_amount(sum(bank.var for bank in banks))} summed over banks, on exposure of "
        f"{_amount(sum(bank.exposure for bank in banks))}"
    )
    lack = f"; the rest lack {_amount(sum(lacking))}" if lacking else ""
    covered = len(banks) - len(lacking)
    yield f"{covered} of {len(banks)} banks cover it with provisions and capital{lack}"


def _contagion(results: Results) -> Iterator[str]:
    for row in results["contagion"].to_dict("records"):
        how = "exact" if row["method"] == "exact" else f"± {_percent(row['instability_se'])}"
        yield f"instability {_percent(row['instability'])} of assets ({how}), {row['banks']} banks"
    for row in results["contagion_banks"].nlargest(1, "assets_lost").to_dict("records"):
        if row["failures_caused"]:
            yield (
                f"worst single failure: {row['bank']} takes down {row['failures_caused']} "
                f"bank(s), {_percent(row['assets_lost_share'])} of the others' assets"
            )


def _merton(results: Results) -> Iterator[str]:
    highest = results["merton"].nlargest(3, "pd").to_dict("records")
    if highest:
        yield "highest one-year PDs: " + ", ".join(
            f"{r['entity']} {_percent(r['pd'])}" for r in highest
        )
    losses = results["counterparty_var"]
    losses = losses[losses["level"] == measures.var_level(results)]
    for row in losses.nlargest(1, "var").to_dict("records"):
        yield (
            f"largest counterparty VaR {_ENGLISH.level(row['level'])}, one year: "
            f"{row['holder']} {_amount(row['var'])} ± {_amount(row['var_se'])}, "
            f"on {_amount(row['exposure'])}"
        )
    if warned := sorted(set(results["early_warnings"]["entity"])):
        yield f"early warning on {len(warned)}: {listing(warned, 3)}"


def _stress(results: Results) -> Iterator[str]:
    if measures.nothing_stressed(results):
        yield "nothing was stressed: no draw causes a loss, and the settings name no scenario"
        return
    losses, banks = results["stress_system"], results["stress_banks"]
    if len(losses):
        row = losses.iloc[(losses["level"] - 0.99).abs().argmin()]
        weakest = banks.iloc[banks["failure_probability"].argmax()]
        yield (
            f"joint VaR {_ENGLISH.level(row['level'])}, {row['horizon_months']} months: "
            f"{_amount(row['var'])} ± {_amount(row['var_se'])}, on capital of "
            f"{_amount(row['capital'])}"
        )
        chance, error = weakest["failure_probability"], weakest["failure_probability_se"]
        yield (
            f"likeliest to fail: {weakest['bank']}, {_percent(chance)} ± {100 * error:.2g}%"
            if chance
            else f"no bank fails in {weakest['draws']:,} draws"
        )
    scenarios = results["stress_scenarios"]
    named = scenarios[scenarios["kind"] == "named"]
    worst = (named if len(named) else scenarios).nlargest(1, ["failed_assets_share", "total_loss"])
    for scenario in worst.to_dict("records"):
        ends = results["stress_waterfall"]
        ends = ends[ends["scenario"] == scenario["scenario"]]
        together = ends["only_together"].sum()
        yield (
            f"scenario {scenario['scenario']}: {scenario['failures']} of {len(ends)} banks fail"
            + (f", {together} only with the channels together" if together else "")
        )


_HEADLINES: dict[str, tuple[str, Callable[[Results], Iterator[str]]]] = {
    "stability": ("Joint default", _stability),
    "credit": ("Loan losses", _credit),
    "contagion": ("Contagion", _contagion),
    "merton": ("Counterparties", _merton),
    "stress": ("Stress", _stress),
}


def _model_part(results: Results, model: str) -> Part:
    heading, headlines = _HEADLINES[model]
    status = results.run.statuses[model]
    if status == "done":
        return Part(heading, list(headlines(results)) or ["no figures; see the notes"])
    notes = results["notes"]
    causes = notes[(notes["model"] == model) & (notes["subject"] == model)]
    lines = list(causes["message"]) or [f"{model} was {status}; see the notes"]
    return Part(heading, lines, "bad" if status == "failed" else "quiet")


def _breaches(results: Results) -> Part:
    messages = list(results["breaches"]["message"])
    if not messages:
        if not (tested := measures.limits_tested(_ENGLISH, results)):
            return Part("Breaches", ["no limit could be tested on this data"], "quiet")
        tone: Tone = "plain" if results.run.failed_models else "good"
        return Part("Breaches", [f"none; tested: {', '.join(tested)}"], tone)
    return Part(f"Breaches ({len(messages)})", _capped(messages, _MOST_LINES, "breaches"), "bad")


def _notes(results: Results) -> Iterator[Part]:
    notes = results.notes_by_severity()
    told = (notes["subject"] == notes["model"]) & notes["model"].isin(results.run.models)
    urgent = list(notes["message"][notes["severity"].isin(SEVERITIES[:2]) & ~told])
    if urgent:
        yield Part(f"Alerts ({len(urgent)})", _capped(urgent, 3, "notes"), "bad")
    if len(notes):
        counts = notes["severity"].value_counts(sort=False).items()
        line = ", ".join(f"{count} {severity}" for severity, count in counts)
        yield Part("Notes", [f"{line}: `prudens show notes`"], "quiet")


def _capped(lines: list[str], most: int, table: str) -> list[str]:
    if len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"and {len(lines) - most + 1} more: `prudens show {table}`"]
