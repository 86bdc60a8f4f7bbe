"""All tours in order of cost, by Lawler's partition, within limits on single moves.

All tours make equally many moves, so any other has fewer copies of some move of a given one. The
first such move names its part. A part is bounded first, and solved only when its turn has come.
"""

import heapq
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import count as counting
from typing import Any, NamedTuple

import numpy as np

from .._jit import signals
from .._jit.first_call import first_calls
from ..flow.relaxation import capped_loops_bound
from ..methods.branch_and_cut.bounding import SUBTOURS_ONLY, Bounder
from ..methods.branch_and_cut.formulation import Formulation
from ..methods.branch_and_cut.program import Branch
from ..model import CostMatrix, InfeasibleError, InputError, Instance, LimitError, Solution, spell
from ..model.arcs import Arcs
from ..model.numbered import NumberedProblem, numbered_problem
from ..model.numbers import count
from ..pipeline.result import kept_on_interrupt
from ..pipeline.solving import PLAIN_SEARCH_CITIES, check_callables, checked_time_limit, solve
from ..pipeline.table import method_of
from ..runtime.control import Control, Stopped
from ..runtime.progress import Progress, ProgressBar, Shown
from ..runtime.run import Run
from ..runtime.task import make_task

Limits = dict[tuple[int, int], tuple[int, int | None]]  # the least and the most copies of an arc

_MOST_VISITS_IN_FLOATS = 10**6
_SOLVED, _BOUNDED, _NEW = range(3)


class _Part(NamedTuple):
    """The tours within some limits. `cost` is a bound, until `arcs` has the cheapest."""

    cost: float
    stage: int
    number: int
    limits: Limits
    arcs: Arcs | None = None


def tours(
    instance: Instance,
    *,
    moves: Mapping[Any, Any] | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    stop: Callable[[], object] | None = None,
    progress: Shown = None,
) -> Iterator[Solution]:
    """Yield each tour once, cheapest first, and only when it is asked for.

    Two tours are the same if they make each move equally often. Only one that ties the
    instance's optimum is "optimal".

    Parameters
    ----------
    moves
        How often some moves `(from, to)` must be made: a count, or `(least, most)`, where most may
        be None. If no tour fits, there is nothing to yield.
    method
        An exact method of `METHODS` that needs no luck.
    time_limit, stop, progress
        As for `solve`. The time is that spent in finding tours. A run that is cut off raises
        `LimitError`, and never yields a tour out of turn.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"tours takes an Instance, not {type(instance).__name__}")
    if (row := method_of(method)).function or row.randomized:
        raise InputError(f"{row.name} cannot prove an order; use an exact method, such as 'auto'")
    check_callables(stop=stop)
    seconds, bar = checked_time_limit(time_limit), ProgressBar(progress)
    search = _Search(instance, method, math.inf if seconds is None else seconds, stop, bar)
    return search.tours(_checked_limits(instance, {} if moves is None else moves))


def _checked_limits(instance: Instance, moves: Any) -> dict[Any, tuple[int, int | None]]:
    if not isinstance(moves, Mapping):
        raise InputError("moves must be a mapping {(from, to): count or (least, most)}")
    limits = {}
    for move, given in moves.items():
        if not (isinstance(move, tuple) and len(move) == 2 and {*move} <= {*instance.labels}):
            raise InputError(f"moves: {move!r} is no pair (from, to) of the instance's cities")
        is_range, what = isinstance(given, tuple | list) and len(given) == 2, f"the limit on {move}"
        least, most = given if is_range else (given, given)
        least, most = count(least, what), None if most is None else count(most, what)
        if most is not None and most < least:
            raise InputError(f"{what} is at least {spell(least)}, but at most {spell(most)}")
        limits[move] = least, most
    return limits


class _Search:
    def __init__(
        self, instance: Instance, method: str, seconds: float, stop: Any, bar: ProgressBar
    ) -> None:
        self._instance, self._method, self._seconds = instance, method, seconds
        self._stop, self._bar, self._yielded = stop, bar, 0
        self._waiting: list[_Part] = []
        self._numbers = counting()
        self._optimum: Fraction | None = None

    def tours(self, moves: dict[Any, tuple[int, int | None]]) -> Iterator[Solution]:
        instance, is_limited = self._instance, bool(moves)
        if instance.closed:  # any tour can be turned round to its ends, if it makes the move back
            if instance.start is not None and instance.end is not None:
                least, most = moves.get(back := (instance.end, instance.start), (0, None))
                moves[back] = max(1, least), most
            instance = Instance(instance.matrix, instance.visits, labels=instance.labels)
        try:
            self._problem = problem = numbered_problem(instance)
        except InfeasibleError:
            return
        places, limits = {label: city for city, label in enumerate(problem.labels)}, Limits()
        for (u, v), (least, most) in moves.items():
            if u in places and v in places and problem.allowed[places[u], places[v]]:
                limits[places[u], places[v]] = least, most
            elif least:
                return
            if most is not None and most < least:
                return
        self._bounder: Bounder | None = None
        self._add(-math.inf, _NEW, limits)
        with self._bar:
            while solution := self._timed(is_limited):
                self._yielded += 1
                yield solution

    def _timed(self, is_limited: bool) -> Solution | None:
        began, small = time.monotonic(), self._problem.n <= PLAIN_SEARCH_CITIES
        self._control = control = Control(time_limit=self._seconds, stop=self._stop)
        control.watchers.append(lambda: self._bar(Progress("tours", self._yielded, None)))
        try:
            with kept_on_interrupt(lambda: None), signals.deferred():
                with first_calls(interpret=small, on_wait=control.while_compiling):
                    arcs = self._next()
                return None if arcs is None else self._solution(arcs, is_limited)
        except Stopped as reason:
            raise LimitError(
                f"{reason} before tour {self._yielded + 1:,} was proved next"
            ) from None
        finally:
            self._seconds -= time.monotonic() - began

    def _add(self, cost: float, stage: int, limits: Limits, arcs: Arcs | None = None) -> None:
        heapq.heappush(self._waiting, _Part(cost, stage, next(self._numbers), limits, arcs))

    def _next(self) -> Arcs | None:
        problem = self._problem
        while self._waiting:
            self._control.check()
            cost, stage, _, limits, arcs = heapq.heappop(self._waiting)
            if arcs is not None:
                for arc, copies in sorted(arcs.items()):
                    least, most = limits.get(arc, (0, None))
                    if problem.gap not in arc and copies > least:
                        self._add(cost, _NEW, limits | {arc: (least, copies - 1)})
                        limits = limits | {arc: (copies, most)}
                return arcs
            bound, arcs = self._bound(limits) if stage == _NEW else (None, self._cheapest(limits))
            if arcs is not None:
                self._add(problem.cost_of(arcs), _SOLVED, limits, arcs)
            elif bound is not None:
                self._add(max(cost, bound), _BOUNDED, limits)
        return None

    def _bound(self, limits: Limits) -> tuple[int | None, Arcs | None]:
        """A bound, or None if there is no tour, and the cheapest tour if that has turned up.

        All parts share one warm subtour program, unless the counts are too large for its floats.
        """
        problem = self._problem
        if sum(problem.outdegree) > _MOST_VISITS_IN_FLOATS or self._method != "auto":
            return capped_loops_bound(numbered_problem(_with_helpers(problem, limits)[0])), None
        bounder = self._bounder = self._bounder or self._new_bounder()
        formulation, branches = bounder.program.formulation, []
        for arc, (least, most) in limits.items():
            branches += [Branch(self._columns.item(arc), True, least)]
            branches += [] if most is None else [Branch(self._columns.item(arc), False, most)]
        if (
            not bounder.enter(branches)
            or (node := bounder.bound(SUBTOURS_ONLY)).bound >= bounder.upper
        ):
            return None, None
        bound, arcs = formulation.task.base + node.bound, Arcs()
        if point := node.support:
            ends = zip(point.tails.tolist(), point.heads.tolist(), strict=True)
            arcs = dict(zip(ends, map(round, point.values.tolist()), strict=True))
        fits = all(
            a <= arcs.get(arc, 0) <= (math.inf if b is None else b)
            for arc, (a, b) in limits.items()
        )
        is_best = fits and problem.cost_of(arcs) == bound and problem.is_solved_by(arcs)
        return bound, arcs if is_best else None

    def _new_bounder(self) -> Bounder:
        problem, run = self._problem, Run(self._problem, Control())
        run.check = lambda: self._control.check()
        task = make_task(problem, {}, problem.costs, "tour", literal=True, upper=None)
        run.task = replace(task, root=None)
        formulation = Formulation(run.task, task.ceiling + 1, undirected=False)
        self._columns = np.zeros((problem.n, problem.n), np.int64)
        self._columns[formulation.tails, formulation.heads] = np.arange(len(formulation.tails))
        return Bounder(formulation, run)

    def _cheapest(self, limits: Limits) -> Arcs | None:
        larger, stands_for = _with_helpers(self._problem, limits)
        try:
            found = self._proved(larger)
        except InfeasibleError:
            return None
        arcs: Counter[tuple[int, int]] = Counter()
        moves: Any = found.multiplicities
        for arc, copies in moves.items():
            if arc in stands_for or max(arc) < self._problem.n:
                arcs[stands_for.get(arc, arc)] += copies
        return dict(arcs)

    def _proved(self, instance: Instance) -> Solution:
        def stop() -> bool:
            self._control.check()
            return False

        try:
            found = solve(instance, self._method, stop=stop)
        except LimitError:
            self._control.check()
            raise
        if found.status != "optimal":
            self._control.check()
            raise LimitError("round-off prevented a proof of which tour comes next")
        return found

    def _solution(self, arcs: Arcs, is_limited: bool) -> Solution:
        found = Solution.from_moves(self._instance, self._problem.labelled(arcs))
        if self._optimum is None:
            self._optimum = (self._proved(self._instance) if is_limited else found).exact_cost
        status: Any = "optimal" if found.exact_cost == self._optimum else "feasible"
        return replace(found, status=status, exact_lower_bound=self._optimum, method=self._method)


def _with_helpers(problem: NumberedProblem, limits: Limits) -> tuple[Instance, dict[Any, Any]]:
    """The limits as a plain instance with more cities, and the moves that its new arcs stand for.

    Each visit to a helper between u and v is one such move. Where there is a most, visits that are
    not wanted loop for free, and a round trip from u keeps the helper on the tour.
    """
    visits, free, stands_for, barred = [*problem.outdegree], [], {}, []
    for (u, v), (least, most) in limits.items():
        if least:
            free.append((u, len(visits)))
            stands_for[len(visits), v] = u, v
            visits.append(least)
        if most is not None and most < min(problem.outdegree[u], problem.indegree[v]):
            barred.append((u, v))
            if most > least:
                helper, back = len(visits), len(visits) + 1
                free += [(u, helper), (helper, helper), (helper, back), (back, u)]
                stands_for[helper, v] = u, v
                visits += [most - least + 1, 1]
                visits[u] += 1
    costs = np.zeros((len(visits),) * 2, problem.costs.dtype)
    costs[: problem.n, : problem.n] = problem.costs
    allowed = np.pad(problem.allowed, (0, len(visits) - problem.n))
    for arc in barred:
        allowed[arc] = False
    for arc in [*free, *stands_for]:
        allowed[arc], costs[arc] = True, problem.costs[stands_for[arc]] if arc in stands_for else 0
    return Instance(CostMatrix(costs, allowed), visits), stands_for
