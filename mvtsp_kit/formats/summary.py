"""One line that tells how a problem was understood."""

import numpy as np

from ..model import Instance, Problem, spell
from ..model.costs import Mask
from ..model.numbers import counted, listed

_LAYOUTS = {
    "matrix": "a matrix",
    "moves": "a list of moves",
    "points": "points",
    "triangle": "one triangle of a symmetric matrix",
    "flow-shop": "a no-wait flow shop",
    "tsplib": "a TSPLIB file",
}


def describe(problem: Problem) -> str:
    """Tell the layout, the cities, the visits in all, the repeats and the forbidden moves."""
    origin, visited = problem.matrix.origin, np.ones(problem.n, dtype=bool)
    cities = _some(problem.n, "cities")
    if isinstance(problem, Instance):
        visited = np.array([visits > 0 for visits in problem.visits])
        cities += f" ({idle:,} with no visits)" if (idle := problem.visits.count(0)) else ""
        total = _some(sum(problem.visits), "visits")
    else:
        total = _some(sum(problem.outdegree), "arcs")
    barred = ~problem.matrix.allowed[np.ix_(visited, visited)]
    forbidden = int(np.count_nonzero(barred) - np.count_nonzero(barred.diagonal()))
    parts = [
        cities,
        f"{total} in all",
        _repeats(problem, visited),
        _some(forbidden, "forbidden moves"),
    ]
    if origin.left_out:
        parts.append(
            f"{'rows' if origin.left_out[1:] else 'row'} {listed(origin.left_out)} left out"
        )
    layout = _LAYOUTS.get(origin.layout or "")
    if layout is None:
        return ", ".join(parts)
    unit = f", in {origin.unit}" if origin.unit else ""
    if origin.metric:
        layout += f" at {origin.metric} distances to {_some(origin.decimals or 0, 'decimals')}"
    return f"{layout}{unit}: {', '.join(parts)}"


def _repeats(problem: Problem, visited: Mask) -> str:
    if set(problem.matrix.origin.blank_loops) >= set(np.flatnonzero(visited).tolist()):
        return "nothing said of repeats"
    allowed = problem.matrix.allowed.diagonal()[visited]
    if not allowed.any():
        return "repeats are forbidden"
    if not allowed.all():
        return "some repeats are forbidden"
    charged = problem.matrix.scaled.diagonal()[visited].any()
    return "repeats have a cost" if charged else "repeats are free"


def _some(number: int, things: str) -> str:
    return counted(number, things, lambda n: spell(n) if n >= 10**30 else f"{n:,}" if n else "no")
