"""The compiled evaluations of P, against galois and `numeric.P`."""

import json
import os
import platform
import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from mvtsp_kit.methods.algebraic import field, walk_order
from mvtsp_kit.methods.algebraic.evaluation import arrange, partial_sums, sums_up_to
from mvtsp_kit.methods.algebraic.lanes import LANES
from mvtsp_kit.polynomials import MatchingGraph
from tests.support import ROOT, random_degrees

RUNNING = np.zeros(1, dtype=np.uint8)


@pytest.fixture(scope="module")
def GF():
    import galois

    return galois.GF(field.SIZE, irreducible_poly="x^30 + x + 1")


def random_case(seed, *, largest=field.SIZE):
    """A graph with values and weights. Missing loops and In ≠ Out leave pivots pending."""
    rng = random.Random(seed)
    n = rng.randint(2, 6)
    if seed % 3:
        indegree = outdegree = [rng.randint(1, seed % 3) for _ in range(n)]
    else:
        indegree, outdegree = random_degrees(rng, n, rng.randint(n, 2 * n))
    graph, density = nx.empty_graph(n, nx.DiGraph), rng.choice([0.6, 0.8, 1])
    graph.add_edges_from(
        (u, v) for u in range(n) for v in range(n) if rng.random() < density / (1 + 2 * (u == v))
    )
    B = MatchingGraph(graph, indegree, outdegree)
    point = [rng.randrange(largest) for _ in B.edges]
    return B, point, {arc: rng.randint(0, 3) for arc in graph.edges}


def fast_values(B, point, weights, ys):
    x = np.zeros((len(B.out_copies),) * 2, dtype=np.uint32)
    for edge, value in zip(B.edges, point, strict=True):
        x[B.out_copies.index(edge[:2]), B.in_copies.index(edge[2:])] = value
    rows, columns = (np.array([v for v, _ in side]) for side in (B.out_copies, B.in_copies))
    exponents = np.array([[weights.get((u, v), 0) for v in B.nodes] for u in B.nodes])
    matrix = arrange(x, rows, columns, exponents, np.array(B.nodes), len(ys))
    ys, choices = np.array(ys, dtype=np.uint32), range(2**matrix.plan.chosen)
    sums, cuts = zip(
        *(partial_sums(matrix, ys, choice, RUNNING) for choice in choices), strict=True
    )
    assert sum(cuts) == len(ys) * len(list(B.cuts()))  # the walk's own tally: each cut once
    return np.bitwise_xor.reduce(sums).tolist()


def plain_value(GF, B, point, weights, y):
    from mvtsp_kit.polynomials import numeric

    return int(numeric.P(B, numeric.weighted(B, GF(point), weights, y)))


def test_powers_agree_with_galois(GF):
    assert GF(field.GENERATOR).multiplicative_order() == field.SIZE - 1
    for base in 2, field.GENERATOR, field.SIZE - 1:
        expected = GF(base) ** (12345 + 10**6 * np.arange(500))
        assert field.powers(base, 12345, 10**6, 500).tolist() == expected.tolist()


def test_geometric_sums_agree_with_galois(GF):
    values, zs = (GF.Random(200 * LANES, low=2, seed=seed) for seed in (1, 2))
    arrays = (np.array(a, dtype=np.uint32) for a in (values, zs))
    sums = sums_up_to(*arrays, 2, 3, 2, field.inverse_tables()).reshape(2, LANES)
    terms = GF([(values * zs**i).sum() for i in range(6)])
    assert np.bitwise_xor.reduce(sums, axis=1).tolist() == [terms[:3].sum(), terms.sum()]


def test_the_table_has_every_inverse_of_the_subfield():
    assert len(set(field.inverse_tables()[-(2**15) :].tolist())) == 2**15


def test_fast_evaluation_equals_numeric_P(GF):
    nonzero = {True: 0, False: 0}
    for seed in range(45):
        B, point, weights = case = random_case(seed)
        ys = [random.Random(seed).randrange(field.SIZE), *range(2, 20)]
        expected = plain_value(GF, *case, ys[0])
        for count in 1, 3, 19:  # the fewer the points, the more lanes hold cuts instead
            assert fast_values(B, point, weights, ys[:count])[0] == expected
        nonzero[B.indegree == B.outdegree] += expected != 0
    assert min(nonzero.values()) >= 5


def test_lanes_whose_pivots_vanish_by_chance(GF):
    """With tiny values, and y = 0 or 1 in some lanes, they disagree about pivots all the time."""
    ys, nonzero = [0, 1, 2, 3] * 4, 0
    for seed in range(100, 125):
        B, point, weights = random_case(seed, largest=4)
        expected = [plain_value(GF, B, point, weights, y) for y in ys[:3]]
        assert fast_values(B, point, weights, ys)[:3] == expected
        assert fast_values(B, point, weights, ys[:3]) == expected
        nonzero += any(expected)
    assert nonzero >= 8


def test_any_split_into_jobs_gives_the_same_values(monkeypatch):
    cases = [(*random_case(seed), range(20)) for seed in range(150)]
    unsplit = [fast_values(*case) for case in cases]
    monkeypatch.setattr(walk_order, "_JOB", 1)
    monkeypatch.setattr(walk_order, "_WALK_TO_HEAD", 0)
    assert [fast_values(*case) for case in cases] == unsplit


def some_powers():
    return field.powers(field.GENERATOR, 5, 10**6, 3000).tolist()


def some_evaluations():
    return [fast_values(*random_case(seed), [5, 10**9, 77]) for seed in range(40)]


def on_another_processor(function, features, cache):
    """Run a function of this file where numba may use only some features; give its assembly too."""
    script = (
        f"import json, {__name__} as test; values = test.{function.__name__}()\n"
        "print(json.dumps([values, str(test.field.powers.inspect_asm())]))"
    )
    settings = {"CPU_NAME": "generic", "CPU_FEATURES": features, "CACHE_DIR": str(cache)}
    env = os.environ | {f"NUMBA_{name}": value for name, value in settings.items()}
    return json.loads(subprocess.check_output([sys.executable, "-c", script], env=env, cwd=ROOT))


def test_the_portable_path_gives_the_same_values(tmp_path):
    values, assembly = on_another_processor(some_evaluations, "", tmp_path)
    assert "mul" in assembly
    assert "pclmul" not in assembly
    assert values == some_evaluations()


def test_the_narrow_carryless_path_gives_the_same_values(tmp_path):
    from llvmlite.binding import get_host_cpu_features

    if platform.machine() not in ("x86_64", "AMD64") or not get_host_cpu_features()["pclmul"]:
        pytest.skip("this processor has no carry-less multiplication")
    values, assembly = on_another_processor(some_powers, "+sse2,+pclmul", tmp_path)
    assert "pclmul" in assembly
    assert "ymm" not in assembly
    assert values == some_powers()
