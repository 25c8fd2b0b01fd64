"""Synthetic foreign counterparties: prices, spreads and balance sheets through a crisis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

DAYS = pd.bdate_range("2007-01-01", "2010-06-30")
QUARTERS = pd.date_range("2007-03-31", "2010-06-30", freq="QE")
FAILURE_DAY = pd.Timestamp("2008-09-15")
DOWNGRADE_DAY = pd.Timestamp("2009-01-15")


@dataclass(frozen=True)
class Counterparty:
    name: str
    region: int
    rating: str
    # From 0 to 1: how hard the crisis hits it.
    fragility: float
    # Where its PD comes from: "shares" (and CDS), "cds" alone, or "supplied".
    quoted: str = "shares"
    group: str | None = None
    downgraded_to: str | None = None


FAILED = Counterparty("Harrow Brothers", 0, "A+", 1.0, downgraded_to="D")
COUNTERPARTIES = (
    Counterparty("Alder Trust", 0, "AA+", 0.15),
    Counterparty("Beacon Street", 0, "AA", 0.55, downgraded_to="A+"),
    Counterparty("Copper State", 0, "AA-", 0.35),
    Counterparty("Delmarva Capital", 0, "AA-", 0.85, downgraded_to="A"),
    Counterparty("Ember National", 0, "A+", 0.7, downgraded_to="A-"),
    Counterparty("Foxglove Bank", 0, "AA", 0.25),
    Counterparty("Granite Harbor", 0, "AA", 0.4),
    FAILED,
    Counterparty("Isarwald Bank", 1, "AA-", 0.5, group="Isarwald"),
    Counterparty("Isarwald Lux", 1, "A+", 0.5, "cds", "Isarwald"),
    Counterparty("Juniper Nord", 1, "AA", 0.2),
    Counterparty("Kestrel Bank", 1, "AA-", 0.8, downgraded_to="A"),
    Counterparty("Lumen Credit", 1, "AA", 0.45),
    Counterparty("Mistral Banque", 1, "AA+", 0.3, downgraded_to="AA"),
    Counterparty("Navarro Unido", 2, "AA", 0.35, group="Navarro"),
    Counterparty("Navarro Americas", 2, "A+", 0.4, "cds", "Navarro"),
    Counterparty("Olivar Banca", 2, "A+", 0.5),
    Counterparty("Pelagos Bank", 2, "A", 0.6, downgraded_to="BBB"),
    Counterparty("Quoll Pacific", 3, "AA", 0.1),
    Counterparty("Rimu Banking", 3, "AA-", 0.15),
    Counterparty("Sable Clearing", 1, "AAA", 0.05, "supplied"),
    Counterparty("Tern Development", 3, "AAA", 0.0, "supplied"),
)


def _curve(points: dict[str, float]) -> pd.Series:
    known = pd.to_datetime(list(points)).to_julian_date()
    return pd.Series(np.interp(DAYS.to_julian_date(), known, list(points.values())), DAYS)


def _distress(region: int) -> pd.Series:
    """Return the depth of the crisis, from 0 in calm to 1. Region 2 relapses in 2010."""
    points = {"2007-06-30": 0.0, "2008-03-14": 0.35, "2008-05-15": 0.22, "2008-09-01": 0.4}
    points |= {"2008-10-15": 0.95, "2008-12-31": 0.8, "2009-03-09": 1.0, "2009-09-30": 0.35}
    return _curve(points | {"2010-02-28": 0.25, "2010-06-30": 0.85 if region == 2 else 0.38})


def _fading_sum(daily: pd.Series) -> pd.Series:
    weights = 0.97 ** np.arange(len(daily))
    return pd.Series(np.convolve(daily, weights)[: len(daily)], DAYS)


def market_datasets(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    world, regions = random.normal(size=len(DAYS)), random.normal(size=(4, len(DAYS)))
    prices, sheets, supplied, spreads = [], [], [], {}
    for party in COUNTERPARTIES:
        distress = _distress(party.region)
        if party is FAILED:
            distress = _curve({"2007-06-30": 0, "2008-06-01": 0.5, "2008-09-12": 1.6})
        strain = distress * (0.25 + party.fragility)
        shocks = 0.7 * world + 0.4 * regions[party.region] + 0.6 * random.normal(size=len(DAYS))
        # Noise that fades within months, around a path that the crisis sets.
        noise = _fading_sum(shocks * (0.011 + 0.048 * strain))
        alive = DAYS < FAILURE_DAY if party is FAILED else slice(None)
        spread = (12 + 25 * party.fragility + 330 * strain**1.3) * np.exp(-0.7 * noise)
        spread *= np.exp(0.02 * random.normal(size=len(DAYS)))
        if party.quoted == "supplied":
            yearly = (spread / 0.6e4 / 4).round(6)
            supplied.append(
                pd.DataFrame({"entity": party.name, "pd": yearly})[DAYS.day_of_week == 2]
            )
            continue
        spreads[party.name] = spread[alive].round(1)
        if party.quoted == "shares":
            assets = round(random.uniform(2e5, 1.6e6), -3)
            price = (random.uniform(25, 80) * np.exp(noise - 1.3 * strain)).round(2)
            shares = round(assets * (0.14 - 0.05 * party.fragility) / price.iloc[0], 1)
            rows = pd.DataFrame({"entity": party.name, "price": price, "shares": shares})
            prices.append(rows[alive])
            sheets.append(_balance_sheets(party, assets))
    rate = _curve(
        {"2007-07-31": 0.05, "2008-03-15": 0.016, "2008-08-31": 0.021, "2008-12-15": 0.005}
    )
    strain = _distress(0)
    index = 1400 * np.exp(_fading_sum(world * (0.007 + 0.02 * strain)) - 0.6 * strain)
    dated = {
        "cds_spreads": pd.DataFrame(spreads),
        "entity_pds": pd.concat(supplied),
        "equity_prices": pd.concat(prices),
        "market_index": index.round(2).to_frame("value"),
        "rates": rate.round(4).to_frame("rate"),
    }
    return {
        **{name: rows.rename_axis("date").reset_index() for name, rows in dated.items()},
        "balance_sheets": pd.concat(sheets),
        "entities": _entities(),
    }


def _balance_sheets(party: Counterparty, assets: float) -> pd.DataFrame:
    days = QUARTERS.insert(0, pd.Timestamp("2006-09-30")).insert(1, pd.Timestamp("2006-12-31"))
    days = days[days < FAILURE_DAY] if party is FAILED else days
    total = assets * (1 + 0.006 * np.arange(len(days)))
    capital = total * (0.075 - 0.03 * party.fragility)
    return pd.DataFrame(
        {
            "date": days,
            "entity": party.name,
            "total_assets": total.round(),
            "capital": capital.round(),
            "short_term_debt": (0.62 * (total - capital)).round(),
            "long_term_debt": (0.38 * (total - capital)).round(),
            "available_from": days + pd.Timedelta(days=40),
        }
    )


def _entities() -> pd.DataFrame:
    rows = [
        {"entity": party.name, "name": f"{party.name} (synthetic)", "group": party.group}
        | {"rating": party.rating, "supervised": False, "date": pd.Timestamp("2006-09-30")}
        for party in COUNTERPARTIES
    ]
    rows += [
        row
        | {"rating": party.downgraded_to, "date": FAILURE_DAY if party is FAILED else DOWNGRADE_DAY}
        for party, row in zip(COUNTERPARTIES, rows, strict=True)
        if party.downgraded_to
    ]
    return pd.DataFrame(rows)
