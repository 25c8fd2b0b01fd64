"""Contagion from its definitions, in plain Python, to check the kernels against.

Given `Fraction`s, the cascade and the index involve no rounding at all.
"""

import itertools
import math

import numpy as np

FIGURE_4 = [[0, 29.7, 22.6, 3], [20.7, 0, 39.8, 5.3], [0, 0, 0, 0], [5.1, 12.9, 12.9, 0]]
FIGURE_4_CAPITAL = [100, 50, 30, 30]


def random_system(banks, seed, links_a_bank=4):
    """Synthetic claims, total assets and capital, with cascades of several rounds."""
    random = np.random.default_rng(seed)
    assets = 1000 * random.lognormal(0, 0.7, banks)
    capital = assets * random.uniform(0.05, 0.12, banks)
    linked = random.random((banks, banks)) < links_a_bank / (banks - 1)
    claims = linked * random.exponential(0.7 / links_a_bank, (banks, banks)) * capital[:, None]
    np.fill_diagonal(claims, 0)
    return claims, assets, capital


def netted(claims):
    banks = range(len(claims))
    return [[max(claims[i][j] - claims[j][i], 0) for j in banks] for i in banks]


def failure_rounds(losses, thresholds, shocked, prior=None):
    """Each failed bank's round. `losses[i][j]` is what i loses when j fails."""
    banks = range(len(thresholds))
    prior = prior or [0] * len(thresholds)
    failed = {i: 0 for i in banks if i in shocked or prior[i] > thresholds[i]}
    for number in itertools.count(1):
        new = [
            i
            for i in banks
            if i not in failed and prior[i] + sum(losses[i][j] for j in failed) > thresholds[i]
        ]
        if not new:
            break
        failed |= dict.fromkeys(new, number)
    return failed


def index(losses, thresholds, assets, stress, pd_stress, pd_normal, prior=None):
    """The index and its parts, set by set. The PDs are lists by bank."""
    banks = range(len(assets))
    debts = [sum(row[j] for row in losses) for j in banks]
    found = {"value": 0, "loss_share": [], "probability": []}
    falls, as_victim, as_trigger = np.zeros((3, len(assets)))
    for size in banks[1:]:
        cases = []
        for shocked in itertools.combinations(banks, size):
            chance = sum(
                weight * math.prod(pds[i] if i in shocked else 1 - pds[i] for i in banks)
                for weight, pds in ((stress, pd_stress), (1 - stress, pd_normal))
            )
            fallen = set(failure_rounds(losses, thresholds, shocked, prior)) - set(shocked)
            cases.append((shocked, chance, fallen, sum(assets[i] for i in fallen)))
        probability = sum(case[1] for case in cases)
        shocked_assets = sum(c[1] * sum(assets[i] for i in c[0]) for c in cases) / probability
        unshocked = sum(assets) - shocked_assets
        share = sum(chance * lost for _, chance, _, lost in cases) / probability / unshocked
        found["value"] += share * probability
        found["loss_share"].append(share)
        found["probability"].append(probability)
        for shocked, chance, fallen, lost in cases:
            for i in fallen:
                falls[i] += chance
                as_victim[i] += chance * assets[i] / unshocked
            owed = sum(debts[i] for i in shocked)
            for i in shocked:
                as_trigger[i] += chance * lost / unshocked * debts[i] / owed if owed else 0
    by_bank = {"fall_probability": falls, "contribution": as_victim}
    return found | by_bank | {"trigger_contribution": as_trigger}


def clearing_shares(claims, assets, capital, shock, cost=0, senior=True):
    """The share of its interbank debts that each bank pays, from the balance sheets."""
    banks = range(len(assets))
    owed = [sum(row[j] for row in claims) for j in banks]
    outside_assets = [assets[i] - sum(claims[i]) - shock[i] for i in banks]
    debts = [assets[i] - capital[i] for i in banks]
    paid = [1.0] * len(assets)
    while True:
        after = []
        for i in banks:
            worth = outside_assets[i] + sum(claims[i][j] * paid[j] for j in banks)
            left = (1 - cost) * worth
            if worth >= debts[i] or not owed[i]:
                after.append(1.0)
            else:
                after.append(max((left - debts[i]) / owed[i] + 1 if senior else left / debts[i], 0))
        if max(abs(a - b) for a, b in zip(after, paid, strict=True)) < 1e-15:
            return after
        paid = after


def debtrank_distress(claims, capital, shock):
    """Each round passes on the last round's rise in distress."""
    banks = range(len(capital))
    before, now = [0.0] * len(capital), [min(shock[i] / capital[i], 1) for i in banks]
    while max(a - b for a, b in zip(now, before, strict=True)) > 1e-15:
        hit = [sum(claims[i][j] * (now[j] - before[j]) for j in banks) for i in banks]
        before, now = now, [min(now[i] + hit[i] / capital[i], 1) for i in banks]
    return now
