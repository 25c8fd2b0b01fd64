"""What the workbook's first sheet says: the headline figures, what is breached, what is absent."""

from dataclasses import dataclass, field

from prudens.report.measures import Measure, limits_tested, system_measures
from prudens.report.results import Results
from prudens.report.revisions import revision_lines
from prudens.report.sections.gaps import absent_models
from prudens.report.summary import alerts
from prudens.report.words import model_title, unit
from prudens.schemas.language import Language


@dataclass(frozen=True)
class Overview:
    subtitle: str = ""
    # The system's figures, by the title of their model.
    figures: dict[str, list[Measure]] = field(default_factory=dict)
    # Each has a heading, the table that holds all of it, and sentences.
    findings: list[tuple[str, str, list[str]]] = field(default_factory=list)


def overview(t: Language, results: Results) -> Overview:
    run = results.run
    figures = {
        model_title(t, results, model): system_measures(t, results, model)
        for model in filter(results.done, results.models)
    }
    absent = [f"{title}: {why}" for title, why in absent_models(t, results)]
    breaches = list(map(t.message, results.breaches()))
    findings = [
        (t("Approval"), "", [line for r in results.revisions for line in revision_lines(r, t)]),
        (t("Breaches"), "breaches", breaches or _no_breach(t, results)),
        (t("Alerts"), "notes", list(map(t.message, alerts(results)))),
        (t("Models with no results"), "notes", absent),
    ]
    return Overview(
        f"{t.long_day(run.as_of)} ({run.run_id}). {t('Amounts in {unit}.', unit=unit(t, results))}",
        {title: own for title, own in figures.items() if own},
        [each for each in findings if each[2]],
    )


def _no_breach(t: Language, results: Results) -> list[str]:
    if tested := limits_tested(t, results):
        return [t("No breach was found. Tested: {limits}.", limits="; ".join(tested))]
    return [t("No limit could be tested on this data.")]
