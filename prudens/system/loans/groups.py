"""Which borrowers belong to one group, and so default together."""

import duckdb
import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csgraph

from prudens.engine.context import Context
from prudens.schemas.sql import key_sql, literal
from prudens.system.loans.notes import HUGE_GROUP
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.summaries import institutions

# What registers write for a borrower who is in no group.
_NO_GROUP = (
    r"(?i)0+|-1|no|n|none|ningun[oa]?|nenhum|(sin|sem|no|without) (grupo?|group)( econ.mico)?"
    r"|no (aplica|tiene|pertenece)|n.o (se )?aplica|not applicable|independ(i?ente?)|individual"
)
# The largest business groups have a few hundred companies that borrow.
_MOST_MEMBERS = 500


def scoped(label: str, shared: bool) -> str:
    """Return SQL for an identifier that is told apart from other banks', unless all share it."""
    return label if shared else f"loans.bank || chr(31) || {label}"


def find_members(context: Context, cursor: duckdb.DuckDBPyConnection, shared: bool) -> bool:
    """Give a cursor the table `members`, and tell whether there are any groups.

    It has each grouped borrower's key as `member`, and its group's `label` and key, `unit`. A
    borrower is in a group if any of its loans says so, and two groups that share one are one.
    """
    data, member = context.data, key_sql(scoped("borrower", shared))
    loans = f"{data.snapshot_view('loans')} AS loans"
    sources = []
    if any("group" in layer.file.batch.reading.columns for layer in data.layers["loans"]):
        sources.append((loans, 'loans."group"'))
    if len(listed := _listed_borrowers(data)):
        cursor.register("listed", listed)
        sources.append((f"{loans} JOIN listed USING (borrower)", 'listed."group"'))
    if not sources:
        return False
    links = " UNION ALL ".join(
        f"SELECT {member} AS member, {scoped(group, shared)} AS label FROM {rows} "
        f"WHERE NOT regexp_full_match({group}, {literal(_NO_GROUP)})"
        for rows, group in sources
    )
    cursor.execute(f"CREATE TEMP TABLE links AS SELECT DISTINCT * FROM ({links})")
    cursor.register("joined", _joined_groups(cursor))
    cursor.execute(
        f"""
        CREATE TEMP TABLE members AS
        SELECT member, split_part(root, chr(31), -1) AS label, {key_sql("chr(30) || root")} AS unit
        FROM (
            SELECT member, min(coalesce(root::VARCHAR, links.label)) AS root
            FROM links LEFT JOIN joined ON links.label = joined.label::VARCHAR GROUP BY member
        )
        """
    )
    sizes = "SELECT count(*) AS size FROM members GROUP BY unit"
    [(largest,)] = cursor.execute(f"SELECT coalesce(max(size), 0) FROM ({sizes})").fetchall()
    if largest > _MOST_MEMBERS:
        context.note(HUGE_GROUP.note("loans", count=largest))
    return bool(largest)


def _listed_borrowers(data: Inputs) -> pd.DataFrame:
    """Return the rows of `entities` that give a group, and are no bank's or counterparty's."""
    rows = data.entities().dropna(subset="group")
    known = institutions(data) if len(rows) else set()
    rows = rows[~rows.index.isin(known) & ~rows["supervised"].eq(True).fillna(False)]
    return rows["group"].rename_axis("borrower").reset_index()


def _joined_groups(cursor: duckdb.DuckDBPyConnection) -> pd.DataFrame:
    """Return each group that shares a borrower with another, and the first of all so connected."""
    pairs = cursor.execute(
        "SELECT DISTINCT first, label FROM links JOIN (SELECT member, min(label) AS first "
        "FROM links GROUP BY member HAVING count(*) > 1) USING (member)"
    ).df()
    codes, labels = pd.factorize(pd.concat([pairs["first"], pairs["label"]]), sort=True)
    graph = coo_array((np.ones(len(pairs)), codes.reshape(2, -1)), shape=(len(labels),) * 2)
    _, component = csgraph.connected_components(graph, directed=False)
    roots = pd.Series(labels, dtype=object).groupby(component).transform("first")
    return pd.DataFrame({"label": pd.Series(labels, dtype=object), "root": roots})
