"""Theorem 1.3: the cheapest tree for every outdegree sequence, each completed by a flow.

`paper.dp` is the version to read.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from ...flow.transport import Transport, transport
from ...model.arcs import added
from ...model.costs import Integers
from ...runtime import fitted
from ...runtime.ceilings import Prices, duration, priced, total_moves
from ...runtime.run import Run
from ...runtime.task import OPTIMAL, Estimate, Guarantee, Task
from .ranked import TreeTable, count_states, count_vectors

_COUNTED_CITIES = 64
_KEPT_BOUNDS = 128


def estimate(task: Task) -> Estimate:
    prices, room = _prices(task), _most_children(task)
    room[task.root or 0] -= 1
    parents = [most for most in room if most > 0]
    *_, vectors = count_vectors(parents[:_COUNTED_CITIES], task.n - 1)
    # Each further parent about doubles a count that is far out of reach already, or more.
    states = sum(count_states(vectors)) << max(0, len(parents) - _COUNTED_CITIES)
    slowdown = fitted.DP_BIG_SLOWDOWN if prices.big else 1
    seconds = duration(states * task.n, fitted.DP_STATE_SECONDS * slowdown)
    if task.literal:
        seconds += duration(vectors[-1] * task.n, fitted.DP_FLOW_SECONDS)
    return Estimate(states, "states", seconds, states * prices.bytes_each + fitted.DP_WORKING_BYTES)


def solve(task: Task, run: Run) -> Guarantee:
    """Find an optimal solution that holds an outbranching, in O*(4^n) time and space.

    Algorithm 1 has C(2n - 1, n - 2) states of 8 bytes each, which is 2 GB at n = 16. `literal`
    visits them all, and poses a flow problem for every sequence. Otherwise no city gets more
    children than it has moves, so that single visits leave O*(2^n) states, and dual bounds rule
    out most flows. `stats` counts states, sequences and flows.
    """
    prices, root, most = _prices(task), task.root or 0, _most_children(task)
    if not most[root]:
        return OPTIMAL
    table, completions = TreeTable(prices, root, most, run), _Completions(task, prices, run)
    best = prices.ceiling
    for first, degrees, trees in table.sequences():
        run.report("flows", first, len(table))
        run.stats["sequences"] += len(trees)
        waiting = np.arange(len(trees))
        if not task.literal:
            waiting = completions.promising(degrees, trees, waiting, best)
        while len(waiting):
            row, waiting = waiting[0], waiting[1:]
            flow = completions.solve(degrees[row])
            if flow and trees.item(row) + flow.cost < best:
                best, tree = trees.item(row) + flow.cost, table.tree(first + row, degrees[row])
                run.offer(added(dict.fromkeys(tree, 1), flow.arcs))
            if not task.literal:
                waiting = completions.promising(degrees, trees, waiting, best)
    return OPTIMAL


class _Completions:
    """The flows that complete trees, and the bounds that their duals give.

    Only the supplies differ from one sequence δ to the next, so duals (a, b) that are feasible
    for one are feasible for all, and show that δ's flow costs a·(Out - δ) + b·In' or more.
    """

    def __init__(self, task: Task, prices: Prices, run: Run) -> None:
        demand = task.indegree - (np.arange(task.n) != (task.root or 0))
        self._heads = np.flatnonzero(demand) if demand.any() else np.arange(task.n)
        self._costs, self._demand = prices.costs[:, self._heads], demand[self._heads]
        # Forbidden moves cost the ceiling, so that a hopeless sequence yields duals as well.
        self._everywhere = np.ones(self._costs.shape, dtype=bool)
        self._outdegree, self._run = task.outdegree, run
        self._bounds: deque[tuple[int, Integers]] = deque(maxlen=_KEPT_BOUNDS)

    def solve(self, degrees: Integers) -> Transport | None:
        """Return the cheapest completion, or None if the tree takes more than there is."""
        self._run.check()
        self._run.stats["flows"] += 1
        supply = self._outdegree - degrees
        if min(supply.min(), self._demand.min()) < 0:
            return None
        flow = transport(self._costs, self._everywhere, supply, self._demand, self._run.check)
        assert isinstance(flow, Transport)
        # The highest feasible row duals give the best bound; they differ by a ceiling at most.
        rows = (self._costs - flow.column_duals).min(axis=1)
        rows = (rows - rows.min()).astype(self._costs.dtype)
        self._bounds.appendleft((flow.cost + int(degrees @ rows), rows))
        arcs = {(tail, self._heads.item(column)): m for (tail, column), m in flow.arcs.items()}
        return replace(flow, arcs=arcs)

    def promising(self, degrees: Integers, trees: Integers, rows: Integers, best: int) -> Integers:
        """Return those of the `rows` that may still beat `best`, the lowest bound first."""
        rows = rows[trees[rows] < best]
        bounds = trees[rows]
        for constant, duals in self._bounds:
            if not len(rows):
                break
            self._run.check()
            bounds = np.maximum(bounds, trees[rows] + constant - degrees[rows] @ duals)
            rows, bounds = rows[bounds < best], bounds[bounds < best]
        return rows[np.argsort(bounds, kind="stable")]


def _prices(task: Task) -> Prices:
    return priced(task, terms=4 * total_moves(task) + task.n)


def _most_children(task: Task) -> list[int]:
    if task.literal:
        return [task.n - 1] * task.n
    to_children = task.allowed & ~np.eye(task.n, dtype=bool)
    to_children[:, task.root or 0] = False
    return list(np.minimum(task.outdegree, to_children.sum(axis=1)).tolist())
