"""The headline figures of the ranking."""

import math
from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Tables

# The banks whose own figure is followed from date to date.
_MOST_FOLLOWED = 200


def is_fitted(results: Tables) -> bool:
    return any(row.intercept is not None for row in results.rows("scorecard"))


def headlines(results: Tables) -> Iterator[Headline]:
    rows, fitted = results.rows("bank_risk"), is_fitted(results)
    banks = [row.bank for row in rows]
    used = sorted({row.indicator for row in results.rows("scorecard")})
    basis = f"{'fitted' if fitted else 'standard'} points on {', '.join(used)}"
    if fitted:
        expected = math.fsum(row.failure_probability for row in rows)
        yield Headline("expected_failures", "number", expected, basis=basis, members=banks)
    watched = sum(row.on_watch for row in rows)
    yield Headline("on_watch", "count", watched, basis=basis, members=banks)
    for row in rows[:_MOST_FOLLOWED]:
        if fitted:
            yield Headline(
                "failure_probability", "fraction", row.failure_probability, None, row.bank, basis
            )
        else:
            yield Headline("score", "number", row.score, None, row.bank, basis)
