"""Algorithm 2, compiled: streaming the guesses of one job, with a tree and flows for each."""

from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from ..._jit.halt import halted
from ...model.costs import Integers
from ...runtime.jobs import Halt
from .flow_stack import NO_FLOW, FlowStack, LayerSizes, best_layering, can_taper, first_flow
from .halving import cheapest_tree
from .vectors import next_vector

COUNTERS = "guesses", "flows", "tree_steps"
_GUESSES, _FLOWS, _TREE_STEPS = range(len(COUNTERS))


class Guess(NamedTuple):
    """An odometer: the three subsets of a `Shape`, and the layers of the first cities outside."""

    members: Integers
    leaves: Integers
    cuts: Integers
    first_layers: Integers


class GuessTrial(NamedTuple):
    """A problem with city 0 as the root and K = `layers`, and what trying guesses on it has found.

    `demand` is the indegree less the tree's arc. `moves` is the best solution, and `counts` has
    the `COUNTERS`.
    """

    costs: Integers
    outdegree: Integers
    demand: Integers
    layers: int
    prune: bool
    moves: Integers
    counts: Integers


class _Core(NamedTuple):
    """The cities of R, their outdegrees in its tree, and the costs among them."""

    cities: Integers
    degrees: Integers
    costs: Integers


@compiled
def try_guesses(
    trial: GuessTrial, stack: FlowStack, guess: Guess, number: int, best: int, halt: Halt
) -> int:
    """Try `number` positions of the odometer for a cost under `best`, and return the best cost."""
    costs, _, demand, layers, prune, moves, counts = trial
    n, size, fixed = len(costs), len(guess.leaves) + 1, len(guess.first_layers)
    core = _Core(
        np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros((size, size), costs.dtype)
    )
    tree, sizes = np.zeros(size, np.int64), np.zeros(layers, np.int64)
    zeros, ones, ceiling = np.zeros(n, np.int64), np.ones(n, np.int64), best
    while number and not halted(halt):
        number -= 1
        leaves, cheapest = _read(guess, trial, stack, core, sizes)
        # A guess comes once for each choice of the first layers, and is counted at the first.
        if not layers or sizes[0] == fixed:
            counts[_GUESSES] += 1
        layer_sizes, hopeful = LayerSizes(sizes, leaves), not prune or cheapest < best
        if hopeful and can_taper(layer_sizes, len(stack.outside) - fixed):
            cost = first_flow(stack, costs, demand, halt)
            if prune and cost != NO_FLOW:
                counts[_FLOWS] += 1
            if not prune or NO_FLOW < cost < best - cheapest:
                budget = best - cost if prune else ceiling
                tree_cost, steps = cheapest_tree(
                    core.costs, core.degrees, budget, prune, tree, halt
                )
                counts[_TREE_STEPS] += steps
                if not prune or tree_cost < budget:
                    cost, flows = best_layering(
                        stack, cost, layer_sizes, best - tree_cost, prune, halt
                    )
                    counts[_FLOWS] += flows
                    if tree_cost + cost < best:
                        best = tree_cost + cost
                        _combine(core.cities, tree, stack.heads, stack.best_flow, moves)
        _advance(guess, layers, zeros, ones)
    return best


@compiled_inner
def _read(
    guess: Guess, trial: GuessTrial, stack: FlowStack, into: _Core, sizes: Integers
) -> tuple[int, int]:
    """Spell out a guess: the core, its degrees and costs, the supply, and the layers so far.

    Returns the number of leaves, and the cost of the cheapest arc into each city of the core.
    """
    costs, outdegree, layers = trial.costs, trial.outdegree, trial.layers
    core, degrees, inner = into
    inside, outside = 0, 0
    for layer in range(layers):
        sizes[layer] = 0
    for city in range(len(costs)):
        stack.supply[city] = outdegree[city]
        lowest, highest = layers, layers
        if city == 0 or guess.members[city - 1]:
            core[inside], degrees[inside] = city, 0
            inside += 1
        else:
            lowest, highest = 0, layers - 1
            if outside < len(guess.first_layers):
                lowest = highest = guess.first_layers[outside]
                sizes[lowest] += 1
            stack.outside[outside] = city
            outside += 1
        stack.lowest[city], stack.highest[city] = lowest, highest
    parent = 0
    for child in range(inside - 1):
        if child and guess.cuts[child - 1]:
            parent += 1
            while guess.leaves[parent - 1]:
                parent += 1
        degrees[parent] += 1
        stack.supply[core[parent]] -= 1
    leaves, total = 0, 0
    for child in range(1, inside):
        leaves += guess.leaves[child - 1]
        cheapest = costs[0, core[child]]
        for parent in range(inside):
            inner[parent, child] = costs[core[parent], core[child]]
            if degrees[parent] and parent != child:
                cheapest = min(cheapest, inner[parent, child])
        total += cheapest
    return leaves, total


@compiled_inner
def _advance(guess: Guess, layers: int, zeros: Integers, ones: Integers) -> None:
    for place in range(len(guess.first_layers)):
        guess.first_layers[place] = (guess.first_layers[place] + 1) % layers
        if guess.first_layers[place]:
            return
    for subset in guess.cuts, guess.leaves, guess.members:
        if next_vector(subset, zeros, ones):
            return


@compiled_inner
def _combine(
    core: Integers, tree: Integers, heads: Integers, flow: Integers, moves: Integers
) -> None:
    """Add the tree on the core to the flow (Lemma 6.3)."""
    for tail in range(len(moves)):
        for head in range(len(moves)):
            moves[tail, head] = 0
        for column in range(len(heads)):
            moves[tail, heads[column]] += flow[tail, column]
    for place in range(len(core) - 1):
        moves[core[tree[place] // len(core)], core[tree[place] % len(core)]] += 1
