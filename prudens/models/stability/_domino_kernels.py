"""The two estimators of P(any of a set defaults | a given entity does). Shifts are SIMD lanes."""

import math

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models._jit import kernel
from prudens.models.stability._lattice import fill_uniforms
from prudens.models.stability._simd import to_upper_areas, to_upper_quantiles

# The lattice's first coordinates choose a pair and place it; the rest drive the normals.
PAIR_DIMENSIONS = 2
WORK_ROWS = 4


@kernel
def _add_alone(
    given: int,
    count: int,
    survivor: int,
    share: float,
    thresholds: Floats,
    correlation: Floats,
    normals: Floats,
    uniforms: Floats,
    work: Floats,
    sums: Floats,
) -> None:
    """Add P(the given defaults, and none of the set), integrated exactly over the given's variable.

    Moving that variable moves the others along their regressions, so the event is an interval.
    It is empty unless the residual of the `survivor`, if there is one, is in its lowest `share`.
    That residual is drawn there, and the sums are still to be multiplied by the share.
    """
    lows, highs, moves, lanes = work[0], work[1], work[2], len(sums)
    for s in range(lanes):
        lows[s], highs[s], moves[s] = thresholds[given] - normals[given, s], 1e200, 0.0
    tie = correlation[given, survivor]
    if survivor >= 0:
        spread = math.sqrt(1 - tie * tie)
        for s in range(lanes):
            moves[s] = uniforms[0, s] * share
        to_upper_quantiles(moves)
        for s in range(lanes):
            residual = (normals[survivor, s] - tie * normals[given, s]) / spread
            moves[s] = (-moves[s] - residual) / spread
    for j in range(count):
        rho, threshold = correlation[given, j], thresholds[j]
        slope = 1 / rho if abs(rho) > 1e-100 else 1e100
        loading = correlation[survivor, j] - tie * rho
        if slope < 0:
            for s in range(lanes):
                reach = (threshold - normals[j, s] - loading * moves[s]) * slope
                lows[s] = reach if reach > lows[s] else lows[s]
        elif j != given:
            for s in range(lanes):
                reach = (threshold - normals[j, s] - loading * moves[s]) * slope
                highs[s] = reach if reach < highs[s] else highs[s]
    for s in range(lanes):
        lows[s] += normals[given, s]
        highs[s] += normals[given, s]
    to_upper_areas(lows)
    to_upper_areas(highs)
    for s in range(lanes):
        sums[s] += lows[s] - highs[s] if lows[s] > highs[s] else 0.0


@kernel
def _add_overcount(
    given: int,
    count: int,
    running: Floats,
    thresholds: Floats,
    correlation: Floats,
    pairs: Floats,
    normals: Floats,
    uniforms: Floats,
    work: Floats,
    chosen: Ints,
    sums: Floats,
) -> None:
    """Add the share by which the sum of the conditional PDs overstates their union.

    A partner is drawn in proportion to its conditional PD and made to default too; the point then
    counts 1 / (defaults in the set), after Owen, Maximov and Chertkov (2019).
    """
    firsts, spreads, areas, seconds, lanes = work[0], work[1], work[2], work[3], len(sums)
    for s in range(lanes):
        position, partner = uniforms[0, s] * running[count - 1], 0
        for j in range(count - 1):
            partner += running[j] < position
        start = running[partner - 1] if partner else 0.0
        # The rarer of the two is drawn first, which keeps the weights even.
        a, b = (given, partner) if thresholds[given] >= thresholds[partner] else (partner, given)
        chosen[0, s], chosen[1, s] = a, b
        firsts[s] = pairs[a, a] * (position - start) / (running[partner] - start)
    to_upper_quantiles(firsts)
    for s in range(lanes):
        rho = correlation[chosen[0, s], chosen[1, s]]
        spreads[s] = math.sqrt(1 - rho * rho + 1e-14)
        areas[s] = (thresholds[chosen[1, s]] - rho * firsts[s]) / spreads[s]
    to_upper_areas(areas)
    for s in range(lanes):
        seconds[s] = uniforms[1, s] * areas[s]
    to_upper_quantiles(seconds)
    for s in range(lanes):
        a, b = chosen[0, s], chosen[1, s]
        residual = (normals[b, s] - correlation[a, b] * normals[a, s]) / spreads[s]
        move_b = (seconds[s] - residual) / spreads[s]
        move_a = firsts[s] - normals[a, s] - correlation[a, b] * move_b
        extra = 0
        for j in range(count):
            moved = normals[j, s] + correlation[a, j] * move_a + correlation[b, j] * move_b
            extra += (moved > thresholds[j]) & (j != a) & (j != b)
        sums[s] += pairs[a, a] * areas[s] / pairs[a, b] * extra / (extra + 1)


@kernel
def add_answers(
    givens: Ints,
    sets: Ints,
    rare: Flags,
    running: Floats,
    survivors: Ints,
    shares: Floats,
    thresholds: Floats,
    correlation: Floats,
    pairs: Floats,
    factor: Floats,
    size: int,
    vector: Ints,
    shifts: Floats,
    draws: Floats,
    normals: Floats,
    work: Floats,
    chosen: Ints,
    sums: Floats,
) -> None:
    """Sum over the lattice, by question and shift. All questions share the correlated normals."""
    (entities, rank), lanes = factor.shape, sums.shape[1]
    for index in range(size):
        fill_uniforms(draws, index, size, vector, shifts)
        for j in range(rank):
            to_upper_quantiles(draws[PAIR_DIMENSIONS + j])
        for i in range(entities):
            for s in range(lanes):
                normals[i, s] = 0.0
            for j in range(rank):
                loading = factor[i, j]
                for s in range(lanes):
                    normals[i, s] += loading * draws[PAIR_DIMENSIONS + j, s]
        for q in range(len(givens)):
            if rare[q]:
                _add_overcount(
                    givens[q],
                    sets[q],
                    running[q],
                    thresholds,
                    correlation,
                    pairs,
                    normals,
                    draws,
                    work,
                    chosen,
                    sums[q],
                )
            else:
                _add_alone(
                    givens[q],
                    sets[q],
                    survivors[q],
                    shares[q],
                    thresholds,
                    correlation,
                    normals,
                    draws,
                    work,
                    sums[q],
                )
