"""The subtour linear program of Held and Karp, solved exactly.

It is solved on the kernel of Theorem 3.4, which keeps its value. A point x with a move out of every
set covers a mixture of outbranchings (Edmonds), of weight n - 1, and so does any point that keeps
that much of x. Split x - r into alternating cycles, where r is the flow relaxation, and keep only
as much of them as the mixture needs: n - 1 in all. The rest cost 0 or more, as r is optimal. What
is left is feasible, no dearer than x, and within n - 1 of r on each arc.
"""

import math
from collections import Counter
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._jit import signals
from .._jit.first_call import first_calls
from ..drawing import figures, scene
from ..flow import relaxation as flows
from ..flow.kernel import paper_kernel
from ..flow.potentials import heights
from ..methods.branch_and_cut.column_choice import add_first_columns, add_missing_columns
from ..methods.branch_and_cut.dual_bound import certify
from ..methods.branch_and_cut.formulation import Formulation
from ..methods.branch_and_cut.orientation import oriented
from ..methods.branch_and_cut.program import Program
from ..methods.branch_and_cut.separation import Separator
from ..model import InputError, Problem
from ..model.arcs import Arcs, components, degrees
from ..model.costs import Mask
from ..model.numbered import NumberedProblem, numbered_problem
from ..pipeline.solving import PLAIN_SEARCH_CITIES
from ..runtime.task import make_task
from .rational_program import RationalProgram

_MOST_DRAWN = 200  # cities


@dataclass(frozen=True, repr=False)
class Relaxation:
    """A cheapest point of the subtour program: its `cost`, and `multiplicities` by move.

    Both are exact Fractions. No tour costs less.
    """

    problem: Problem
    cost: Fraction
    multiplicities: dict[tuple[Hashable, Hashable], Fraction]

    def __repr__(self) -> str:
        fractional = sum(count.denominator > 1 for count in self.multiplicities.values())
        moves = f"{len(self.multiplicities)} moves, {fractional} of them fractional"
        return f"Relaxation(cost {self.cost}, {moves})"

    def _repr_png_(self) -> bytes | None:
        if self.problem.n > _MOST_DRAWN:
            return None
        return figures.as_png(scene.scene_of(self.problem, moves=self.multiplicities), repr(self))


@figures.painter.register(Relaxation)
def _paint(found: Relaxation, ax: Any, title: str | None, positions: Any) -> None:
    figures.show(scene.scene_of(found.problem, positions, moves=found.multiplicities), ax, title)


def relax(problem: Problem) -> Relaxation:
    """Solve the subtour program: the degrees as equations, and a move out of every set of cities.

    The point is checked against every cut, and its cost against a dual solution, in rationals. The
    work does not depend on the number of visits. `InfeasibleError` says that there is no such
    point, and so no tour.
    """
    numbered = numbered_problem(problem)
    if not numbered.balanced:
        raise InputError("relax is for tours, so the in- and outdegrees must be the same")
    small = numbered.n <= PLAIN_SEARCH_CITIES
    with signals.deferred(), first_calls(interpret=small, on_wait=signals.deliver):
        flow = flows.relax(numbered, signals.deliver)
        arcs, denominator = flow.arcs, 1
        if not numbered.connects(arcs):
            arcs, denominator = _cheapest(numbered, _formulation(numbered, flow))
    counts = [denominator * k for k in numbered.outdegree]
    if degrees(arcs, numbered.n) != (counts, counts) or min(arcs.values(), default=0) < 0:
        raise RuntimeError("internal error: the point breaks a degree equation")
    point: Any = {arc: Fraction(copies, denominator) for arc, copies in arcs.items()}
    moves: Any = numbered.labelled(point)
    return Relaxation(problem, numbered.user_cost(numbered.cost_of(arcs)) / denominator, moves)


def _formulation(problem: NumberedProblem, flow: Any) -> Formulation:
    """A set that parts the ends of a fixed copy is left at least once, so they form a group."""
    reduced = flow.reduced_costs(problem.costs)
    task = make_task(problem, flow.arcs, reduced, "outbranching", literal=False, upper=None)
    groups = np.array(components(paper_kernel(flow.arcs, problem.n), problem.n), np.int64)
    undirected = heights(problem.costs, problem.allowed) is not None
    task = replace(task, root=None, groups=groups)
    formulation = Formulation(task, task.ceiling + 1, undirected=undirected)
    if undirected:  # half a loop may be left, which a tour could not use
        is_loop = formulation.tails == formulation.heads
        formulation.capacities += is_loop * (formulation.demands[formulation.tails] % 2)
    return formulation


def _cheapest(problem: NumberedProblem, formulation: Formulation) -> tuple[Arcs, int]:
    """The optimum's copies of each arc, times a common denominator, and that."""
    program = _in_floats(problem, formulation)
    exact = RationalProgram(formulation, program.held, program.cuts.subtour_sets(), signals.deliver)
    while True:
        point = exact.optimum()
        denominator = math.lcm(*(value.denominator for value in point.values()))
        copies = Counter({arc: k * denominator for arc, k in formulation.task.fixed.items()})
        for column, value in point.items():
            arc = formulation.tails.item(column), formulation.heads.item(column)
            copies[arc] += int(value * denominator)
        arcs = oriented(copies) if formulation.undirected else dict(copies)
        if (members := _seldom_left(arcs, problem.n, denominator)) is None:
            return arcs, denominator
        exact.add_cut(members)


def _in_floats(problem: NumberedProblem, formulation: Formulation) -> Program:
    """Find the columns and the cuts that matter, as the default method does at its root."""
    program, usable = Program(formulation, signals.deliver), np.flatnonzero(formulation.capacities)
    separator = Separator(program, seed=0)
    add_first_columns(program, {}, formulation.prices)
    while True:
        support = program.solve(math.inf)
        if support and not program.relieved and separator.add_subtour_cuts(support):
            continue
        if (proof := certify(program, usable)).bound > formulation.ceiling:
            raise flows.no_solution(problem, "not even fractions of moves can join all the cities")
        is_short = add_missing_columns(program, proof)
        if not is_short and not (support and program.filled and program.raise_filler_cost()):
            return program


def _seldom_left(arcs: Arcs, n: int, once: int) -> Mask | None:
    """A set of cities that a balanced multigraph leaves less than `once`, if there is one."""
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(n)
    for u, v in arcs:
        graph.add_edge(u, v, weight=arcs[u, v] + arcs.get((v, u), 0))
    crossings: float = 0
    side: Collection[int] = nx.node_connected_component(graph, 0)
    if len(side) == n:
        crossings, (side, _) = nx.stoer_wagner(graph)
    return np.isin(range(n), [*side]) if crossings < 2 * once else None
