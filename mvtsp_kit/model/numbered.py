"""The way from a user's problem to whole numbers on the cities 0..n-1, and back."""

import operator
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .arcs import Arcs, Multiplicities, added, degrees, unreached
from .costs import Integers, Mask
from .errors import InfeasibleError, InputError
from .machine import require_room
from .numbers import rounded, spell
from .problems import FixedDegree, Instance, Problem
from .tour import Tour, euler_blocks

_BYTES_PER_MOVE = 50  # of the numbered problem and of one flow


@dataclass(frozen=True, eq=False)
class NumberedProblem:
    """A closed problem with whole costs, which are the user's times `original.matrix.scale`.

    Cities with no visits are gone. An open sequence, or a pinned last stop, adds one city after
    those in `labels`: the *gap*, visited once, between the last stop and the first.
    """

    original: Problem
    labels: tuple[Hashable, ...]
    costs: Integers
    allowed: Mask
    outdegree: tuple[int, ...]
    indegree: tuple[int, ...]
    root: int | None = None

    @property
    def n(self) -> int:
        return len(self.costs)

    @property
    def balanced(self) -> bool:
        """Whether In = Out, so that a solution is a tour and any root will do."""
        return self.outdegree == self.indegree

    @property
    def gap(self) -> int | None:
        return len(self.labels) if self.n > len(self.labels) else None

    def cost_of(self, arcs: Mapping[tuple[int, int], int]) -> int:
        return sum(self.costs.item(arc) * copies for arc, copies in arcs.items())

    def user_cost(self, cost: int) -> Fraction:
        return Fraction(cost, self.original.matrix.scale)

    def shown_cost(self, cost: int) -> int | float:
        """Return the user's cost in its everyday form, as `Solution.cost` has it."""
        return rounded(self.user_cost(cost), whole=self.original.matrix.scale == 1)

    def cheapest_moves_bound(self) -> int:
        """Return a bound that needs no flow: each city is left by its cheapest move every time."""
        cheapest = np.where(self.allowed, self.costs, self.costs.max()).min(axis=1)
        return sum(map(operator.mul, cheapest.tolist(), self.outdegree))

    def connects(self, arcs: Arcs) -> bool:
        return not unreached(arcs, self.n, self.root)

    def is_solved_by(self, arcs: Arcs) -> bool:
        return (
            all(copies > 0 and self.allowed[arc] for arc, copies in arcs.items())
            and degrees(arcs, self.n) == (list(self.outdegree), list(self.indegree))
            and self.connects(arcs)
        )

    def labelled(self, arcs: Arcs) -> Multiplicities:
        """Return the user's moves for some arcs."""
        problem, labels, gap = self.original, self.labels, self.gap
        moves: Multiplicities = {}
        for (tail, head), copies in sorted(arcs.items()):
            if gap not in (tail, head):
                moves[labels[tail], labels[head]] = copies
            elif tail == gap and isinstance(problem, Instance) and problem.closed:
                back = problem.end, labels[head]
                moves[back] = moves.get(back, 0) + 1
        return moves

    def arcs_of(self, moves: Multiplicities, first: Hashable, last: Hashable) -> Arcs:
        """Return the solution that makes the user's `moves` from the first stop to the last."""
        city = {label: number for number, label in enumerate(self.labels)}
        arcs = {(city[origin], city[target]): copies for (origin, target), copies in moves.items()}
        if self.gap is None:
            return added(arcs, {(city[last], city[first]): 1})
        return added(arcs, {(city[last], self.gap): 1, (self.gap, city[first]): 1})

    def tour(self, arcs: Arcs) -> Tour | None:
        """Return the user's tour for a solution, if it is one."""
        if not self.balanced:
            return None
        if self.gap is None:
            problem = self.original
            first = problem.start if isinstance(problem, Instance) else problem.root
            blocks = euler_blocks(arcs, 0 if first is None else self.labels.index(first))
        else:
            (stops, _), *rest = euler_blocks(arcs, self.gap)
            blocks = [(stops[1:], 1), *rest]
        return Tour(([self.labels[city] for city in stops], repeat) for stops, repeat in blocks)


def numbered_problem(problem: Problem) -> NumberedProblem:
    """Number the cities and close the sequence."""
    if not isinstance(problem, Problem):
        fact = f"the problem must be an Instance or a FixedDegree, not {type(problem).__name__}"
        hint = "; mv.Instance.from_networkx(graph) makes one" * hasattr(problem, "is_directed")
        raise InputError(fact + hint)
    if isinstance(problem, FixedDegree):
        require_room(problem.n, _BYTES_PER_MOVE)
        return _of_fixed_degree(problem)
    kept = [city for city, visits in enumerate(problem.visits) if visits]
    require_room(len(kept), _BYTES_PER_MOVE)
    labels = tuple(problem.labels[city] for city in kept)
    visits = tuple(problem.visits[city] for city in kept)
    costs, allowed = problem.matrix.scaled, problem.matrix.allowed
    if len(kept) < problem.n:
        costs, allowed = costs[np.ix_(kept, kept)], allowed[np.ix_(kept, kept)]
    if not problem.closed or problem.end is not None:
        costs, allowed = _with_gap(problem, labels, costs, allowed)
        visits += (1,)
    return NumberedProblem(problem, labels, costs.copy(), allowed.copy(), visits, visits)


def _of_fixed_degree(problem: FixedDegree) -> NumberedProblem:
    leaving, entering = sum(problem.outdegree), sum(problem.indegree)
    if leaving != entering:
        raise InfeasibleError.of(
            "solution",
            f"the outdegrees add up to {spell(leaving)}, but the indegrees to {spell(entering)}",
        )
    costs, allowed = problem.matrix.scaled.copy(), problem.matrix.allowed.copy()
    root = None if problem.root is None else problem.index(problem.root)
    counts = problem.outdegree, problem.indegree
    return NumberedProblem(problem, problem.labels, costs, allowed, *counts, root)


def _with_gap(
    problem: Instance, labels: tuple[Hashable, ...], costs: Integers, allowed: Mask
) -> tuple[Integers, Mask]:
    start, end, gap = problem.start, problem.end, len(labels)
    pinned_twice = start is not None and start == end
    if pinned_twice and gap > 1 and problem.visits[problem.index(start)] == 1:
        advice = (
            "A closed tour returns to its start by itself, so drop `end`."
            if problem.closed
            else "To come back to it, drop `end` and close the tour."
        )
        raise InfeasibleError.of(
            "tour", f"{start} has one visit, but must be first and last", f". {advice}"
        )
    wider = np.zeros((gap + 1, gap + 1), dtype=costs.dtype)
    open_to = np.zeros(wider.shape, dtype=bool)
    wider[:gap, :gap], open_to[:gap, :gap] = costs, allowed
    open_to[gap, :gap] = [start is None or start == label for label in labels]
    open_to[:gap, gap] = [end is None or end == label for label in labels]
    if problem.closed:  # leaving the gap stands for the move from the last stop to the first
        open_to[gap] &= open_to[labels.index(end)]
        wider[gap] = wider[labels.index(end)] * open_to[gap]
    return wider, open_to
