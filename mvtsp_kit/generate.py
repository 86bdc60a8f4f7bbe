"""Seeded random instances. Visit counts are uniform from max(1, max_visits // 4) to max_visits."""

import random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .model import CostMatrix, InputError, Instance, LimitError, Origin
from .model.costs import integers
from .model.machine import require_room
from .model.numbers import count

__all__ = ["changeover", "metric", "metric_closure", "plane", "uniform"]

_MAX_CITIES = 10_000
_BYTES_PER_MOVE = 44  # at the peak
_MAX_COST = 2**53  # the formulas are evaluated in doubles


def uniform(n: int, max_visits: int, *, max_cost: int = 1000, seed: int | None = None) -> Instance:
    """Make each cost, repeats included, a uniform whole number from 1 to `max_cost`."""
    draws = _Draws(n, max_visits, max_cost, seed)
    return draws.instance(1 + np.floor(draws.top * draws.unit(draws.n, draws.n)))


def changeover(
    n: int, max_visits: int, *, max_cost: int = 1000, seed: int | None = None
) -> Instance:
    """Make products in max(2, n // 5) families, each with a shade s between 0 and 1.

    Repeats are free, and i → j costs ⌊max_cost · (0.05 + 0.4·[families differ] +
    0.35·max(0, s_i − s_j) + 0.2·noise)⌋. This is the hard family: its relaxation is all loops.
    """
    draws = _Draws(n, max_visits, max_cost, seed)
    family = np.floor(max(2, draws.n // 5) * draws.unit(draws.n, 1))
    shade = draws.unit(draws.n, 1)
    share = 0.05 + 0.4 * (family != family.T) + 0.35 * np.maximum(0, shade - shade.T)
    costs = np.floor(draws.top * (share + 0.2 * draws.unit(draws.n, draws.n)))
    np.fill_diagonal(costs, 0)
    return draws.instance(costs)


def plane(n: int, max_visits: int, *, max_cost: int = 1000, seed: int | None = None) -> Instance:
    """Make rounded distances between points in a square of side 0.7·max_cost.

    Repeats are forbidden, so with very few cities there may be no tour.
    """
    draws = _Draws(n, max_visits, max_cost, seed)
    x, y = (0.7 * draws.top * draws.unit(draws.n, 1) for _ in "xy")
    distances = np.sqrt((x - x.T) ** 2 + (y - y.T) ** 2)
    return draws.instance(np.floor(distances + 0.5), repeats=False)


def metric(n: int, max_visits: int, *, max_cost: int = 1000, seed: int | None = None) -> Instance:
    """Make symmetric costs that obey the triangle inequality, repeats included.

    They are distances as in `plane`, rounded up, plus 1. A repeat costs from 1 up to the trip to
    the nearest city and back, so every visit has a price, and the optimum depends on the counts.
    """
    draws = _Draws(n, max_visits, max_cost, seed)
    x, y = (0.7 * draws.top * draws.unit(draws.n, 1) for _ in "xy")
    costs = np.minimum(np.ceil(np.sqrt((x - x.T) ** 2 + (y - y.T) ** 2)) + 1, draws.top)
    np.fill_diagonal(costs, draws.top)
    dearest = np.minimum(2 * costs.min(axis=1), draws.top)
    np.fill_diagonal(costs, 1 + np.floor(dearest * draws.unit(1, draws.n)[0]))
    return draws.instance(costs)


def metric_closure(instance: Instance, *, symmetric: bool = False) -> Instance:
    """Let each move, and each repeat, cost as little as the cheapest way by other cities.

    The result obeys the triangle inequality. With `symmetric`, each move first costs the less of
    its two directions; otherwise the result is symmetric only if the instance is.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"an Instance is needed, not {type(instance).__name__}")
    matrix = instance.matrix
    costs, allowed = integers(matrix.scaled, 2**61 // instance.n), matrix.allowed
    if symmetric:
        costs = np.where(allowed.T & (~allowed | (costs > costs.T)), costs.T, costs)
        allowed = allowed | allowed.T
    for v in range(instance.n):
        if costs[v, v] < 0:
            raise InputError(f"a round trip from {instance.labels[v]} has a negative cost")
        way, possible = costs[:, [v]] + costs[[v], :], allowed[:, [v]] & allowed[[v], :]
        costs = np.where(possible & (~allowed | (way < costs)), way, costs)
        allowed = allowed | possible
    closure = CostMatrix(costs, allowed, matrix.scale, Origin(unit=matrix.origin.unit))
    ends: dict[str, Any] = {"closed": instance.closed, "start": instance.start, "end": instance.end}
    return Instance(closure, instance.visits, labels=instance.labels, **ends)


class _Draws:
    """Checked arguments and the random numbers for one instance.

    Only `random.random` is used, whose stream Python keeps the same in every version, and the
    costs are drawn first, so that a seed gives the same costs whatever the visits.
    """

    def __init__(self, n: int, max_visits: int, max_cost: int, seed: int | None) -> None:
        given = {"n": n, "max_visits": max_visits, "max_cost": max_cost}
        for name, value in given.items():
            if not count(value, name):
                raise InputError(f"{name} must be 1 or more, not 0")
        self.n, self._most, self.top = (count(value, name) for name, value in given.items())
        if self.n > _MAX_CITIES:
            raise LimitError(f"n must be at most {_MAX_CITIES:,}")
        require_room(self.n, _BYTES_PER_MOVE)
        if self.top > _MAX_COST:
            raise InputError("max_cost must be at most 2**53")
        self._random = random.Random(None if seed is None else count(seed, "seed")).random

    def unit(self, rows: int, columns: int) -> NDArray[np.float64]:
        stream = iter(self._random, None)
        return np.fromiter(stream, dtype=np.float64, count=rows * columns).reshape(rows, columns)

    def _below(self, bound: int) -> int:
        words = bound.bit_length() // 53 + 2
        return sum(int(self._random() * 2**53) << 53 * word for word in range(words)) % bound

    def instance(self, costs: NDArray[np.float64], *, repeats: bool = True) -> Instance:
        least = max(1, self._most // 4)
        visits = [least + self._below(self._most - least + 1) for _ in range(self.n)]
        allowed = ~np.eye(self.n, dtype=bool) | repeats
        return Instance(CostMatrix(costs.astype(np.int64), allowed), visits)
