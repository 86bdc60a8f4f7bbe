"""The flow network of Algorithm 2, compiled; `paper.polyspace` has the plain version.

Cities get their layers one by one. While a city has none it keeps every arc that some layer
would give it, so each network on the way bounds all that follow, and its flow warms up theirs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..._jit.dispatch import compiled, compiled_inner
from ..._jit.halt import halted
from ...flow.transport import PAUSED, SHIPPED, Routes, Shipments, route
from ...model.costs import Integers, Mask
from ...runtime.jobs import Halt

NO_FLOW = -1
_QUICK_FLOW_CITIES = 50  # a larger flow pauses now and then, to look at `halt`
_SCANS_PER_PAUSE = 10_000


class FlowStack(NamedTuple):
    """A transportation problem with a row for each v^O, and columns for the v^I and the v^C.

    `heads` gives each column's city. The v^C come last, in the order of `outside`. A city's layer
    lies between `lowest` and `highest`, counted from 0, with the core on top. `flows` and the
    duals are stacks: level i belongs to the network in which i cities still lack a layer.
    """

    heads: Integers
    outside: Integers
    lowest: Integers
    highest: Integers
    costs: Integers
    allowed: Mask
    supply: Integers
    demand: Integers
    flows: Integers
    row_duals: Integers
    column_duals: Integers
    best_flow: Integers


class LayerSizes(NamedTuple):
    """Condition C5: no layer is smaller than the next, and the last has `least` cities or more.

    `sizes` counts the cities that each layer has so far.
    """

    sizes: Integers
    least: int


def empty_stack(
    entered: Integers, n: int, outside: int, levels: int, numbers: DTypeLike
) -> FlowStack:
    """Make room for networks with a v^I for each of the cities `entered`."""
    heads = np.concatenate([entered, np.zeros(outside, dtype=np.int64)])
    width = len(heads)
    return FlowStack(
        heads=heads,
        outside=heads[len(entered) :],
        lowest=np.zeros(n, np.int64),
        highest=np.zeros(n, np.int64),
        costs=np.zeros((n, width), numbers),
        allowed=np.ones((n, width), np.bool_),
        supply=np.zeros(n, numbers),
        demand=np.zeros(width, numbers),
        flows=np.zeros((levels, n, width), numbers),
        row_duals=np.zeros((levels, n), numbers),
        column_duals=np.zeros((levels, width), numbers),
        best_flow=np.zeros((n, width), numbers),
    )


@compiled
def first_flow(stack: FlowStack, costs: Integers, demand: Integers, halt: Halt) -> int:
    """Solve the network from nothing, once its cities, layers and supply are set."""
    n, width = stack.costs.shape
    first = width - len(stack.outside)
    for column in range(width):
        head = stack.heads[column]
        stack.demand[column] = demand[head] if column < first else 1
        stack.column_duals[-1, column] = 0
        for tail in range(n):
            stack.costs[tail, column] = costs[tail, head]
            stack.flows[-1, tail, column] = 0
            stack.allowed[tail, column] = column < first or (
                tail != head and stack.highest[tail] > stack.lowest[head]
            )
    for tail in range(n):
        stack.row_duals[-1, tail] = 0
        if stack.supply[tail] < 0:
            return NO_FLOW
    return _ship(stack, len(stack.flows) - 1, halt)


@compiled
def _ship(stack: FlowStack, level: int, halt: Halt) -> int:
    """Ship what is left of the supply, and return the cost of all the flow."""
    costs, flow, outcome = stack.costs, stack.flows[level], PAUSED
    scans = _SCANS_PER_PAUSE if len(costs) > _QUICK_FLOW_CITIES else -1
    routes = Routes(costs, stack.allowed, stack.row_duals[level], stack.column_duals[level])
    while outcome == PAUSED and not halted(halt):
        outcome = route(routes, Shipments(stack.supply, stack.demand, flow), scans)
    if outcome != SHIPPED:
        return NO_FLOW
    total = 0
    for tail in range(costs.shape[0]):
        for column in range(costs.shape[1]):
            total += flow[tail, column] * costs[tail, column]
    return total


@compiled_inner
def can_taper(layer_sizes: LayerSizes, left: int) -> bool:
    """Tell whether `left` more cities can make the layers meet C5."""
    sizes, least = layer_sizes
    for layer in range(len(sizes) - 1, -1, -1):
        least = max(least, sizes[layer])
        left -= least - sizes[layer]
    return left >= 0


@compiled
def best_layering(
    stack: FlowStack, cost: int, layer_sizes: LayerSizes, budget: int, prune: bool, halt: Halt
) -> tuple[int, int]:
    """Try all layers for the last cities, starting from the `first_flow` and its `cost`.

    Returns the least cost under `budget`, whose flow is then in `best_flow`, or else `budget`; and
    the number of flow problems: those solved if `prune`, and else those posed.
    """
    top = len(stack.flows) - 1
    costs, layer_at = np.empty(top + 1, stack.costs.dtype), np.empty(top + 1, np.int64)
    level, problems, costs[top] = top, 0, cost
    while not halted(halt):
        promising = NO_FLOW < costs[level] < budget
        if level == 0:
            if not prune:
                problems += 1
            if promising:
                budget = costs[level]
                _copy(stack.flows[level], stack.best_flow)
        elif promising or not prune:
            level -= 1
            layer_at[level] = -1
        while level < top and not _next_layer(stack, layer_at, level, layer_sizes):
            level += 1
        if level == top:
            break
        costs[level] = costs[level + 1]
        if costs[level] != NO_FLOW:
            rise = _drop_closed_arcs(stack, level)
            if prune and rise >= 0 and costs[level] + rise >= budget:
                costs[level] = NO_FLOW
            elif rise >= 0:
                costs[level] = _ship(stack, level, halt)
                if prune:
                    problems += 1
    return budget, problems


@compiled_inner
def _next_layer(stack: FlowStack, layer_at: Integers, level: int, layer_sizes: LayerSizes) -> bool:
    """Move a level's city to the next layer that C5 permits, or else out of all layers.

    Then open and close its arcs to match.
    """
    sizes, layer, found = layer_sizes.sizes, layer_at[level], False
    while not found and layer < len(sizes):
        if layer >= 0:
            sizes[layer] -= 1
        layer += 1
        if layer < len(sizes):
            sizes[layer] += 1
            found = can_taper(layer_sizes, level)
    layer_at[level] = layer
    lowest, highest = (layer, layer) if found else (0, len(sizes) - 1)
    width, city = len(stack.heads), stack.heads[-1 - level]
    stack.lowest[city], stack.highest[city] = lowest, highest
    for column in range(width - len(stack.outside), width):
        stack.allowed[city, column] = highest > stack.lowest[stack.heads[column]]
    for tail in range(len(stack.costs)):
        stack.allowed[tail, -1 - level] = stack.highest[tail] > lowest and tail != city
    return found


@compiled_inner
def _drop_closed_arcs(stack: FlowStack, level: int) -> int:
    """Copy the flow of the level above, without the arcs that have closed since.

    Returns a lower bound on the rise in cost, from the duals, or -1 if the flow lost no arc.
    """
    n, width = stack.costs.shape
    flow, rows, columns = stack.flows[level], stack.row_duals, stack.column_duals
    _copy(stack.flows[level + 1], flow)
    for tail in range(n):
        stack.supply[tail], rows[level, tail] = 0, rows[level + 1, tail]
    for column in range(width):
        stack.demand[column], columns[level, column] = 0, columns[level + 1, column]
    rise = -1
    for column in range(width - len(stack.outside), width):
        parent = 0
        while not flow[parent, column]:
            parent += 1
        if not stack.allowed[parent, column]:
            flow[parent, column], stack.demand[column] = 0, 1
            stack.supply[parent] += 1
            least = -1
            for tail in range(n):
                reduced = stack.costs[tail, column] - rows[level, tail] - columns[level, column]
                if stack.allowed[tail, column] and (least < 0 or reduced < least):
                    least = reduced
            rise = max(0, rise) + least  # the root's arc is always open
    return rise


@compiled_inner
def _copy(source: Integers, target: Integers) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]
