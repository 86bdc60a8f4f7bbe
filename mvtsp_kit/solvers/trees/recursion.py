"""The memo of Algorithm 1 spelled out for tables and pictures: what each call tried and chose."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ...model.numbers import Exact
from ...paper import basics
from ...paper.basics import Arc, Costs, Tree
from ...paper.dp import Memo, best_outbranching

__all__ = ["Arc", "Costs", "Recursion", "State", "Step", "sequences", "without"]

# The outdegree that each city still needs, or None for a city that has been removed.
State = tuple[int | None, ...]


@dataclass(frozen=True)
class Step:
    """One call of Algorithm 1, which finds a parent for the first `leaf` of `state`.

    `options` gives, for each possible parent, the cost of the best tree with it, or None if there
    is no such tree. `parent` and `cost` are those of the best option, or None.
    """

    state: State
    leaf: int
    options: dict[int, Exact | None]
    parent: int | None
    cost: Exact | None


class Recursion:
    """Algorithm 1 for one cost matrix. `memo` holds the step of every state visited so far."""

    def __init__(self, costs: Costs, root: int = 0) -> None:
        self.costs = costs
        self.root = root
        self.memo: dict[State, Step] = {}
        self._trees: Memo = {}

    def step(self, state: State) -> Step:
        """Solve a state, such as the outdegrees of an outbranching."""
        self._solved(state)
        newest = islice(reversed(self._trees), len(self._trees) - len(self.memo))
        for pairs in reversed(list(newest)):
            met = tuple(map(dict(pairs).get, range(len(state))))
            self.memo[met] = self._explained(met)
        return self.memo[state]

    def steps(self, state: State) -> list[Step]:
        """List the steps that take the cheapest tree apart; none if there is no tree."""
        taken = []
        while any(state) and (step := self.step(state)).parent is not None:
            taken.append(step)
            state = without(state, step.parent, step.leaf)
        return taken

    def tree(self, state: State) -> Tree:
        """List the arcs of the cheapest tree; none if there is no tree."""
        return [(step.parent, step.leaf) for step in self.steps(state) if step.parent is not None]

    def _solved(self, state: State) -> Tree:
        delta = {v: children for v, children in enumerate(state) if children is not None}
        return best_outbranching(self.costs, delta, self._trees, self.root)

    def _explained(self, state: State) -> Step:
        parent, leaf = self._solved(state)[-1]
        options: dict[int, Exact | None] = {}
        for w in (w for w, children in enumerate(state) if children):
            smaller, arc = without(state, w, leaf), self.costs[w][leaf]
            if not any(smaller):
                options[w] = arc
            elif smaller in self.memo:  # so the call went there
                rest = self.memo[smaller].cost
                options[w] = None if arc is None or rest is None else arc + rest
        cost = options[parent]
        return Step(state, leaf, options, None if cost is None else parent, cost)


def without(state: State, parent: int, leaf: int) -> State:
    """Return the state that is left when `leaf` is cut from `parent`."""
    return tuple(
        None if degree is None or city == leaf else degree - (city == parent)
        for city, degree in enumerate(state)
    )


def sequences(n: int, root: int = 0) -> Iterator[tuple[int, ...]]:
    return (tuple(delta.values()) for delta in basics.sequences(range(n), root))
