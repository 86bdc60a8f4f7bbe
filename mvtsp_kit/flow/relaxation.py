"""The problem without its demand for connectivity, and the short reasons why no tour exists."""

from collections.abc import Callable, Iterable

import numpy as np

from ..model.costs import Mask
from ..model.errors import InfeasibleError
from ..model.numbered import NumberedProblem
from ..model.numbers import counted, listed
from ..model.problems import Instance
from .transport import Shortage, Transport, transport


def relax(problem: NumberedProblem, check: Callable[[], None] = lambda: None) -> Transport:
    """Return the cheapest multigraph with the right degrees, or raise `InfeasibleError`."""
    _require_paths(problem)
    result = transport(problem.costs, problem.allowed, problem.outdegree, problem.indegree, check)
    if isinstance(result, Shortage):
        raise no_solution(problem, _explain(problem, result))
    return result


def capped_loops_bound(
    problem: NumberedProblem, check: Callable[[], None] = lambda: None
) -> int | None:
    """Return the cost of the relaxation in which no city spends all its k visits on its loop.

    With free repeats the plain relaxation is all loops, and costs 0. It is None if even this one
    has no solution. A city gets two rows: one for the moves that may be loops, one for the rest.
    """
    cities = np.arange(problem.n)
    most_loops = [_most_loops(problem, city) for city in range(problem.n)]
    others = [out - loops for out, loops in zip(problem.outdegree, most_loops, strict=True)]
    without_loops = problem.allowed & (cities[:, None] != cities)
    costs, allowed = np.vstack([problem.costs] * 2), np.vstack([problem.allowed, without_loops])
    flow = transport(costs, allowed, [*most_loops, *others], problem.indegree, check)
    return flow.cost if isinstance(flow, Transport) else None


def _most_loops(problem: NumberedProblem, city: int) -> int:
    """Bound a city's loops by the move to or from another city that connects it."""
    leaving, entering = problem.outdegree[city], problem.indegree[city]
    if problem.n == 1:
        return leaving
    if problem.root is None:
        return max(0, min(leaving, entering, max(leaving, entering) - 1))
    if city == problem.root:
        return max(0, min(leaving - 1, entering))
    return max(0, min(leaving, entering - 1))


def no_solution(problem: NumberedProblem, reason: str) -> InfeasibleError:
    kind = "tour" if isinstance(problem.original, Instance) else "solution"
    return InfeasibleError.of(kind, reason)


def _names(problem: NumberedProblem, cities: Iterable[int], gap: str) -> str:
    return listed(gap if city == problem.gap else problem.labels[city] for city in cities)


def _require_paths(problem: NumberedProblem) -> None:
    """Raise if some city is cut off, even when every allowed move may be used."""
    usable = problem.allowed
    if (
        problem.balanced
        and all(problem.outdegree)
        and (usable | np.eye(problem.n, dtype=bool)).all()
    ):
        return
    if not (all(problem.outdegree) and all(problem.indegree)):
        leaves, enters = ([bool(d) for d in ds] for ds in (problem.outdegree, problem.indegree))
        usable = usable & np.outer(leaves, enters)
    if problem.root is None and not problem.balanced:
        usable = usable | usable.T
    origin = problem.gap or problem.root or 0
    if missing := _cut_off(usable, origin):
        source, targets = _names(problem, [origin], "the start"), _names(problem, missing, "")
        raise no_solution(problem, f"{targets} cannot be reached from {source}")
    if problem.balanced and (missing := _cut_off(usable.T, origin)):
        sources, target = _names(problem, missing, ""), _names(problem, [origin], "the end")
        raise no_solution(problem, f"{target} cannot be reached from {sources}")


def _cut_off(usable: Mask, origin: int) -> list[int]:
    missing = np.arange(len(usable)) != origin
    frontier = ~missing
    while frontier.any() and missing.any():
        frontier = usable[frontier].any(axis=0) & missing
        missing &= ~frontier
    return list(np.flatnonzero(missing).tolist())


def _explain(problem: NumberedProblem, shortage: Shortage) -> str:
    needed = sum(problem.outdegree[city] for city in shortage.rows)
    offered = sum(problem.indegree[city] for city in shortage.columns)
    names = _names(problem, shortage.rows, "the start")
    verb = "needs" if len(shortage.rows) == 1 else "need"
    need = f"{names} {verb} {counted(needed, 'successors')}"
    if not shortage.columns:
        return f"{need}, but every move from there is forbidden"
    reason = (
        f"{need}, but can be followed only by {_names(problem, shortage.columns, 'the end')}, "
        f"with {counted(offered, 'visits')} in all"
    )
    repeated = [city for city in shortage.rows if problem.outdegree[city] > 1]
    if any(not problem.allowed[city, city] for city in repeated):
        reason += " (a repeat needs a cost on the diagonal)"
    return reason
