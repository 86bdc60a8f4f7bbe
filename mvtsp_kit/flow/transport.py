"""The transportation problem with its duals (Observation 3.3), by shortest augmenting paths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit.dispatch import compiled, compiled_inner
from ..model.arcs import Arcs
from ..model.costs import Integers, Mask, integers

SHIPPED = -1
PAUSED = -2
_STEPS_PER_SLICE = 5 * 10**7
_SOURCE, _UNREACHED = -1, -2  # in place of the column by which a row is reached


@dataclass(frozen=True, eq=False)
class Transport:
    """A cheapest flow, and duals that prove it.

    `costs[i, j] - row_duals[i] - column_duals[j]` is 0 on its arcs and 0 or more on allowed ones.
    """

    arcs: Arcs
    cost: int
    row_duals: Integers
    column_duals: Integers

    def reduced_costs(self, costs: Integers) -> Integers:
        reduced: Integers = costs - self.row_duals[:, None] - self.column_duals
        return reduced


@dataclass(frozen=True)
class Shortage:
    """The proof that no flow exists: these rows supply more than all their columns can take."""

    rows: list[int]
    columns: list[int]


class Routes(NamedTuple):
    """The arcs from rows to columns, and duals that leave no allowed one a negative cost."""

    costs: Integers
    allowed: Mask
    row_duals: Integers
    column_duals: Integers


class Shipments(NamedTuple):
    """What is left to ship and to receive, and what is on its way."""

    supply: Integers
    demand: Integers
    flow: Integers


class _Search(NamedTuple):
    """The arrays of a search for a shortest path.

    `feeds[column, row]` says that the row ships to the column, and `wanting` that a column has
    demand left. A column is reached from the row `came_from`, and a row backwards from the column
    `left_by`. `order` lists the columns: scanned ones, those at the current distance, the rest.
    """

    feeds: Mask
    wanting: Mask
    came_from: NDArray[np.int64]
    left_by: NDArray[np.int64]
    distance: Integers
    order: NDArray[np.int64]


def transport(
    costs: Integers,
    allowed: Mask,
    supply: Sequence[int] | Integers,
    demand: Sequence[int] | Integers,
    check: Callable[[], None] = lambda: None,
) -> Transport | Shortage:
    """Ship all supply from the rows to the columns at least cost. The totals must be equal.

    It is exact for numbers of any size. Costs too long for 64 bits are solved by their leading
    bits, again and again, on what the duals so far leave over. `check` is called between
    slices of a long run, and may raise.
    """
    nodes = sum(costs.shape)
    spare_bits = 59 - nodes.bit_length()  # a path adds up one cost for each node
    left = integers(costs, 2**spare_bits)
    row_duals, column_duals = (np.zeros(size, dtype=left.dtype) for size in costs.shape)
    while True:
        shift = max(0, max(int(left.max()), -int(left.min())).bit_length() - spare_bits)
        result = _transport_int64(integers(left >> shift), allowed, supply, demand, check)
        if isinstance(result, Shortage):
            return result
        arcs, rows, columns = result
        rows, columns = (duals.astype(left.dtype) << shift for duals in (rows, columns))
        row_duals, column_duals = row_duals + rows, column_duals + columns
        if not shift:
            cost = sum(costs.item(arc) * copies for arc, copies in arcs.items())
            return Transport(arcs, cost, row_duals, column_duals)
        # The flow's own arcs have less than 2^shift left, so no cycle pays for one above this cap.
        left = np.minimum(left - rows[:, None] - columns, nodes << shift) * allowed


def _transport_int64(
    costs: Integers, allowed: Mask, supply: Any, demand: Any, check: Callable[[], None]
) -> tuple[Arcs, Integers, Integers] | Shortage:
    amounts = integers(np.array([*map(int, supply), *map(int, demand)], dtype=object))
    to_ship, to_take = amounts[: len(costs)], amounts[len(costs) :]
    flow = np.zeros(costs.shape, dtype=amounts.dtype)
    columns = np.where(allowed, costs, costs.max()).min(axis=0)
    rows = np.where(allowed, costs - columns, costs.max() - columns.min()).min(axis=1)
    # Big amounts stay in Python; the searches see only where they are zero, and stay compiled.
    router = route.py_func if amounts.dtype == object else route  # type: ignore[attr-defined]
    scans = 1 + _STEPS_PER_SLICE // len(columns)
    routes, shipments = Routes(costs, allowed, rows, columns), Shipments(to_ship, to_take, flow)
    while (stuck := router(routes, shipments, scans)) == PAUSED:
        check()
    if stuck != SHIPPED:
        return _shortage(allowed, flow > 0, stuck)
    tails, heads = np.nonzero(flow)
    ends = zip(tails.tolist(), heads.tolist(), strict=True)
    return dict(zip(ends, flow[tails, heads].tolist(), strict=True)), rows, columns


def _shortage(allowed: Mask, used: Mask, stuck: int) -> Shortage:
    rows = np.arange(len(allowed)) == stuck
    while True:
        columns = allowed[rows].any(axis=0)
        grown = rows | used[:, columns].any(axis=1)
        if np.array_equal(grown, rows):
            return Shortage(np.flatnonzero(rows).tolist(), np.flatnonzero(columns).tolist())
        rows = grown


@compiled
def route(routes: Routes, shipments: Shipments, scans: int) -> int:
    """Ship what is left in `supply` to what is left in `demand`, updating all arrays in place.

    On entry and on return, reduced costs are 0 or more on allowed arcs and 0 wherever `flow` is
    positive; any such state is a warm start. Returns SHIPPED, or PAUSED after about `scans`
    scans of a row (a negative number never pauses), or a row whose supply cannot be shipped.
    """
    supply, demand, flow = shipments
    height, width = flow.shape
    feeds = np.empty((width, height), np.bool_)
    wanting = np.empty(width, np.bool_)
    for column in range(width):
        wanting[column] = demand[column] > 0
        for row in range(height):
            feeds[column, row] = flow[row, column] > 0
    came_from = np.empty(width, np.int64)
    left_by = np.empty(height, np.int64)
    distance = np.empty(width, routes.costs.dtype)
    search = _Search(feeds, wanting, came_from, left_by, distance, np.empty(width, np.int64))
    scanned = 0
    for source in range(height):
        while supply[source] > 0:
            if 0 <= scans <= scanned:
                return PAUSED
            sink = _nearest_sink(routes, search, source)
            if sink < 0:
                return source
            scanned += int(np.count_nonzero(left_by != _UNREACHED)) if scans > 0 else 0
            amount = min(supply[source], demand[sink])
            row = came_from[sink]
            while row != source:
                amount = min(amount, flow[row, left_by[row]])
                row = came_from[left_by[row]]
            supply[source] -= amount
            demand[sink] -= amount
            wanting[sink] = demand[sink] > 0
            column = sink
            while column >= 0:
                row = came_from[column]
                flow[row, column] += amount
                feeds[column, row] = True
                column = left_by[row]
                if column >= 0:
                    flow[row, column] -= amount
                    feeds[column, row] = flow[row, column] > 0
    return SHIPPED


@compiled_inner
def _nearest_sink(routes: Routes, search: _Search, source: int) -> int:
    """Run Dijkstra's search to a column that wants more, and make its path cost 0; or give -1.

    Ties are scanned first in, first out, so the number of paths does not grow with the amounts.
    """
    costs, allowed, row_duals, column_duals = routes
    feeds, wanting, came_from, left_by, distance, order = search
    height, width = costs.shape
    for row in range(height):
        left_by[row] = _UNREACHED
    left_by[source] = _SOURCE
    for column in range(width):
        order[column] = column
        came_from[column] = source if allowed[source, column] else -1
        distance[column] = costs[source, column] - row_duals[source] - column_duals[column]
    scanned, near, sink = 0, 0, -1
    reach = distance[0]
    while sink < 0:
        if scanned == near:
            for place in range(scanned, width):
                column = order[place]
                if came_from[column] >= 0 and (near == scanned or distance[column] <= reach):
                    if near == scanned or distance[column] < reach:
                        near, reach, sink = scanned, distance[column], -1
                    order[place], order[near] = order[near], column
                    near += 1
                    if sink < 0 and wanting[column]:
                        sink = column
            if scanned == near:
                return -1
            continue
        through = order[scanned]
        scanned += 1
        for row in range(height):
            if feeds[through, row] and left_by[row] == _UNREACHED and sink < 0:
                left_by[row] = through
                base = reach - row_duals[row]
                for place in range(near, width):
                    column = order[place]
                    length = base + costs[row, column] - column_duals[column]
                    shorter = length < distance[column] or came_from[column] < 0
                    if shorter and allowed[row, column]:
                        distance[column], came_from[column] = length, row
                        if length == reach:
                            order[place], order[near] = order[near], column
                            near += 1
                            if wanting[column]:
                                sink = column
                                break
    row_duals[source] += reach
    for row in range(height):
        if left_by[row] >= 0:
            row_duals[row] += reach - distance[left_by[row]]
    for place in range(scanned):
        column_duals[order[place]] -= reach - distance[order[place]]
    return sink
