"""Who is in the run's models, who is out, and why."""

from collections import defaultdict

from prudens.report.blocks import Table
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import bank_name, code_in_words, model_title
from prudens.schemas.results import DATA

_MOST_NAMED = 30


def reason_words(report: ReportContext) -> dict[str, str]:
    """Return the reader's words for each code in the roster's column `reason`."""
    results = report.results
    codes = results.table("roster")["reason"].unique().drop_null().to_pylist()
    own = {code: text for view in results.views() for code, text in view.roster_reasons.items()}
    return {code: report.t(own[code]) if code in own else code_in_words(code) for code in codes}


def roster(report: ReportContext) -> list[Table]:
    """Return one row for each model, standing and reason, with the entities that it holds."""
    t, results = report.t, report.results
    words = reason_words(report)
    groups: dict[tuple[str, bool, str | None], list[str]] = defaultdict(list)
    outsiders = {row.bank for row in results.rows("roster", model=DATA, included=False)}
    for model in (DATA, *results.models):
        for row in sorted(results.rows("roster", model=model), key=lambda row: not row.included):
            if model == DATA or row.included or row.bank not in outsiders:
                groups[model, row.included, row.reason].append(bank_name(t, row.bank))
    system = next((names for key, names in groups.items() if key[:2] == (DATA, True)), None)
    rows = [
        Row(
            model=t("Banking system") if model == DATA else model_title(t, results, model),
            standing=t("In") if included else t("Out"),
            count=len(names),
            why=reason and words[reason],
            who=t("The whole system")
            if model != DATA and names == system
            else t.listing(names, _MOST_NAMED),
        )
        for (model, included, reason), names in groups.items()
    ]
    fields = [
        Field(t("Model"), "model"),
        Field(t("State"), "standing"),
        Field(t("Entities"), "count", "count"),
        Field(t("Why"), "why"),
        Field(t("Who"), "who"),
    ]
    note = t("Those out of the banking system are listed once. The table roster has every name.")
    return table(t, t("Who is in each model, and who is out"), note, rows, fields)
