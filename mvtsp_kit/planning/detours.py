"""The cheapest way from each city to each other, when extra stops at `via` cities are allowed."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..model import CostMatrix
from ..model.costs import integers
from ..model.machine import require_room
from ..runtime.control import Control, Stopped

_QUICK_STEPS = 5 * 10**7  # so many are always made, since a plan may need them


class Detours:
    """Floyd and Warshall's algorithm, with only the `via` cities as inner stops.

    Costs are whole, at the scale of the matrix. On the diagonal is the cheapest round trip with
    at least one inner stop, which is the way to break a run without making another product.
    If `control` ends the work early, every way is still a real one, but not `are_cheapest`.
    """

    def __init__(self, matrix: CostMatrix, via: Sequence[int], control: Control) -> None:
        n = len(matrix)
        require_room(n, 60)  # with the reduced instance
        self.allowed = matrix.allowed & ~np.eye(n, dtype=bool)
        self.costs = matrix.scaled * self.allowed
        self._next = np.tile(np.arange(n), (n, 1))
        self.are_cheapest = False
        with suppress(Stopped):
            if via:
                self._shorten(via, control)
            self.are_cheapest = True

    def _shorten(self, via: Sequence[int], control: Control) -> None:
        """Costs between the cities in use are 0 or more. Others are never looked at."""
        never = len(self.costs) * max(0, int(self.costs.max())) + 1
        narrow = np.min_scalar_type(-2 * never - 1)  # which is several times as fast
        costs = np.maximum(self.costs, 0).astype(narrow)
        costs[~self.allowed] = never
        try:
            for done, stop in enumerate(via):
                if done * costs.size > _QUICK_STEPS:
                    control.report("detours", done, len(via))
                through = costs[:, [stop]] + costs[stop]
                better = np.flatnonzero(through < costs)
                costs.flat[better] = through.flat[better]
                self._next.flat[better] = self._next[better // len(costs), stop]
        finally:
            self.allowed = costs < never
            self.costs = integers(costs * self.allowed)

    def cost(self, origin: int, target: int) -> int | None:
        return int(self.costs[origin, target]) if self.allowed[origin, target] else None

    def inner_stops(self, origin: int, target: int) -> list[int]:
        stops = [int(self._next[origin, target])]
        while stops[-1] != target:
            stops.append(int(self._next[stops[-1], target]))
        return stops[:-1]
