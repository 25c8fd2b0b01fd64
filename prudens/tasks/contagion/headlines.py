"""The headline figures of contagion."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Tables


def headlines(results: Tables) -> Iterator[Headline]:
    banks = [row.bank for row in results.rows("contagion_banks")]
    # Where claims are estimated, the median over possible networks leads, since it has a range.
    for row in results.rows("contagion_range"):
        ends = row.instability_low, row.instability_high
        yield Headline("median_instability", "fraction", row.instability, members=banks, range=ends)
    for row in results.rows("contagion"):
        yield Headline(
            "instability", "fraction", row.instability, row.instability_se, members=banks
        )
        yield Headline("contagious_banks", "count", row.contagious_banks, members=banks)
    for row in results.rows("contagion_banks"):
        yield Headline("assets_lost", "fraction", row.assets_lost_share, subject=row.bank)
