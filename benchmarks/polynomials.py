"""P in large fields and in sympy, beside the same sums in galois and sympy alone."""

import math
import time

import galois
import networkx as nx
import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from mvtsp_kit.polynomials import MatchingGraph, numeric, symbolic

from . import report

FIELDS = (10, 16), (10, 32), (8, 64)  # vertices, and t of GF(2^t)


def complete(n):
    return MatchingGraph(nx.DiGraph((u, v) for u in range(n) for v in range(n)), 2, 2)


def least_seconds(work, runs):
    times = []
    for _ in range(runs):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def over_cuts(B, matrix, determinant):
    """The terms of P, from a matrix with a row and a column for each copy."""
    for X in B.cuts():
        sides = ([i for i, (v, _) in enumerate(B.out_copies) if (v in X) == s] for s in (1, 0))
        yield math.prod(determinant(matrix[np.ix_(side, side)]) for side in sides if side)


def evaluation(n, t):
    field = galois.GF(2**t)
    point = numeric.random_point(B := complete(n), field, seed=0)
    matrix = field(point.reshape(2 * n, 2 * n))
    ours = least_seconds(lambda: numeric.P(B, point), 4)
    np.linalg.det(matrix[:2, :2])  # which compiles it
    return ours, least_seconds(lambda: sum(over_cuts(B, matrix, np.linalg.det), field(0)), 1)


def expansion(n):
    B = complete(n)
    ring, *variables = sympy.ring(list(symbolic.variables(B).values()), sympy.GF(2))
    matrix, domain = np.array(variables, object).reshape(2 * n, 2 * n), ring.to_domain()

    def determinant(block):
        return DomainMatrix(block.tolist(), block.shape, domain).charpoly()[-1]

    ours = least_seconds(lambda: len(symbolic.P(B).terms()), 2)
    return ours, least_seconds(lambda: len(sum(over_cuts(B, matrix, determinant))), 1)


def main():
    cases = {f"`numeric.P`, {n} vertices, GF(2^{t})": evaluation(n, t) for n, t in FIELDS}
    cases["`symbolic.P`, 3 vertices"] = expansion(3)
    rows = []
    for name, ((ours, found), (peer, expected)) in cases.items():
        assert found == expected
        rows.append([name, f"{ours * 1000:,.1f}", f"{peer * 1000:,.0f}", f"{peer / ours:,.0f}"])
    header = ["every arc, two copies", "ms", "galois or sympy alone", "speed-up"]
    report.publish("polynomials", report.table(header, rows))


if __name__ == "__main__":
    main()
