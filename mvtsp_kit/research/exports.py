"""Problems for other solvers: an integer program as MPS or LP, and TSPLIB."""

import json
from collections.abc import Hashable, Sequence
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..model import InputError, InputWarning, Instance, Problem, spell
from ..model.errors import warn_caller
from ..model.numbered import NumberedProblem, numbered_problem

_LONGEST_NAME = 180  # some readers refuse a line of over 255 characters
_LARGEST = 10**300


def to_model(problem: Problem, suffix: str) -> bytes:
    """The single-commodity flow formulation. Comments at its top give each number's city."""
    import highspy

    numbered = numbered_problem(problem)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for option in "infinite_bound", "infinite_cost":
        highs.setOptionValue(option, highspy.kHighsInf)
    _formulate(highs, numbered)
    with TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise InputError("HiGHS could not write the model")
        model = path.read_bytes()
    key = ["x_u_v counts the moves from city u to city v. The flow f_u_v connects the cities."]
    key += _key(numbered.labels, first=0)
    if numbered.gap is not None:
        key.append(f"city {numbered.gap} stands between the last stop and the first")
    mark = "*" if suffix == ".mps" else "\\"
    return "".join(f"{mark} {line}\n" for line in key).encode() + model


def _formulate(highs: Any, problem: NumberedProblem) -> None:
    """The root sends one unit to each other city, along the arcs that are used."""
    import highspy

    n, root = problem.n, problem.root or 0
    arcs = [(u, v) for u, v in np.argwhere(problem.allowed).tolist()]
    either_way = problem.root is None and not problem.balanced
    linked = problem.allowed | (problem.allowed.T & either_way)
    links = [(u, v) for u, v in np.argwhere(linked).tolist() if u != v]
    distinct, places = np.unique(problem.costs[problem.allowed], return_inverse=True)
    costs = np.array(_doubles([*map(problem.user_cost, distinct.tolist())], "cost"))[
        places
    ].tolist()
    counts = _doubles([*problem.outdegree, *problem.indegree], "count")
    sent = [n - 1.0 if v == root else -1.0 for v in range(n)]
    row = {link: 3 * n + place for place, link in enumerate(links)}
    columns = [{u: 1, n + v: 1} for u, v in arcs]
    for (u, v), column in zip(arcs, columns, strict=True):
        column |= {row[link]: 1 - n for link in [(u, v), (v, u)][: 1 + either_way] if u != v}
    columns += [{2 * n + u: 1, 2 * n + v: -1, row[u, v]: 1} for u, v in links]

    model, kinds = highspy.HighsLp(), highspy.HighsVarType
    model.num_col_, model.num_row_ = len(columns), 3 * n + len(links)
    model.col_cost_ = costs + [0.0] * len(links)
    model.col_lower_ = [0.0] * len(columns)
    model.col_upper_ = [min(counts[u], counts[n + v]) for u, v in arcs] + [n - 1.0] * len(links)
    model.row_lower_ = counts + sent + [-highspy.kHighsInf] * len(links)
    model.row_upper_ = counts + sent + [0.0] * len(links)
    model.integrality_ = [kinds.kInteger] * len(arcs) + [kinds.kContinuous] * len(links)
    model.col_names_ = [f"x_{u}_{v}" for u, v in arcs] + [f"f_{u}_{v}" for u, v in links]
    model.row_names_ = [
        f"{kind}_{v}" for kind in ("leave", "arrive", "reach") for v in range(n)
    ] + [f"use_{u}_{v}" for u, v in links]
    model.a_matrix_.start_ = np.cumsum([0, *map(len, columns)]).tolist()
    model.a_matrix_.index_ = [place for column in columns for place in column]
    model.a_matrix_.value_ = [value for column in columns for value in column.values()]
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise InputError("HiGHS does not take this model")


def _doubles(numbers: Sequence[Any], what: str) -> list[float]:
    """HiGHS writes 15 digits, and other solvers compute in doubles."""
    if any(abs(number) > _LARGEST for number in numbers):
        raise InputError(f"a {what} is beyond 10^300, which a model file cannot hold")
    rounded = [x for x in set(numbers) if Fraction(f"{float(x):.15g}") != x]
    advice = "; for a closed tour, write mv.kernelize(problem).problem" * (what == "count")
    if rounded and advice:
        raise InputError(f"the count {spell(max(rounded))} has over 15 digits{advice}")
    if lost := rounded + [x for x in numbers if abs(x) > 2**53]:
        fact = f"the {what} {spell(max(lost))} is beyond 2^53 or has over 15 digits"
        warn_caller(InputWarning(f"{fact}, so the model or its solver may round it{advice}"))
    return [float(number) for number in numbers]


def _key(labels: Sequence[Hashable], first: int) -> list[str]:
    names = (json.dumps(label if isinstance(label, int) else str(label)) for label in labels)
    return [f"city {number} is {name[:_LONGEST_NAME]}" for number, name in enumerate(names, first)]


def to_tsplib(instance: Instance, kind: str) -> bytes:
    """Cities are numbered from 1. A forbidden move is dearer than any tour, and is no edge."""
    matrix, n = instance.matrix, instance.n
    if set(instance.visits) != {1} or not instance.closed or instance.end is not None or n < 2:
        raise InputError(
            "TSPLIB takes a closed tour of two or more cities with one visit each and no pinned "
            "end; .mps and .lp take any problem"
        )
    if matrix.scale > 1:
        raise InputError(f"TSPLIB takes whole costs; multiply these by {spell(matrix.scale)}")
    moves = matrix.allowed & ~np.eye(n, dtype=bool)
    costs = np.where(moves, matrix.scaled.astype(object), 0)
    if kind == "TSP" and not (np.array_equal(costs, costs.T) and np.array_equal(moves, moves.T)):
        raise InputError("the costs are not symmetric, so end the name in .atsp")
    costs[~moves] = 2 * n * np.abs(costs).max() + 1
    np.fill_diagonal(costs, 0)
    if np.abs(costs).max() > 2**53:
        warn_caller(InputWarning("a cost is beyond 2^53, so another solver may round it"))
    is_complete = moves.sum() == n * (n - 1)
    lines = ["NAME : mvtsp", f"TYPE : {kind}", f"DIMENSION : {n}"]
    if instance.labels != tuple(range(1, n + 1)):
        lines += [f"COMMENT : {line}" for line in _key(instance.labels, first=1)]
    lines += ["EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX"]
    lines += ["EDGE_DATA_FORMAT : EDGE_LIST"] * (not is_complete)
    lines += ["EDGE_WEIGHT_SECTION", *(" ".join(map(spell, row)) for row in costs.tolist())]
    if not is_complete:
        edges = np.argwhere(np.triu(moves) if kind == "TSP" else moves) + 1
        lines += ["EDGE_DATA_SECTION", *(f"{u} {v}" for u, v in edges), "-1"]
    return "\n".join([*lines, "EOF\n"]).encode()
