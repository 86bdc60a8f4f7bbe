"""Lemma 4.12 step by step: B_G, the first non-zero coefficient of P', and a witness of that weight.

It departs from the paper's text only where that fails: the field also has room for the ℓD + 1
points of the interpolation, and the oracle of the extraction looks at weights.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

import networkx as nx
import numpy as np

from ...model.errors import LimitError
from ...model.machine import processors
from ...paper.algebraic import extract_witness
from ...polynomials import Edge, MatchingGraph
from ...polynomials.tutte import TABLES_UP_TO, tutte_matrix
from ...runtime import fitted
from ...runtime.run import Run
from ...runtime.task import Estimate, Task
from . import lagrange
from .chance import Cheapest, begin_test, repeats_for, rounded_up

_MOST_ROWS = 700  # beyond this, one step such as listing the edges could not be stopped in time


def _sizes(task: Task) -> tuple[int, int, int]:
    """Return ℓ, the number of values of y, and the size of a field with a miss rate of 1/4."""
    size = int(task.outdegree.sum())
    points = size * int(task.costs.max()) + 1
    return size, points, 2 ** (max(4 * size, points + 1) - 1).bit_length()


@cache
def _field(order: int) -> Any:
    """A field for holding values. galois would take seconds to prepare its fast arithmetic.

    galois keeps one class, and one mode, for each modulus, so this leaves the usual modulus alone.
    """
    import galois  # slow to load, so an estimate goes without it

    modulus = galois.conway_poly(2, order.bit_length() - 1).reverse()
    settings = {"primitive_element": 0b10, "verify": False, "compile": "python-calculate"}
    return galois.GF(order, irreducible_poly=modulus, **settings)


def lightest(task: Task, B: MatchingGraph, run: Run, phase: str) -> float:
    """Lemma 4.9 with weights: the least w whose R'_w is not 0 at a random point, or infinity.

    B surely has a connected perfect matching of that weight. It has a lighter one with
    probability at most ℓ / 2^t.
    """
    from ...polynomials import numeric

    _, points, order = _sizes(task)
    field, cuts = _field(order), 2 ** (task.n - 1)
    run.check()
    point = numeric.random_point(B, field, begin_test(run))
    run.check()
    x = np.array(tutte_matrix(B, point), dtype=np.int64)
    rows, columns = (np.array([v for v, _ in side]) for side in (B.out_copies, B.in_copies))
    weights = np.ascontiguousarray(task.costs[np.ix_(rows, columns)], dtype=np.int64)
    polynomial = lagrange.Polynomial(
        field, lagrange.TutteMatrix(x, weights, rows, columns), cuts, points
    )
    found = np.flatnonzero(lagrange.coefficients(polynomial, run, phase))
    return int(found[0]) if len(found) else math.inf


def cheapest(task: Task, run: Run, error_probability: Fraction) -> Cheapest:
    """Return a solution of least weight, or none, and the chance that this is wrong."""
    size, _, order = _sizes(task)
    if order > TABLES_UP_TO or size > _MOST_ROWS:
        raise LimitError(
            f"literal=True takes kernels of up to {_MOST_ROWS} moves, and up to {TABLES_UP_TO:,} "
            "for the moves times the largest cost. Use literal=False or, for large costs, "
            "method='approx' with an epsilon that lets it round them."
        )
    G: nx.DiGraph[Any] = nx.empty_graph(task.n, nx.DiGraph)
    for u, targets in enumerate(task.allowed):
        G.add_edges_from((u, v) for v in np.flatnonzero(targets).tolist())
        run.check()
    B = MatchingGraph(G, task.indegree.tolist(), task.outdegree.tolist())
    miss_rate = Fraction(size, order)
    repeats = repeats_for(miss_rate, error_probability)
    weight = min(lightest(task, B, run, "finding the cost") for _ in range(repeats))
    chance = rounded_up(miss_rate**repeats)
    if weight == math.inf:
        return Cheapest(None, chance)

    def holds_witness(edges: Iterable[Edge]) -> bool:
        return lightest(task, B.subgraph(edges), run, "finding the tour") <= weight

    arcs: Any = B.contraction(extract_witness(B.edges, size, holds_witness))
    return Cheapest(arcs, chance)


def estimate(task: Task, error_probability: Fraction) -> Estimate:
    """Predict the cuts, with the number of queries that an extraction usually makes."""
    size, points, order = _sizes(task)
    edges = int(task.outdegree @ task.allowed @ task.indegree)
    tests = repeats_for(Fraction(size, order), error_probability) + size * edges.bit_length()
    cuts = points * 2 ** (task.n - 1)
    steps = cuts * lagrange.steps_per_cut(size)
    speed = fitted.LITERAL_ALGEBRAIC_STEPS_PER_SECOND
    threads = processors() if steps > speed else 1
    interpolation = 4 * points**2
    each = Fraction(steps // threads + interpolation, speed)
    each += Fraction(1, fitted.LITERAL_ALGEBRAIC_TESTS_PER_SECOND)
    matrices = 8 * size**2 * (4 + 2 * threads)
    memory = matrices + fitted.LITERAL_ALGEBRAIC_BYTES_PER_EDGE * edges
    memory += fitted.LITERAL_ALGEBRAIC_BYTES_PER_FIELD_ELEMENT * order
    return Estimate(tests * cuts, "cuts", rounded_up(tests * each), memory)
