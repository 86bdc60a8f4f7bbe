"""P in large fields, and P == R in sympy, beside the last release."""

import time

import galois
import networkx as nx

from mvtsp_kit.polynomials import MatchingGraph, numeric, symbolic

from . import released, report


def complete(n):
    return MatchingGraph(nx.DiGraph((u, v) for u in range(n) for v in range(n)), 2, 2)


def least_seconds(work, runs):
    times = []
    for _ in range(runs):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def evaluation(n, t):
    point = numeric.random_point(B := complete(n), galois.GF(2**t), seed=0)
    return least_seconds(lambda: int(numeric.P(B, point)), 4)


def identity(n):
    return least_seconds(lambda: symbolic.P(complete(n)) == symbolic.R(complete(n)), 2)


def main():
    cases = {f"`numeric.P`, {n} vertices, GF(2^{t})": (evaluation, n, t) for n, t in FIELDS}
    cases["`symbolic.P(B) == symbolic.R(B)`, 4 vertices"] = identity, 4
    rows = []
    for name, call in cases.items():
        (old, expected), (new, found) = (released.call(*call, released=r) for r in (True, False))
        assert found == expected
        rows.append([name, f"{new * 1000:,.1f} ms", f"{old / new:.1f}"])
    header = ["every arc, two copies", "processor time", "times as fast as the last release"]
    report.publish("polynomials", report.table(header, rows))


FIELDS = (10, 16), (10, 32), (8, 64)

if __name__ == "__main__":
    main()
