"""The daily PDs that come from outside the models: CDS quotes and supplied figures."""

from dataclasses import dataclass

import pandas as pd

from prudens.engine.context import Context
from prudens.tasks.shared.cds_curves import cds_pds
from prudens.tasks.shared.series import PdSeries, as_days, as_floats


@dataclass(frozen=True)
class QuotedPds:
    """Each entity's one-year PDs from each source. A spread of zero is no quote."""

    cds: dict[str, PdSeries]
    supplied: dict[str, PdSeries]


def quoted_pds(context: Context) -> QuotedPds:
    supplied = context.data.frame("entity_pds")
    return QuotedPds(_by_entity("cds", cds_pds(context)), _by_entity("supplied", supplied))


def _by_entity(source: str, rows: pd.DataFrame) -> dict[str, PdSeries]:
    days, pds = as_days(rows["date"]), as_floats(rows["pd"])
    return {
        str(entity): PdSeries(source, days[places], pds[places], pds[places])
        for entity, places in rows.groupby("entity").indices.items()
    }
