"""Each entity's agency rating as of the run's date."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from prudens.warehouse.inputs import Inputs

# Stands for a rating that an agency has withdrawn.
WITHDRAWN = "NR"
_WITHDRAWALS = {"NR", "WR", "WD", "WITHDRAWN"}


@dataclass(frozen=True)
class Ratings:
    current: dict[str, str]
    # The entities whose rating stands although a later row has none, with that row's date.
    left_blank: dict[str, date]


def agency_ratings(data: Inputs) -> Ratings:
    """Return the latest ratings.

    A later row with no rating withdraws it, unless the row is there to change something else.
    """
    rows = data.frame("entities").sort_values("date", na_position="first", kind="stable")
    current = {str(n): rating for n, rating in data.entities()["rating"].dropna().items()}
    left_blank = {}
    last = rows.drop_duplicates("entity", keep="last")
    for entity in last["entity"][last["rating"].isna() & last["entity"].isin(list(current))]:
        own = rows[rows["entity"] == entity].reset_index(drop=True)
        others = own.drop(columns=["entity", "date", "rating", "available_from"]).astype(object)
        repeats = (others.isna() | (others == others.ffill().shift())).all(axis=1)
        since = own["rating"].last_valid_index()
        if repeats[own.index > since].any():
            current[entity] = WITHDRAWN
        else:
            left_blank[entity] = pd.Timestamp(own["date"].iloc[-1]).date()
    return Ratings(current, left_blank)


def is_withdrawn(rating: str) -> bool:
    return rating.strip().upper() in _WITHDRAWALS
