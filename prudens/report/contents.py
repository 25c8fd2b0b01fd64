"""What an export holds: a run's tables, less borrowers' identifiers, and their description."""

from dataclasses import dataclass

import pyarrow as pa

from prudens.report.results import Results
from prudens.report.revisions import revision_lines
from prudens.report.sections.gaps import absent_models
from prudens.report.sections.lineage import run_facts
from prudens.report.words import model_title, project_title, unit
from prudens.schemas.language import Language
from prudens.schemas.records import Batch
from prudens.schemas.table import Column


@dataclass(frozen=True)
class Exported:
    name: str
    model: str
    description: str
    columns: list[Column]
    rows: pa.Table


@dataclass(frozen=True)
class Contents:
    title: str
    # Where the figures came from, and which models have none.
    facts: list[tuple[str, str]]
    tables: list[Exported]


def contents(t: Language, results: Results, batches: dict[str, Batch], borrowers: bool) -> Contents:
    """Collect the tables of the models that are done, and those that models share."""
    tables = []
    for name, table in results.definitions.items():
        if results.done(table.model) or not (table.model or results.run.predates(table.since)):
            columns = [each for each in table.stored.columns if borrowers or not each.confidential]
            rows = results.table(name).select([column.name for column in columns])
            model = model_title(t, results, table.model)
            tables.append(Exported(name, model, t(table.doc), columns, rows))
    named = t("Included") if borrowers else t("Left out")
    facts = [
        (t("Reporting date"), t.long_day(results.run.as_of)),
        (t("Amounts in"), unit(t, results)),
        (t("Borrower identifiers"), named),
        *run_facts(t, results).items(),
        *((t("Approval"), " ".join(revision_lines(each, t))) for each in results.revisions),
        *absent_models(t, results),
        *((name, f"SHA-256 {batch.content_sha256}") for name, batch in batches.items()),
    ]
    return Contents(project_title(t, results), facts, tables)
