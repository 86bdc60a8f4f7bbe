"""A run: the best solution and the best bound so far of one problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..model.arcs import Arcs, added
from ..model.numbered import NumberedProblem
from .control import Control
from .task import Task

if TYPE_CHECKING:
    from ..flow.transport import Transport


@dataclass(frozen=True)
class Reduction:
    """An easier problem whose optimum, plus `offset`, is the optimum of another.

    `lift` turns a solution of `problem` into one of the other that costs at most `offset` more.
    `project`, if given, goes the other way, so that a tour that is known already is not lost.
    """

    problem: NumberedProblem
    lift: Callable[[Arcs], Arcs]
    offset: int = 0
    project: Callable[[Arcs], Arcs] | None = None


class Run:
    """All that a method may know of, or tell to, the call that runs it.

    `best`, `cost` and `lower` belong to `problem`, and change only through `hold` and `prove`.
    `offer`, `bound` and `upper` are the same in terms of `task`, which `prepare` sets, as it
    does `relaxation`.
    """

    task: Task
    relaxation: "Transport | None" = None

    def __init__(self, problem: NumberedProblem, control: Control | None = None) -> None:
        self.problem = problem
        self.control = control = control or Control()
        self.seed, self.stats = control.seed, control.stats
        self.check, self.report = control.check, control.report
        self.call, self.fold = control.call, control.fold
        self.best: Arcs | None = None
        self.cost: int | None = None
        self.lower: int | None = None

    def hold(self, arcs: Arcs, *, even_if_dearer: bool = False) -> None:
        """Keep a solution of the problem if none so far is cheaper."""
        cost = self.problem.cost_of(arcs)
        if self.cost is None or cost <= self.cost or even_if_dearer:
            if not self.problem.is_solved_by(arcs):
                raise RuntimeError("internal error: a method produced an invalid solution")
            self.best, self.cost = arcs, cost
            self._pass_on_solution(arcs, cost)

    def prove(self, lower: int) -> None:
        """Record that no solution of the problem cheaper than `best` costs under `lower`."""
        lower = lower if self.cost is None else min(lower, self.cost)
        if self.lower is None or lower > self.lower:
            self.lower = lower
            self._pass_on_bound(lower)

    @property
    def upper(self) -> int:
        """Solutions of the task that cost this much or more are of no interest any longer."""
        task = self.task
        return task.ceiling if self.cost is None else -((task.base - self.cost) // task.unit)

    def offer(self, arcs: Arcs, *, even_if_dearer: bool = False) -> None:
        """Keep a solution of the task if none so far is cheaper."""
        found = {(int(tail), int(head)): copies for (tail, head), copies in arcs.items()}
        self.hold(added(self.task.fixed, found), even_if_dearer=even_if_dearer)

    def bound(self, value: int) -> None:
        """Record that no solution of the task, among those still wanted, costs under `value`."""
        self.prove(self.task.base + self.task.unit * int(value))

    def reduced(self, reduction: Reduction) -> "Run":
        """Return a run of the easier problem, whose solutions and bounds this one gets at once."""
        return _ReducedRun(self, reduction)

    def _pass_on_solution(self, arcs: Arcs, cost: int) -> None:
        self.control.cost = self.problem.shown_cost(cost)

    def _pass_on_bound(self, lower: int) -> None:
        self.control.lower_bound = self.problem.shown_cost(lower)


class _ReducedRun(Run):
    def __init__(self, outer: Run, reduction: Reduction) -> None:
        super().__init__(reduction.problem, outer.control)
        self._outer, self._reduction = outer, reduction
        if outer.lower is not None:
            self.lower = outer.lower - reduction.offset
        if outer.best is not None and reduction.project:
            self.hold(reduction.project(outer.best))

    def _pass_on_solution(self, arcs: Arcs, cost: int) -> None:
        self._outer.hold(self._reduction.lift(arcs))

    def _pass_on_bound(self, lower: int) -> None:
        self._outer.prove(lower + self._reduction.offset)
