"""The series in figures: a row for each period, and for each figure of a bank or other entity."""

import math
from collections.abc import Sequence

from prudens.report.attention import natural_order
from prudens.report.blocks import Table, Text
from prudens.report.results import Period
from prudens.report.rows import Row
from prudens.report.series.history import History, Trajectory, breaches_of, comparable, worst_day
from prudens.report.tables import Field, long_table, table
from prudens.report.words import STATUSES, bank_name, status_of
from prudens.schemas.language import Language
from prudens.schemas.results import DATA

# More columns than this would not fit across a page.
_MOST_ABREAST = 6
# Past this, the file would be too heavy to send.
_MOST_ROWS = 20_000


def period_tables(
    t: Language, periods: Sequence[Period], histories: dict[str, list[History]]
) -> list[Table]:
    def headline(model: str, trajectory: Trajectory) -> Field:
        def cell(row: Row) -> Text | None:
            if model not in row.period.by_model:
                status = status_of(row.period.official, model)
                return Text(t(STATUSES[status]), "bad" if status == "failed" else "quiet")
            own = trajectory.get(row.period.as_of)
            return Text(t.show(own.value, own.kind, own.error)) if own else None

        return Field(trajectory[max(trajectory)].label, cell, "number")

    def breaches(row: Row) -> object:
        count = breaches_of(t, row.period)
        return Text(t("not tested"), "quiet") if count is None else count

    def runs(row: Row) -> str:
        used = [row.period.official, *row.period.by_model.values()]
        return ", ".join(dict.fromkeys(r.run.run_id + (" ✓" if r.approval else "") for r in used))

    fields = [
        Field(t.within("column", "Breaches"), breaches, "count"),
        *(
            headline(model, whole[0])
            for model, found in histories.items()
            if (whole := [each[""] for each in found if "" in each])
        ),
    ]
    title, rows = t("Each period's headline figures"), [Row(period=each) for each in periods]
    note = t(
        "From the approved version (✓), or else the newest that has the model. ± is one "
        "standard error."
    )
    size = math.ceil(len(fields) / math.ceil(len(fields) / _MOST_ABREAST))
    return [
        each
        for first in range(0, len(fields), size)
        for each in table(
            t,
            title + (t(" (continued)") if first else ""),
            note,
            rows,
            [Field(t("Run"), runs), *fields[first : first + size]],
            most=len(rows),
        )
    ]


def entity_table(t: Language, final: Period, histories: dict[str, list[History]]) -> list[Table]:
    """Give the latest and the worst of each figure that is followed for one bank or entity."""
    rows = []
    for history in (each for found in histories.values() for each in found):
        for subject in filter(None, history):
            trajectory = comparable(history[subject])
            last, worst = max(trajectory), worst_day(trajectory)
            now, then = (t.show(trajectory[d].value, trajectory[d].kind) for d in (last, worst))
            label = trajectory[last].label
            rows.append(Row(name=subject, label=label, now=now, last=last, then=then, worst=worst))
    rows.sort(key=lambda row: natural_order(row.name))
    # The last period's other banks are named too, so that a search says what is known of them.
    followed, nothing = {row.name for row in rows}, t("None is followed; see a date's own report")
    rows += [
        Row(name=each.bank, label=nothing, now=None, last=None, then=None, worst=None)
        for each in final.official.rows("roster", model=DATA, included=True)
        if rows and each.bank not in followed
    ]
    note = t("Only the figures that each model follows from date to date.")
    if len(rows) > _MOST_ROWS:
        note += t(
            " Leaves out {rest} rows; the table headlines has them.",
            rest=t.plain(len(rows) - _MOST_ROWS),
        )
    fields = [
        Field(t("Name"), lambda row: bank_name(t, row.name)),
        Field(t("Figure"), "label"),
        Field(t("Latest"), "now", "number"),
        Field(t("Its date"), "last", "date"),
        Field(t("Worst"), "then", "number"),
        Field(t("Worst period"), "worst", "date"),
    ]
    return long_table(
        t, t("The latest and the worst of each figure"), note, rows[:_MOST_ROWS], fields
    )
