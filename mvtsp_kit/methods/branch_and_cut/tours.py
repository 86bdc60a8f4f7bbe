"""Good tours from solutions of the linear program: round, complete, patch, improve and merge."""

from collections import Counter
from itertools import pairwise

import numpy as np

from ...flow.patch import patch, rough
from ...flow.transport import Transport, transport
from ...model.arcs import Arcs, added, degrees
from ...model.numbered import NumberedProblem
from ...model.tour import cycles_of, euler_blocks
from ...runtime.control import Stopped
from ...runtime.run import Run
from . import tuning
from .column_choice import ranked_columns
from .formulation import Floats, Formulation, Ints, Support
from .local_search import MODULUS, Neighbourhood, improve, stops_near
from .merging import merged
from .orientation import oriented

_MAX_STOPS_PER_CITY = 4
_EXACT_BITS = 48  # sums of a few dozen such numbers are exact in a float


def search_costs(formulation: Formulation, problem: NumberedProblem) -> Floats:
    """The task's costs as whole floats, in which a move that it rules out is merely dear."""
    task = formulation.task
    costs = rough(task.costs, task.allowed)
    if formulation.undirected:
        costs += costs.T
    usable = np.isfinite(costs)
    dear = 2 * costs.max(where=usable, initial=1)
    costs[~usable] = dear
    costs[~problem.allowed] = forbidden = dear * task.n
    costs *= 2.0 ** min(0, _EXACT_BITS - int(forbidden).bit_length())
    return np.rint(costs, out=costs)


def candidates_by(formulation: Formulation, columns: Ints, reduced_costs: Ints) -> Ints:
    """List for each city the other ends of its columns of least reduced cost, padded with -1."""
    n = formulation.n
    least = ranked_columns(formulation, columns, reduced_costs, tuning.CANDIDATES)[:n]
    others = np.full_like(least, -1)
    cities, ranks = np.nonzero(least >= 0)
    chosen = least[cities, ranks]
    others[cities, ranks] = formulation.tails[chosen] + formulation.heads[chosen] - cities
    return others


class TourFinder:
    """Hands the run solutions of its problem. Its floats only guide: the run checks all.

    The local search tries, from each city, its `candidates`. `work` is what that has taken.
    """

    def __init__(self, formulation: Formulation, run: Run, costs: Floats, candidates: Ints) -> None:
        self._formulation, self._task, self._run = formulation, formulation.task, run
        self._rng = np.random.default_rng(run.seed)
        self.costs, self.candidates = costs, candidates
        self.work = 0.0
        self.thorough = False  # whether to merge tours, and to keep ties so as to cross plateaus

    def _with_fixed_arcs(self, support: Support, copies: Ints) -> Arcs:
        ends = zip(support.tails.tolist(), support.heads.tolist(), strict=True)
        arcs = added(self._task.fixed, dict(zip(ends, copies.tolist(), strict=True)))
        return oriented(arcs) if self._formulation.undirected else arcs

    def take(self, support: Support) -> None:
        """Keep a solution of the linear program that is whole, if it is a tour."""
        arcs = self._with_fixed_arcs(support, np.rint(support.values).astype(np.int64))
        if self._run.problem.is_solved_by(arcs):
            self._run.hold(arcs)

    def round(self, support: Support, budget: float | None = None) -> None:
        """Keep the most used arcs, ship what is left by a flow, join the pieces, and `polish`."""
        formulation, problem = self._formulation, self._run.problem
        self.work += tuning.ROUNDING_WORK_PER_CITY * problem.n
        wanted = support.values + tuning.ROUNDING_NOISE * self._rng.uniform(
            -1, 1, len(support.values)
        )
        copies = np.floor(wanted + 0.499).astype(np.int64)
        room = formulation.demands.tolist()
        rows = support.tails.tolist(), (support.heads + formulation.head_offset).tolist()
        for arc in np.argsort(copies - wanted, kind="stable").tolist():
            tail, head = rows[0][arc], rows[1][arc]
            taken = min(int(copies[arc]), room[tail] // (1 + (tail == head)), room[head])
            copies[arc] = taken
            room[tail] -= taken
            room[head] -= taken
        arcs = self._with_fixed_arcs(support, copies)
        leaving, entering = degrees(arcs, problem.n)
        supply = [needed - met for needed, met in zip(problem.outdegree, leaving, strict=True)]
        demand = [needed - met for needed, met in zip(problem.indegree, entering, strict=True)]
        if tails := [city for city, left in enumerate(supply) if left]:
            heads = [city for city, left in enumerate(demand) if left]
            part = np.ix_(tails, heads)
            amounts = [supply[city] for city in tails], [demand[city] for city in heads]
            costs = self.costs[part].astype(np.int64)
            rest = transport(costs, problem.allowed[part], *amounts, self._run.check)
            if not isinstance(rest, Transport):
                return
            arcs = added(arcs, {(tails[i], heads[j]): m for (i, j), m in rest.arcs.items()})
        if problem.connects(arcs := patch(arcs, self.costs)):
            brief = min(tuning.POLISH_WORK_PER_PAIR * problem.n, tuning.MOST_POLISH_WORK_PER_CITY)
            self.polish(arcs, budget or brief * problem.n)

    def polish(self, arcs: Arcs, budget: float) -> None:
        """Improve a connected multigraph by local search on one round of each of its cycles."""
        problem = self._run.problem
        self.work += tuning.ROUNDING_WORK_PER_CITY * problem.n
        if problem.balanced:
            cycles = (pairwise([*cycle, cycle[0]]) for cycle, _ in cycles_of(arcs))
            once = Counter(arc for cycle in cycles for arc in cycle)
            if 4 <= once.total() <= _MAX_STOPS_PER_CITY * problem.n:
                stops = [
                    city for cities, repeat in euler_blocks(once, 0) for city in cities * repeat
                ]
                rest = added(arcs, {arc: -copies for arc, copies in once.items()})
                self._search(np.array(stops), rest, budget)
                return
        self._keep(arcs)

    def _search(self, stops: Ints, rest: Arcs, budget: float) -> None:
        neighbours, breadths = stops_near(self.candidates, stops), np.array(tuning.BREADTHS)
        symmetric = self._formulation.undirected
        neighbourhood = Neighbourhood(
            stops, self.costs, neighbours, symmetric, breadths, tuning.WALK
        )
        order, fresh, end = np.arange(len(stops)), True, self.work + budget

        def keep() -> None:
            cities = stops[order].tolist()
            self._keep(added(rest, Counter(pairwise([*cities, cities[0]]))))

        try:
            while fresh or self.work < end:
                steps = int(min(tuning.SLICE_WORK, end - self.work) / tuning.STEP_WORK)
                steps = improve(
                    neighbourhood, order, fresh, steps, int(self._rng.integers(1, MODULUS))
                )
                self.work, fresh = self.work + (1 + steps) * tuning.STEP_WORK, False
                self._run.check()
        except (Stopped, KeyboardInterrupt):
            keep()
            raise
        keep()

    def _keep(self, arcs: Arcs) -> None:
        run = self._run
        if not all(run.problem.allowed[arc] for arc in arcs) or not run.problem.connects(arcs):
            return
        if self.thorough and run.best and run.problem.balanced:
            arcs = merged(run.problem, arcs, run.best, undirected=self._formulation.undirected)
        if self.thorough or run.cost is None or run.problem.cost_of(arcs) < run.cost:
            run.hold(arcs)
