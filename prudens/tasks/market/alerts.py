"""Alerts on market leverage, and on the equity that a crash would leave."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.results.common import WORDING
from prudens.tasks.market import notes as reasons
from prudens.tasks.market.settings import MarketSettings
from prudens.tasks.market.tables import MARKET_ALERTS


def write_alerts(context: Context, history: pd.DataFrame) -> None:
    """Write the alerts that stand, from the weekly rows of the entities that have one today."""
    settings, alerts = context.section(MarketSettings), []
    leverage, ratio = history["leverage"].to_numpy(), history["crash_ratio"].to_numpy()
    highest, lowest = settings.alert_leverage, settings.alert_crash_ratio
    kinds = (
        ("leverage", reasons.LEVERAGE_ALERT, leverage, highest, leverage >= highest),
        ("crash", reasons.CRASH_ALERT, ratio, lowest, ratio < lowest),
    )
    for entity, weeks in history.groupby("entity").indices.items():
        for kind, reason, values, threshold, alerted in kinds:
            if not alerted[weeks[-1]]:
                continue
            spell = weeks[np.flatnonzero(np.append(True, ~alerted[weeks]))[-1] :]
            value, since = values[weeks[-1]], history["date"].iloc[spell[0]].date()
            note = reason.note(str(entity), value=value, threshold=threshold, crash=settings.crash)
            alerts.append(
                {"entity": entity, "kind": kind, "value": value, "since": since}
                | {column: getattr(note, column) for column in WORDING}
            )
    context.write(MARKET_ALERTS, alerts)
