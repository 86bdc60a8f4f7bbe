"""What a planner would write without this package. Each returns (best cost, proved)."""

import time

import highspy
import networkx as nx
import numpy as np
from ortools.sat.python import cp_model

from benchmarks.scip_peer import scip


def cp_sat(costs, visits, seconds, cores):
    """A circuit constraint if all visits are 1, and else a single-commodity flow."""
    n, model = len(costs), cp_model.CpModel()
    single = max(visits) == 1
    arcs = [(i, j) for i in range(n) for j in range(n) if costs[i][j] is not None]
    if single:
        used = {(i, j): model.new_bool_var("") for i, j in arcs if i != j}
        model.add_circuit([(i, j, literal) for (i, j), literal in used.items()])
    else:
        used = {(i, j): model.new_int_var(0, min(visits[i], visits[j]), "") for i, j in arcs}
        flow = {(i, j): model.new_int_var(0, n - 1, "") for i, j in arcs if i != j and j}
        for arc, amount in flow.items():
            model.add(amount <= (n - 1) * used[arc])
        for v in range(n):
            model.add(sum(used.get((v, j), 0) for j in range(n)) == visits[v])
            model.add(sum(used.get((i, v), 0) for i in range(n)) == visits[v])
            if v:
                model.add(sum(flow.get((i, v), 0) - flow.get((v, i), 0) for i in range(n)) == 1)
    weights = [costs[i][j] for i, j in used]
    model.minimize(cp_model.LinearExpr.weighted_sum(list(used.values()), weights))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = max(8, cores)  # fewer leave out its strongest LP strategy
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    cost = sum(costs[i][j] * solver.value(count) for (i, j), count in used.items())
    return cost, status == cp_model.OPTIMAL


def highs_milp(costs, visits, seconds, cores):
    """An integer program on the degrees, solved again with a cut for each subtour found."""
    deadline, n = time.perf_counter() + seconds, len(costs)
    single = max(visits) == 1
    arcs = [
        (i, j)
        for i in range(n)
        for j in range(n)
        if costs[i][j] is not None and not (single and i == j)
    ]
    tails, heads = np.array(arcs).T
    counts, size = np.array(visits, dtype=float), len(arcs)
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": cores}.items():
        highs.setOptionValue(option, value)
    highs.addVars(size, np.zeros(size), np.minimum(counts[tails], counts[heads]))
    highs.changeColsCost(size, np.arange(size), np.array([costs[i][j] for i, j in arcs], float))
    highs.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))

    def add_row(lower, upper, chosen):
        columns = np.flatnonzero(chosen)
        highs.addRow(lower, upper, len(columns), columns, np.ones(len(columns)))

    for v in range(n):
        add_row(visits[v], visits[v], tails == v)
        add_row(visits[v], visits[v], heads == v)
    while (left := deadline - time.perf_counter()) > 0:
        highs.setOptionValue("time_limit", left)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        values = map(round, highs.getSolution().col_value)
        used = {arc: count for arc, count in zip(arcs, values, strict=True) if count}
        pieces = list(nx.connected_components(nx.Graph(list(used))))
        if len(pieces) == 1:
            return sum(costs[i][j] * count for (i, j), count in used.items()), True
        for piece in pieces:
            inside = np.isin(np.arange(n), list(piece))
            if 2 * len(piece) > n:  # the smaller side gives the same cut with fewer terms
                inside = ~inside
            add_row(0, counts[inside].sum() - 1, inside[tails] & inside[heads])
    return None, False


PEERS = {"SCIP": scip, "CP-SAT": cp_sat, "HiGHS MILP": highs_milp}
