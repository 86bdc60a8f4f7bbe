"""A branch and cut on SCIP, as a specialist would write it: cuts come from a constraint handler."""

import time

import networkx as nx
import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, quicksum

_SCALE = 10**6  # of a fractional solution, for the maximum flows
_FEW_VISITS = 10**4  # beyond which SCIP's relative tolerance swallows a cut on the arcs inside


class Connectivity(Conshdlr):
    """Every set of cities is left. Fractional solutions are separated exactly, by minimum cuts."""

    def __init__(self, counts, visits, symmetric):
        self.counts, self.visits, self.symmetric = list(counts.values()), visits, symmetric
        self.tails, self.heads = np.array(list(counts)).T

    def values(self, solution=None):
        return np.array([self.model.getSolVal(solution, count) for count in self.counts])

    def pieces(self, values):
        graph, used = nx.empty_graph(len(self.visits)), values > 1e-4
        graph.add_edges_from(zip(self.tails[used].tolist(), self.heads[used].tolist(), strict=True))
        pieces = list(nx.connected_components(graph))
        return pieces if len(pieces) > 1 else []

    def thin_sets(self, values):
        flow, used = SimpleMaxFlow(), np.flatnonzero(values > 1e-6)
        ends = self.tails[used], self.heads[used]
        capacities = np.rint(_SCALE * np.minimum(values[used], 2)).astype(np.int64)
        for tails, heads in ends, ends[::-1]:
            flow.add_arcs_with_capacity(tails, heads, capacities)
        sets, covered = [], set()
        for city in range(1, len(self.visits)):
            if city not in covered:
                flow.solve(city, 0)
                if flow.optimal_flow() < 1.999 * _SCALE:
                    sets.append(flow.get_source_side_min_cut())
                    covered.update(sets[-1])
        return sets

    def cut(self, cities):
        """Return (variables, least, most), in the form with fewer terms where that is safe."""
        inside = np.isin(np.arange(len(self.visits)), list(cities))
        if 2 * inside.sum() > len(inside):
            inside = ~inside
        tails, heads, stops = inside[self.tails], inside[self.heads], self.visits[inside].sum()
        if stops < _FEW_VISITS:
            chosen, least, most = tails & heads, None, stops - 1
        elif self.symmetric:
            chosen, least, most = tails != heads, 2, None
        else:
            chosen, least, most = tails & ~heads, 1, None
        return [self.counts[arc] for arc in np.flatnonzero(chosen)], least, most

    def add_cuts(self, sets, otherwise):
        for cities in sets:
            counts, least, most = self.cut(cities)
            row = self.model.createEmptyRowUnspec(lhs=least, rhs=most, local=False)
            self.model.cacheRowExtensions(row)
            for count in counts:
                self.model.addVarToRow(row, count, 1)
            self.model.flushRowExtensions(row)
            infeasible = self.model.addCut(row, forcecut=True)
            self.model.addPoolCut(row)
            self.model.releaseRow(row)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.SEPARATED if sets else otherwise}

    def conssepalp(self, *_):
        values = self.values()
        return self.add_cuts(self.pieces(values) or self.thin_sets(values), SCIP_RESULT.DIDNOTFIND)

    def consenfolp(self, *_):
        return self.add_cuts(self.pieces(self.values()), SCIP_RESULT.FEASIBLE)

    def consenfops(self, *_):
        return self.conscheck(None, None)

    def conscheck(self, _, solution, *__):
        apart = self.pieces(self.values(solution))
        return {"result": SCIP_RESULT.INFEASIBLE if apart else SCIP_RESULT.FEASIBLE}

    def conslock(self, _, kind, positive, negative):
        for count in self.counts:
            count = self.model.getTransformedVar(count) if self.model.getStage() > 1 else count
            self.model.addVarLocksType(count, kind, positive + negative, positive + negative)


def scip(costs, visits, seconds, cores):
    """Integer counts with degree equations, over edges if costs are symmetric. It uses one core."""
    deadline, n, model = time.perf_counter() + seconds, len(costs), Model()
    symmetric = all(costs[i][j] == costs[j][i] for i in range(n) for j in range(i))
    counts, ends = {}, [[] for _ in range(n if symmetric else 2 * n)]
    for i in range(n):
        for j in range(i if symmetric else 0, n):
            most = visits[i] - 1 if i == j else min(visits[i], visits[j]) * (1 + symmetric)
            if symmetric and i != j and n > 2:
                most = min(most, visits[i] + visits[j] - 1)
            if costs[i][j] is not None and most:
                counts[i, j] = model.addVar(
                    vtype="B" if most == 1 else "I", ub=most, obj=costs[i][j]
                )
                ends[i].append(counts[i, j])
                ends[j if symmetric else n + j].append(counts[i, j])
    for row, terms in enumerate(ends):
        model.addCons(quicksum(terms) == visits[row % n] * (1 + symmetric))
    handler = Connectivity(counts, np.array(visits), symmetric)
    model.includeConshdlr(
        handler,
        "connectivity",
        "",
        sepapriority=10**6,
        sepafreq=1,
        enfopriority=-1,
        chckpriority=-(10**7),
    )
    model.addPyCons(model.createCons(handler, "connected"))
    model.hideOutput()
    model.setPresolve(SCIP_PARAMSETTING.OFF)  # both were faster than the defaults
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setParam("limits/time", max(0, deadline - time.perf_counter()))
    model.optimize()
    if not model.getNSols():
        return None, False
    values = handler.values(model.getBestSol()).round().astype(np.int64)
    cost = sum(costs[i][j] * value for (i, j), value in zip(counts, values.tolist(), strict=True))
    # With counts near 10^9, a solution within SCIP's relative tolerance can miss some visits.
    leaving, entering = (np.bincount(side, values, n) for side in (handler.tails, handler.heads))
    exact = (leaving + entering == 2 * handler.visits).all()
    exact &= symmetric or (leaving == entering).all()
    return cost if exact else None, model.getStatus() == "optimal"
