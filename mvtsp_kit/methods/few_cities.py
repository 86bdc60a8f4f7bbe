"""Branching on flows alone, which settles a few cities before a linear program is even built.

A tour leaves every set S of groups. So if the cheapest flow has a piece S, one unit of some row
of S must go outside. Each branch picks that row, moves the unit to a new row that can reach only
the outside, and bars the rows that earlier branches picked from leaving S.
"""

from typing import NamedTuple

import numpy as np

from .._jit.dispatch import compiled, compiled_inner
from ..flow.transport import SHIPPED, Routes, Shipments, route
from ..model.costs import Integers, Mask
from ..runtime.run import Run
from ..runtime.task import Task

MOST_CITIES = 12
MOST_NODES = 600  # about what the first linear programs cost

_LEVELS = 32


class _Problem(NamedTuple):
    costs: Integers
    allowed: Mask
    outdegree: Integers
    indegree: Integers
    groups: Integers


class _Path(NamedTuple):
    """The nodes from the root down. That at depth d has n + d rows, each a part of its `owner`."""

    owner: Integers
    costs: Integers
    allowed: Mask
    flows: Integers
    row_duals: Integers
    column_duals: Integers
    pieces: Mask
    supply: Integers
    demand: Integers


def settle(task: Task, run: Run) -> bool:
    """Give the run an optimum, or show that it has one. Return False if that takes too long."""
    if task.n > MOST_CITIES or not run.problem.balanced or task.ceiling >= 2**50:
        return False
    if task.costs.dtype == object:
        return False
    best = np.zeros((task.n, task.n), np.int64)
    problem = task.costs, task.allowed, task.outdegree, task.indegree, task.groups
    nodes = _search(_Problem(*problem), min(run.upper, task.ceiling), MOST_NODES, best)
    run.stats["nodes"] += abs(nodes)
    if best.any():
        tails, heads = best.nonzero()
        run.offer(
            dict(zip(zip(tails, heads, strict=True), best[tails, heads].tolist(), strict=True))
        )
    return nodes > 0


@compiled
def _search(problem: _Problem, upper: int, most_nodes: int, best: Integers) -> int:
    """Put any solution below `upper` into `best`. Return the nodes, negated if it gave up."""
    n = len(problem.costs)
    height = n + _LEVELS
    path = _Path(
        np.arange(height),
        np.zeros((height, n), np.int64),
        np.empty((_LEVELS, height, n), np.bool_),
        np.empty((_LEVELS, height, n), np.int64),
        np.zeros((_LEVELS, height), np.int64),
        np.zeros((_LEVELS, n), np.int64),
        np.zeros((_LEVELS, n), np.bool_),
        np.zeros(height, np.int64),
        problem.indegree.copy(),
    )
    for u in range(n):
        path.supply[u] = problem.outdegree[u]
        for v in range(n):
            path.costs[u, v], path.allowed[0, u, v] = problem.costs[u, v], problem.allowed[u, v]
            path.flows[0, u, v] = 0
    depth, picked = 0, np.zeros(_LEVELS, np.int64)
    for nodes in range(1, most_nodes + 1):
        cost = _ship(path, depth, upper)
        if cost < upper and _mark_smallest_piece(path, depth, problem.groups) == n:
            upper = cost
            best[:] = 0
            for row in range(n + depth):
                for v in range(n):
                    best[path.owner[row], v] += path.flows[depth, row, v]
        picked[depth] = -1 if cost < upper else n + depth
        while not _descend(path, depth, picked):
            if depth == 0:
                return nodes
            depth -= 1
        depth += 1
        if depth == _LEVELS - 1:
            return -nodes
    return -most_nodes


@compiled
def _ship(path: _Path, depth: int, upper: int) -> int:
    """Mend a node's flow, and return its cost, or `upper` if it has none."""
    rows = len(path.demand) + depth
    duals, flow = path.row_duals[depth][:rows], path.flows[depth][:rows]
    routes = Routes(path.costs[:rows], path.allowed[depth][:rows], duals, path.column_duals[depth])
    if route(routes, Shipments(path.supply[:rows], path.demand, flow), -1) != SHIPPED:
        return upper
    cost = 0
    for row in range(rows):
        for v in range(len(path.demand)):
            cost += path.costs[row, v] * flow[row, v]
    return cost


@compiled
def _mark_smallest_piece(path: _Path, depth: int, groups: Integers) -> int:
    n, piece = len(groups), groups.copy()
    for row in range(n + depth):
        for v in range(n):
            kept, merged = piece[path.owner[row]], piece[v]
            if path.flows[depth, row, v] and kept != merged:
                for u in range(n):
                    piece[u] = kept if piece[u] == merged else piece[u]
    least, smallest = n + 1, 0
    for v in range(n):
        size = 0
        for u in range(n):
            size += 1 if piece[u] == piece[v] else 0
        if size < least:
            least, smallest = size, piece[v]
    for v in range(n):
        path.pieces[depth, v] = piece[v] == smallest
    return least


@compiled_inner
def _descend(path: _Path, depth: int, picked: Integers) -> bool:
    """Set up a node's next child, in which the next row of its piece sends a unit outside."""
    owner, costs, allowed, flows, row_duals, column_duals, pieces, supply, demand = path
    n, chosen, head = len(demand), picked[depth], -1
    new = n + depth
    while head < 0:
        chosen += 1
        if chosen >= new:
            return False
        for v in range(n):
            head = v if flows[depth, chosen, v] and pieces[depth, owner[chosen]] else head
    picked[depth], owner[new] = chosen, owner[chosen]
    for v in range(n):
        demand[v], column_duals[depth + 1, v] = 0, column_duals[depth, v]
        costs[new, v], flows[depth + 1, new, v] = costs[chosen, v], 0
        allowed[depth + 1, new, v] = allowed[depth, chosen, v] and not pieces[depth, v]
    for row in range(new):
        supply[row], row_duals[depth + 1, row] = 0, row_duals[depth, row]
        stays = row < chosen and pieces[depth, owner[row]]
        for v in range(n):
            flows[depth + 1, row, v] = flows[depth, row, v]
            allowed[depth + 1, row, v] = allowed[depth, row, v] and (pieces[depth, v] or not stays)
    flows[depth + 1, chosen, head] -= 1
    supply[new], demand[head], row_duals[depth + 1, new] = 1, 1, row_duals[depth, chosen]
    return True
