"""The same fact, as each model gives it."""

from tests.commands import rows

# No figure that is tested here turns on the precision of these.
FEW_PATHS = """
[outlook]
paths = 1000
[solvency]
paths = 1000
[stress]
draws = 2000
"""


def of_bank(results, table, bank, **where):
    """A bank's one row of a table."""
    found = results[table]
    for column, value in {"bank": bank, **where}.items():
        found = found[found[column] == value]
    assert len(found) == 1
    return found.iloc[0]


def losses_on_claims(folder, results, scenario, failed, bank):
    """What a bank loses on its claims when one name fails: in solvency, stress and what-if."""
    first = of_bank(results, "capital_paths", bank, scenario=scenario, quarter=1)
    end = of_bank(results, "stress_waterfall", bank, scenario=scenario)
    touched = [row for row in rows(folder, "what-if", failed) if row["bank"] == bank]
    return (
        -(first.counterparties + first.interbank),
        end[["placement_loss", "interbank_loss"]].astype(float).sum(),
        sum(row["loss"] + row.get("direct_loss", 0) for row in touched),
    )
