"""The check that every solution passes before anyone sees it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from .arcs import Arcs, degrees, unreached
from .errors import InputError
from .numbers import listed, spell
from .problems import FixedDegree, Instance, Problem
from .solution import Solution
from .tour import moves_of


def verify(problem: Problem, solution: Solution | Mapping[Any, int]) -> None:
    """Recompute the degrees, connectivity and cost of a solution, or of moves with their counts.

    Raises `InputError` at the first thing that is wrong. It does not check optimality.
    """
    if isinstance(problem, Problem) and isinstance(solution, Mapping):
        solution = Solution.from_moves(problem, solution)
    if not isinstance(problem, Problem) or not isinstance(solution, Solution):
        given = f"{type(problem).__name__} and {type(solution).__name__}"
        raise InputError(f"a problem and a Solution, or its moves, are needed, not {given}")
    arcs, total = _priced_arcs(problem, solution)
    outdegree, indegree = degrees(arcs, problem.n)
    if isinstance(problem, FixedDegree):
        _check_counts(problem, "outdegree", outdegree, problem.outdegree)
        _check_counts(problem, "indegree", indegree, problem.indegree)
        root = None if problem.root is None else problem.index(problem.root)
        if missing := unreached(arcs, problem.n, root):
            raise _invalid(f"it does not reach {listed(problem.labels[i] for i in missing)}")
    else:
        _check_visits(problem, solution, outdegree, indegree)
    # One sequence that makes all the moves is the proof that they are connected.
    if solution.tour is not None:
        closed = isinstance(problem, FixedDegree) or problem.closed
        if moves_of(solution.tour, closed=closed) != solution.multiplicities:
            raise _invalid("its tour does not make the moves in its multiplicities")
    cost = Fraction(total, problem.matrix.scale)
    if cost != solution.exact_cost:
        raise _invalid(f"its moves cost {spell(cost)}, not {spell(solution.exact_cost)}")
    bound = solution.exact_lower_bound
    if bound > cost or (solution.status == "optimal" and bound != cost):
        raise _invalid(f"its lower bound {spell(bound)} does not fit its cost and status")


def _priced_arcs(problem: Problem, solution: Solution) -> tuple[Arcs, int]:
    arcs, total = {}, 0
    allowed, scaled = problem.matrix.allowed, problem.matrix.scaled
    for (origin, target), copies in solution.multiplicities.items():
        arc = problem.index(origin), problem.index(target)
        if type(copies) is not int or copies <= 0:
            raise _invalid(f"the move from {origin} to {target} has the count {copies!r}")
        if not allowed[arc]:
            raise _invalid(f"the move from {origin} to {target} is forbidden")
        arcs[arc] = copies
        total += copies * scaled.item(arc)
    return arcs, total


def _check_visits(
    problem: Instance, solution: Solution, outdegree: list[int], indegree: list[int]
) -> None:
    if not solution.tour:
        raise _invalid("it has no tour")
    first, last = solution.tour[0], solution.tour[-1]
    for role, wanted, stop in ("starts", problem.start, first), ("ends", problem.end, last):
        if wanted is not None and stop != wanted:
            raise _invalid(f"it {role} at {stop}, not at {wanted}")
    if not problem.closed:
        indegree[problem.index(first)] += 1
        outdegree[problem.index(last)] += 1
    _check_counts(problem, "number of departures", outdegree, problem.visits)
    _check_counts(problem, "number of arrivals", indegree, problem.visits)


def _check_counts(problem: Problem, name: str, found: list[int], wanted: Sequence[int]) -> None:
    for label, have, want in zip(problem.labels, found, wanted, strict=True):
        if have != want:
            raise _invalid(f"the {name} at {label} is {spell(have)}, not {spell(want)}")


def _invalid(reason: str) -> InputError:
    return InputError(f"the solution is not valid: {reason}")
