"""One line that tells how a problem was understood."""

import numpy as np

from ..model import Instance, Problem, spell
from ..model.costs import Mask
from ..model.numbers import listed

_LAYOUTS = {
    "matrix": "a matrix",
    "moves": "a list of moves",
    "points": "points",
    "triangle": "one triangle of a symmetric matrix",
    "flow-shop": "a no-wait flow shop",
    "tsplib": "a TSPLIB file",
}


def describe(problem: Problem, city: str = "city") -> str:
    """Tell the layout, the cities, the visits in all, the repeats and the forbidden moves.

    `city` is the reader's word for one, such as "product".
    """
    origin, visited = problem.matrix.origin, np.ones(problem.n, dtype=bool)
    cities = _some(problem.n, city)
    if isinstance(problem, Instance):
        visited = np.array([visits > 0 for visits in problem.visits])
        cities += f" ({idle:,} with no visits)" if (idle := problem.visits.count(0)) else ""
        total = _some(sum(problem.visits), "visit")
    else:
        total = _some(sum(problem.outdegree), "arc")
    barred = ~problem.matrix.allowed[np.ix_(visited, visited)]
    forbidden = int(np.count_nonzero(barred) - np.count_nonzero(barred.diagonal()))
    parts = [
        cities,
        f"{total} in all",
        _repeats(problem, visited),
        _some(forbidden, "forbidden move"),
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
        layout += f" at {origin.metric} distances to {_some(origin.decimals or 0, 'decimal')}"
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


def _some(number: int, noun: str) -> str:
    if number == 1:
        return f"1 {noun}"
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    figures = f"{number:,}" if number < 10**30 else spell(number)
    return f"{figures if number else 'no'} {plural}"
