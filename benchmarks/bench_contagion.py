"""Contagion: speed for each shock set, and whole systems of 26, 105 and 5,000 synthetic banks.

The peer is `neva` where it is installed. Without it, its figures are not measured, and plain
Python written from the definitions stands in.
"""

import io
import json
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, best_time, processor_time, usage
from prudens.models.contagion import (
    build_network,
    cascades,
    clearing,
    debtrank,
    instability,
    instability_range,
)
from tests import plain_contagion as plain
from tests.support import make_project, run_models

DAY = "2020-12-31"


class PlainPython:
    name = "plain Python (a stand-in, not neva)"

    def __init__(self, claims, assets, capital):
        self.claims, self.assets, self.capital = claims.tolist(), assets.tolist(), capital.tolist()

    def failed(self, shocked):
        return set(plain.failure_rounds(self.claims, self.capital, shocked))

    def paid(self, shock):
        return plain.clearing_shares(self.claims, self.assets, self.capital, shock)

    def distress(self, shock):
        return plain.debtrank_distress(self.claims, self.capital, shock)


class Neva:
    name = "neva"

    def __init__(self, claims, assets, capital):
        from neva import ibeval, parse

        banks = [
            {
                "name": str(bank),
                "extasset": assets[bank] - row.sum(),
                "extliab": assets[bank] - capital[bank] - claims[:, bank].sum(),
                "ibliabtot": claims[:, bank].sum(),
                "ibasset": {str(borrower): row[borrower] for borrower in np.flatnonzero(row)},
            }
            for bank, row in enumerate(claims)
        ]
        self.system = parse.parse_json(io.StringIO(json.dumps(banks)))
        self.system.tol, self.system.maxiter = 1e-13, 10_000
        self.values, self.capital = ibeval, capital.tolist()
        self.outside = [float(bank["extasset"]) for bank in banks]

    def _equities(self, shock, value):
        for at, bank in enumerate(self.system):
            bank.extasset, bank.equity = self.outside[at] - shock[at], self.capital[at] - shock[at]
            bank.ibeval = lambda equity, at=at: value(at, equity)
        self.system.fixedpoint_equity()
        return enumerate(self.system.get_equity())

    def failed(self, shocked):
        shock = [2 * own * (at in shocked) for at, own in enumerate(self.capital)]
        ends = self._equities(shock, lambda _, equity: self.values.furfine(equity))
        return {at for at, equity in ends if equity <= 0}

    def paid(self, shock):
        def value(at, equity):
            owed = self.system[at].ibliabtot
            return self.values.eisenberg_noe(equity, owed) if owed else 1.0

        return [value(*end) for end in self._equities(shock, value)]

    def distress(self, shock):
        def value(at, equity):
            return self.values.lin_dr(equity, self.capital[at])

        return [1 - value(*end) for end in self._equities(shock, value)]


def run():
    small = build_network(*plain.random_system(8, seed=0))
    instability(small), instability(small, exact_banks=0)
    yield from _exact()
    yield from _valuation()
    yield from _sampled()
    yield from _batch()
    yield from _range()
    yield from _whole_runs()


def _peer():
    return Neva if find_spec("neva") else PlainPython


def _exact():
    claims, assets, capital = plain.random_system(26, seed=1)
    network = build_network(claims, assets, capital)
    seconds, index = best_time(lambda: instability(network))
    assert index.method == "exact"
    yield Figure("26 banks, all 67,108,862 shock sets", f"{seconds:.2f} s", "3 s", seconds <= 3)

    # The peers fail a bank when all its capital is gone, so the threshold is their capital.
    peer = _peer()(network.exposures.toarray(), assets, network.thresholds)
    drawn = np.random.default_rng(0).random((2000, 26)) < 0.5
    sets = [set(np.flatnonzero(flags).tolist()) for flags in drawn]
    peer_seconds, failed = processor_time(lambda: [peer.failed(shocked) for shocked in sets])
    seconds, ends = processor_time(lambda: cascades(network, np.where(drawn, np.inf, 0)), 15)
    assert failed == [set(np.flatnonzero(flags)) for flags in ends.failed]
    singles = [sum(assets[at] for at in peer.failed({bank}) - {bank}) for bank in range(26)]
    assert np.isclose(index.loss_share[0], np.mean(singles) / (assets.sum() - assets.mean()))
    ours, theirs = seconds / len(sets), peer_seconds / len(sets)
    yield Figure(
        f"a cascade of those banks, 2,000 at once, against {peer.name}, processor time",
        f"{theirs / ours:,.0f} times ({ours * 1e6:.2f} µs, {theirs * 1e6:.0f} µs)",
    )


def _valuation():
    claims, assets, capital = plain.random_system(105, seed=2)
    network, peer = build_network(claims, assets, capital, netting=False), _peer()
    shock = capital * np.random.default_rng(0).uniform(0, 1.3, 105)
    paid = peer(claims, assets, capital).paid(shock.tolist())
    distress = peer(claims, assets, capital).distress((shock / 5).tolist())
    owing = network.debts > 0
    gap = max(
        np.abs(clearing(network, prior_losses=shock).paid - paid)[owing].max(),
        np.abs(debtrank(network, prior_losses=shock / 5).distress - distress).max(),
    )
    case = f"clearing and DebtRank, largest gap to {peer.name}"
    yield Figure(case, f"{gap:.0e}", "1e-9", bool(gap <= 1e-9))


def _sampled():
    for label, links in (("sparse", 6), ("dense", 104)):
        claims, assets, capital = plain.random_system(105, seed=3, links_a_bank=links)
        # Scaled so that contagion is rare, which is the hard case for a relative error.
        network = build_network(claims * (0.6 if links == 6 else 2.5), assets, capital)
        seconds, index = best_time(lambda network=network: instability(network))
        error = index.value_se / index.value
        reached = f"{seconds:.2f} s (index {index.value:.2e}, error {error:.2%})"
        yield Figure(
            f"105 banks, {label}, to 0.5%", reached, "3 s", seconds <= 3 and error <= 0.005
        )


def _batch():
    network = build_network(*plain.random_system(50, seed=4, links_a_bank=10))
    prior = np.random.default_rng(0).exponential(0.12, (100_000, 50)) * network.capital
    seconds, _ = best_time(lambda: cascades(network, prior))
    yield Figure("100,000 cascades of 50 banks after prior losses", f"{seconds:.2f} s")


def _range():
    claims, assets, capital = plain.random_system(100, seed=6, links_a_bank=6)
    totals = (np.round(claims.sum(axis=axis)) for axis in (1, 0))
    sample = partial(instability_range, *totals, lambda x: build_network(x, assets, capital))
    sample(networks=64)
    seconds, found = processor_time(lambda: sample(networks=1200), 1)
    usable = found.effective_networks
    yield Figure(
        "1,000 effective networks of 100 banks from rounded totals, with their indices, processor "
        "time; no peer in Python",
        f"{seconds:.1f} s for 1,200, worth {usable:,.0f} (R-hat {found.r_hat:.2f})",
        "30 s",
        seconds <= 30 and usable >= 1000 and found.r_hat <= 1.1,
    )


def _whole_runs():
    """From files to stored tables, with the sensitivities, the comparisons and both estimates."""
    banks, random = 5000, np.random.default_rng(5)
    assets = 1000 * random.lognormal(0, 1.8, banks)
    capital = assets * random.uniform(0.05, 0.12, banks)
    lenders = np.repeat(np.arange(banks), 10)
    borrowers = random.choice(banks, len(lenders), p=assets / assets.sum())
    lenders, borrowers = lenders[lenders != borrowers], borrowers[lenders != borrowers]
    amounts = capital[lenders] * random.exponential(0.1, len(lenders))
    sheets = pd.DataFrame(
        {"date": DAY, "entity": range(banks), "total_assets": assets, "capital": capital}
    )
    links = pd.DataFrame({"date": DAY, "lender": lenders, "borrower": borrowers, "amount": amounts})
    totals = sheets.assign(
        interbank_assets=np.bincount(lenders, amounts, banks),
        interbank_liabilities=np.bincount(borrowers, amounts, banks),
    )
    cases = {
        "observed": {"balance_sheets": sheets, "interbank_exposures": links},
        "estimated": {"balance_sheets": totals},
    }
    for label, datasets in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            make_project(Path(folder), **datasets)
            with usage() as used:
                (row,) = run_models(folder, DAY, "contagion")["contagion"].itertuples()
        error = row.instability_se / row.instability
        yield Figure(
            f"5,000 banks, {label} ({row.links:,} links), the whole model",
            f"{used.seconds:.1f} s, {used.peak_gb:.2f} GB (index {row.instability:.2e}, "
            f"error {error:.2%})",
            "60 s, 2 GB",
            used.seconds <= 60 and used.peak_gb <= 2,
        )
