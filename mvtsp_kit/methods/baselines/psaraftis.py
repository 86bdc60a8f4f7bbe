"""Psaraftis' dynamic program over the visits still owed, rebuilt from the paper's account of it."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled
from ...model.arcs import Arcs
from ...model.costs import Integers
from ...runtime import fitted
from ...runtime.ceilings import Prices, duration, priced
from ...runtime.run import Run
from ...runtime.task import OPTIMAL, Estimate, Guarantee, Task

_SLICE_SECONDS = 0.002  # short enough for a stop even while the loop runs as plain Python


def estimate(task: Task) -> Estimate:
    return WaysBack.estimate(priced(task, terms=2), task.outdegree.tolist())


def solve(task: Task, run: Run) -> Guarantee:
    """Find an optimal tour in O*(∏(k+1)) time and space; `stats` counts the states.

    With one visit to each city this is the algorithm of Bellman, Held and Karp. It is a baseline:
    it takes no kernel, so its work grows with the visits.
    """
    visits, prices = task.outdegree.tolist(), priced(task, terms=2)
    table = WaysBack(prices, visits, run)
    if table.cost(visits) < prices.ceiling:
        run.offer(table.tour(visits))
    return OPTIMAL


class _Digits(NamedTuple):
    """For each city: its most visits, and the number of values and the weight of its digit."""

    most: Integers
    radices: Integers
    places: Integers


class WaysBack:
    """The cheapest way back to city 0, from each city and with any visits up to `most` owed.

    A row's number has the owed visits as its digits, in a mixed radix.
    """

    def __init__(self, prices: Prices, most: Sequence[int], run: Run) -> None:
        radices = _radices(most)
        self._prices, self._run = prices, run
        self._places = [math.prod(radices[:city]) for city in range(len(most))]
        self._values = np.empty((math.prod(radices), len(most)), dtype=prices.costs.dtype)
        fill, rows = prices.runnable(_fill), len(self._values)
        digits = _Digits(np.array(most), np.array(radices), np.array(self._places))
        step = math.ceil(_SLICE_SECONDS / _row_seconds(prices))
        for row in range(0, rows, step):
            run.report("states", row, rows)
            run.stats["states"] += fill(
                prices.costs, prices.ceiling, digits, self._values, row, min(rows, row + step)
            )

    @staticmethod
    def estimate(prices: Prices, most: Sequence[int]) -> Estimate:
        rows, n = math.prod(_radices(most)), len(most)
        # A city that is owed all its visits has not been reached, so it has no state.
        states = rows + sum(rows // (k + 1) * k for k in most[1:])
        seconds = duration(rows, _row_seconds(prices)) + duration(
            sum(most), fitted.PSARAFTIS_TRACE_SECONDS * n
        )
        return Estimate(states, "states", seconds, rows * n * prices.bytes_each)

    def cost(self, visits: Sequence[int]) -> int:
        """Return the cost of the best tour with these visits, or the ceiling if there is none."""
        return int(self._values.item(self._first_row(visits), 0))

    def tour(self, visits: Sequence[int]) -> Arcs:
        """Return the moves of the best tour with these visits."""
        moves: Counter[tuple[int, int]] = Counter()
        here, row, owed = 0, self._first_row(visits), [visits[0] - 1, *visits[1:]]
        cost, value = self._prices.costs.item, self._values.item
        while row:
            self._run.check()
            _, city = min(
                (cost(here, city) + value(row - place, city), city)
                for city, place in enumerate(self._places)
                if owed[city]
            )
            moves[here, city] += 1
            owed[city] -= 1
            here, row = city, row - self._places[city]
        moves[here, 0] += 1
        return dict(moves)

    def _first_row(self, visits: Sequence[int]) -> int:
        return sum(k * place for k, place in zip(visits, self._places, strict=True)) - 1


def _radices(most: Sequence[int]) -> list[int]:
    """Count the values of each digit. The tour begins with one of the visits to city 0."""
    return [most[0], *(k + 1 for k in most[1:])]


def _row_seconds(prices: Prices) -> float:
    steps = (len(prices.costs) + fitted.PSARAFTIS_ROW_OVERHEAD) ** 2
    return steps * fitted.PSARAFTIS_STEP_SECONDS * prices.slowdown


@compiled
def _fill(
    costs: Integers, ceiling: int, digits: _Digits, values: Integers, start: int, stop: int
) -> int:
    """Fill some rows from the earlier ones, and count their states."""
    most, radices, places = digits
    n, states = len(costs), 0
    owed, targets, rests = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, costs.dtype)
    for city in range(n):
        owed[city] = start // places[city] % radices[city]
    for row in range(start, stop):
        choices = 0
        for city in range(n):
            if owed[city]:
                targets[choices], rests[choices] = city, values[row - places[city], city]
                choices += 1
        for here in range(n):
            if owed[here] < most[here]:
                best = ceiling if row else costs[here, 0]
                for choice in range(choices):
                    best = min(best, costs[here, targets[choice]] + rests[choice])
                values[row, here] = best
                states += 1
        for city in range(n):
            owed[city] += 1
            if owed[city] < radices[city]:
                break
            owed[city] = 0
    return states
