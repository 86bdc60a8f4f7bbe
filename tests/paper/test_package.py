"""The plain package stays small, light to import, and reachable by its first names."""

import ast
import subprocess
import sys

import numpy as np

from mvtsp_kit import paper
from mvtsp_kit.solvers.trees import counts, layers, recursion
from tests.support import ROOT
from tests.test_architecture import imports

SOURCES = sorted((ROOT / "mvtsp_kit/paper").glob("*.py"))


def test_it_imports_only_the_model_polynomials_and_plain_libraries():
    for path in SOURCES:
        for module in imports(path):
            top, part, *_ = [*module.split("."), ""]
            if top == "mvtsp_kit":
                assert part in ("model", "polynomials", "paper"), f"{path} imports {module}"
            else:
                assert top in {*sys.stdlib_module_names, "galois", "networkx", "numpy"}, module


def test_it_fits_on_slides():
    texts = [path.read_text(encoding="utf-8") for path in SOURCES]
    assert sum(text.count("\n") for text in texts) < 1100
    for node in (node for text in texts for node in ast.walk(ast.parse(text))):
        if isinstance(node, ast.FunctionDef):
            assert node.end_lineno - node.lineno < 30, node.name


def test_the_manual_names_every_public_function():
    page = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    for module in paper.__all__:
        for name in getattr(getattr(paper, module), "__all__", []):
            assert f"`{module}.{name}" in page


def test_importing_it_loads_no_slow_library():
    code = "import sys, mvtsp_kit.paper; print({'networkx', 'galois', 'sympy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_first_release_s_recursion():
    assert list(recursion.sequences(n=3, root=1)) == [(1, 1, 0), (0, 2, 0), (0, 1, 1)]
    assert recursion.without(state=(1, 1, 0), parent=1, leaf=2) == (1, 0, None)
    costs = [[0, 1, 2, 3], [4, 0, None, 6], [7, 8, 0, 9], [1, 2, 3, 0]]
    solver = recursion.Recursion(costs=costs, root=0)
    assert solver.step(state=(2, 1, 0, 0)) == recursion.Step((2, 1, 0, 0), 2, {0: 9, 1: None}, 0, 9)
    assert solver.tree((2, 1, 0, 0)) == [(0, 2), (1, 3), (0, 1)]
    assert [step.options for step in solver.steps((2, 1, 0, 0))][1:] == [{1: 7}, {0: 1}]
    assert len(solver.memo) == 5 and solver.tree((1, 2, 0, 0)) == []
    assert all((recursion.Arc, recursion.Costs, recursion.State))


def test_the_first_release_s_layers():
    tree = [(0, 1), (1, 2)]
    assert layers.leaf_layers(tree=tree) == [[2], [1]]
    core, peeled = layers.peel(tree=tree, root=0, depth=1)
    assert list(layers.cores(n=3, root=0, depth=1)) == [{0: 0}, core, {0: 1, 2: 0}]
    assert list(layers.layerings(n=3, core=core, depth=1)) == [peeled] == [[[2]]]
    network = layers.create_network(
        costs=[[1] * 3] * 3, indegree=[2] * 3, outdegree=[2] * 3, root=0, core=core, layers=peeled
    )
    assert isinstance(network, layers.Network) and network.cost(network.cheapest_flow()) == 5
    assert network.supply == {(0, "out"): 1, (1, "out"): 2, (2, "out"): 2}
    assert network.demand == {(0, "in"): 2, (1, "in"): 1, (2, "in"): 1, (2, "connect"): 1}
    assert all((layers.Core, layers.Layers, layers.Node))


def test_the_first_release_s_counts():
    assert list(counts.shapes(n=6, depth=4, size=2)) == [counts.Shape(6, 2, 1)]
    assert counts.count_layerings(cities=2, depth=4, least=0) == 3
    assert counts.count_work(n=6, depth=4) == (6, 246)
    assert counts.growth(depth=4, share=np.array([0.665]))[1] < counts.base(depth=4) < 7.871
