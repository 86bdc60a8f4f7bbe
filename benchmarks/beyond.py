"""Tours in order beside CP-SAT, and the subtour bound beside a plain loop of HiGHS and networkx."""

import time
from itertools import islice

import highspy
import networkx as nx
import numpy as np
from ortools.sat.python import cp_model

import mvtsp_kit as mv

from . import report

CAP = 30  # seconds for a peer
TOURS = 100


def timed(work, *arguments):
    began = time.perf_counter()
    return work(*arguments), time.perf_counter() - began


def listed_by_cp_sat(costs, visits, most):
    """The costs of all tours up to `most`, or None at the cap. A circuit, or else all degrees."""
    cities, model, found = range(len(costs)), cp_model.CpModel(), []
    arcs = [(u, v) for u in cities for v in cities if costs[u][v] is not None]
    if max(visits) == 1:
        x = {(u, v): model.new_bool_var("") for u, v in arcs if u != v}
        model.add_circuit([(*arc, used) for arc, used in x.items()])
    else:  # a flow would list each tour many times, so pieces are filtered out below
        x = {(u, v): model.new_int_var(0, min(visits[u], visits[v]), "") for u, v in arcs}
        for city in cities:
            model.add(x[city, city] < visits[city])
            for side in 0, 1:
                model.add(sum(x[arc] for arc in x if arc[side] == city) == visits[city])
    cost = sum(costs[u][v] * x[u, v] for u, v in x)
    model.add(cost <= most)

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            if nx.is_connected(nx.Graph([arc for arc in x if self.value(x[arc])])):
                found.append(self.value(cost))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions, solver.parameters.linearization_level = True, 2
    solver.parameters.max_time_in_seconds = CAP
    return sorted(found) if solver.solve(model, Collector()) == cp_model.OPTIMAL else None


def plain_loop(costs, visits):
    """The bound in floats: solve, add each piece or else a minimum cut, and solve again."""
    costs, counts = np.array(costs, float), np.array(visits, float)
    tails, heads = np.nonzero(~np.isnan(costs))
    highs, size = highspy.Highs(), len(tails)
    highs.silent()
    highs.addVars(size, np.zeros(size), np.full(size, np.inf))
    highs.changeColsCost(size, np.arange(size), costs[tails, heads])

    def add_row(lower, upper, chosen):
        highs.addRow(lower, upper, chosen.sum(), np.flatnonzero(chosen), np.ones(chosen.sum()))

    for city, k in enumerate(counts):
        add_row(k, k, tails == city)
        add_row(k, k, heads == city)
    while True:
        highs.run()
        x, graph = np.zeros(costs.shape), nx.empty_graph(len(costs))
        x[tails, heads] = highs.getSolution().col_value
        used = np.argwhere(x > 1e-9).tolist()
        graph.add_weighted_edges_from((u, v, x[u, v] + x[v, u]) for u, v in used if u != v)
        if len(pieces := list(nx.connected_components(graph))) == 1:
            crossings, (side, _) = nx.stoer_wagner(graph)
            if crossings > 2 - 1e-6:
                return highs.getObjectiveValue()
            pieces = [side]
        for piece in pieces:
            inside = np.isin(range(len(costs)), list(piece))
            add_row(1, np.inf, inside[tails] & ~inside[heads])


def tours(seed):
    rows = []
    for k in 1, 10:
        instance = mv.generate.changeover(30, k, seed=seed)
        found, ours = timed(lambda i: [s.cost for s in islice(mv.tours(i), TOURS)], instance)
        listed, theirs = timed(listed_by_cp_sat, instance.costs, instance.visits, found[-1])
        assert listed is None or listed[:TOURS] == found
        over = "> " * (listed is None)
        rows.append(
            [f"k ≤ {k}", f"{ours:.2f}", f"{over}{theirs:.2f}", f"{over}{theirs / ours:.1f}"]
        )
    return report.table([f"{TOURS} best tours, 30 products", "s", "CP-SAT", "speed-up"], rows)


def relax(seed):
    rows = []
    for family in mv.generate.changeover, mv.generate.plane:
        for n, k, shown in (100, 1, "1"), (100, 10**9, "10^9"), (500, 1, "1"):
            found, ours = timed(mv.relax, instance := family(n, k, seed=seed))
            rows.append([f"{family.__name__}, n = {n}, k ≤ {shown}", f"{ours:.2f}", "", ""])
            if n == 100:
                bound, theirs = timed(plain_loop, instance.costs, instance.visits)
                assert abs(bound - found.cost) <= 1e-6 * max(1, bound)
                rows[-1][2:] = f"{theirs:.2f}", f"{theirs / ours:.1f}"
    return report.table(["`relax`", "s", "HiGHS and networkx", "speed-up"], rows)


if __name__ == "__main__":
    report.warm_up()
    mv.relax(mv.generate.changeover(60, 1, seed=0))
    report.run_parts("beyond", tours, relax)
