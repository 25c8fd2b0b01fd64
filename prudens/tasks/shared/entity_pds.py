"""Each entity's PD as a headline figure, for the models that write the table `pds`."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Tables


def pd_headlines(results: Tables, *sources: str) -> Iterator[Headline]:
    for source in sources:
        for row in results.rows("pds", source=source):
            yield Headline(f"pd_{source}", "fraction", row.pd, subject=row.entity)
