"""Each name's contribution to VaR and to ES, with standard errors, from weighted paths."""

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._loss_tails import SAME_LOSS, Tail

# Paths near the VaR are grouped as below it, on it or above it; then each atom has its own group.
_SIDES = 3


class Splits:
    """Each name's contribution to each tail, summed on a second pass over the same paths.

    An outcome that was never drawn adds nothing to the sample's variance. So each error also allows
    for one more path, as unlike the others as the losses seen permit. It has the weight that is
    usual in that tail, or `unseen_weight` if that is greater.
    """

    def __init__(self, tails: list[Tail], names: int, unseen_weight: float = 0.0) -> None:
        self._splits = [_Split(tail, names, unseen_weight) for tail in tails]
        # The greatest loss on each name, and on all the others together.
        self._most, self._paths = np.zeros((2, names)), 0
        self._largest_weighted = 0.0

    def add(self, total: Floats, weight: Floats, losses: Floats, bins: Ints) -> None:
        """Add a block of paths. `losses` is paths by names."""
        _raise_maxima(total, losses, self._most)
        self._largest_weighted = max(self._largest_weighted, np.max(total * weight))
        self._paths += len(total)
        for split in self._splits:
            split.add(total, weight, losses, bins)

    @property
    def unseen_loss(self) -> Floats:
        """The most that each name could lose in a path of full weight, going by those seen."""
        return np.asarray(np.minimum(self._most[0], self._largest_weighted))

    def figures(self) -> Floats:
        """Return the parts of VaR and of ES, each with its errors, as tails by names."""
        most = self.unseen_loss, self._most[1]
        return np.stack([split.figures(self._paths, *most) for split in self._splits], axis=1)


class _Split:
    """Each name's part of one tail.

    A part of the VaR is the name's mean loss over the paths near it, with those on one side
    weighted down until the mean total is the VaR. So the parts add up without being scaled, none
    passes what its name can lose, and a VaR on an atom is split as that atom is.
    """

    def __init__(self, tail: Tail, names: int, unseen_weight: float) -> None:
        self._tail, self._unseen_weight = tail, unseen_weight
        self._beyond = _Moments(1, names)
        self._near = _Moments(_SIDES + len(tail.atoms), names)

    def add(self, total: Floats, weight: Floats, losses: Floats, bins: Ints) -> None:
        tail = self._tail
        gap = np.where(abs(total - tail.var) > SAME_LOSS * tail.var, total - tail.var, 0)
        share = np.where(bins == tail.edge, tail.part, bins < tail.edge)
        self._beyond.add(np.zeros_like(bins), weight * share, gap, losses)
        near = (bins >= tail.near[0]) & (bins <= tail.near[1])
        group = np.sign(gap).astype(np.int64) + 1
        on_atom = np.isin(bins, tail.atoms)
        group[on_atom] = _SIDES + np.searchsorted(tail.atoms, bins[on_atom])
        self._near.add(group, weight * near, gap, losses)

    def figures(self, paths: int, most: Floats, most_of_others: Floats) -> Floats:
        tail, beyond, tail_paths = self._tail, self._beyond, paths * self._tail.chance
        var, var_se, near_paths = self._parts_of_var()
        excess = beyond.losses[0] - var * beyond.weights[0]
        es = (var + excess / tail_paths).clip(0)
        squares = beyond.residual_squares(var, np.zeros_like(var))[0]
        es_se = np.sqrt((squares - excess**2 / paths).clip(0)) / tail_paths
        # The paths at the tail's edge are split as the VaR is, and their number is uncertain too.
        es_se = np.hypot(es_se, var_se * 2 * tail.chance_se / tail.chance)

        shortfall = (var - (tail.var - most_of_others).clip(0)).clip(0)
        weight = max(self._unseen_weight, self._near.usual_weight)
        unseen_near = np.maximum(shortfall, np.minimum(most, tail.var) - var) * weight / near_paths
        unseen_beyond = np.maximum(shortfall, most - var) * weight / tail_paths
        return np.array([var, np.maximum(var_se, unseen_near), es, np.hypot(es_se, unseen_beyond)])

    def _parts_of_var(self) -> tuple[Floats, Floats, float]:
        """Return the parts, their errors, and the weight of the paths that they come from."""
        near = self._near
        above, below = near.gaps > 0, near.gaps < 0
        up, down = near.gaps[above].sum(), -near.gaps[below].sum()
        kept = np.ones(len(near.gaps))
        kept[above], kept[below] = min(up, down) / (up or 1), min(up, down) / (down or 1)
        mass = np.sum(kept * near.weights)
        parts = np.sum(kept[:, None] * near.losses, axis=0) / mass

        slope = near.slope()
        squares = np.sum(kept[:, None] ** 2 * near.residual_squares(parts, slope), axis=0)
        # The true VaR may be another loss, and another atom may be made up quite differently.
        atoms = near.losses[_SIDES:] / near.weights[_SIDES:, None]
        jump = abs(atoms - parts).max(axis=0, initial=0) / 2
        drift = np.maximum(abs(slope) * self._tail.var_se, jump)
        return parts, np.hypot(np.sqrt(squares) / mass, drift), mass


class _Moments:
    """Sums by group of paths, which have weights w, gaps d to the VaR, and losses x by name."""

    def __init__(self, groups: int, names: int) -> None:
        # Of w, wd, w², w²d and w²d²; and of wx, w²x, w²dx and w²x².
        self._paths, self._names = np.zeros((groups, 5)), np.zeros((groups, 4, names))
        self.weights, self.gaps = self._paths.T[:2]
        self.losses = self._names[:, 0]

    def add(self, group: Ints, weight: Floats, gap: Floats, losses: Floats) -> None:
        _add_moments(group, weight, gap, losses, self._paths, self._names)

    @property
    def usual_weight(self) -> float:
        return float(self._paths[:, 2].sum() / self.weights.sum())

    def slope(self) -> Floats:
        """Return how fast each name's loss rises with the total, across the VaR."""
        sides = np.array([self.gaps <= 0, self.gaps >= 0])
        shares = sides / np.sum(sides * self.weights, axis=1, keepdims=True)
        rise = shares[1] - shares[0]
        run = np.sum(rise * self.gaps)
        return np.asarray(np.sum(rise[:, None] * self.losses, axis=0) / (run or 1))

    def residual_squares(self, level: Floats, slope: Floats) -> Floats:
        """Return the sum of w² (x - level - slope d)², as groups by names."""
        _, _, one, d, dd = self._paths.T[:, :, None]
        _, x, dx, xx = self._names.swapaxes(0, 1)
        line = level**2 * one + 2 * level * slope * d + slope**2 * dd
        return np.asarray(xx - 2 * (level * x + slope * dx) + line).clip(0)


@kernel
def _raise_maxima(total: Floats, losses: Floats, most: Floats) -> None:
    for path in range(len(total)):
        for name in range(losses.shape[1]):
            most[0, name] = max(most[0, name], losses[path, name])
            most[1, name] = max(most[1, name], total[path] - losses[path, name])


@kernel
def _add_moments(
    group: Ints, weight: Floats, gap: Floats, losses: Floats, paths: Floats, names: Floats
) -> None:
    for path in range(len(weight)):
        w, wd = weight[path], weight[path] * gap[path]
        if w > 0:
            for place, term in enumerate((w, wd, w * w, w * wd, wd * wd)):
                paths[group[path], place] += term
            sums = names[group[path]]
            for name in range(losses.shape[1]):
                wx = w * losses[path, name]
                sums[0, name] += wx
                sums[1, name] += w * wx
                sums[2, name] += wd * wx
                sums[3, name] += wx * wx
