"""The second core: a worker on a thread of its own, which takes its orders one shift at a time.

A shift lasts for an amount of counted work, and the two workers trade only between shifts. So the
outcome does not depend on how fast either runs, or on whether there is a second core at all.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import NamedTuple

from ..._jit.first_call import first_calls
from ...runtime.control import Control
from ...runtime.jobs import POLL_SECONDS
from ...runtime.run import Run
from . import tuning
from .bounding import Bounder
from .dual_bound import DualBound
from .formulation import Support
from .program import Snapshot
from .tours import TourFinder
from .worker import Worker


class Root(NamedTuple):
    """What the root leaves to the tree."""

    proof: DualBound
    program: Snapshot


class Partner:
    """Looks for better tours, and once it has a `worker`, searches the nodes that it is lent."""

    def __init__(self, first: Worker) -> None:
        self._formulation = first.bounder.program.formulation
        self._callers_control = first.run.control
        self._halt = threading.Event()
        self.run = Run(first.run.problem, Control(seed=first.run.seed + 1, stop=self._halt.is_set))
        self.run.task = first.run.task
        self.tours = TourFinder(
            self._formulation, self.run, first.tours.costs, first.tours.candidates
        )
        self.tours.thorough = True
        self.worker: Worker | None = None
        self._thread = ThreadPoolExecutor(1, "branch and cut")
        self._shift: Future[None] | None = None
        self._trials = 0
        self._fruitful_work = 0.0  # what had gone into tours when it last found a better one

    @property
    def work(self) -> float:
        return (self.worker or self.tours).work

    def join_tree(self, root: Root) -> None:
        bounder = Bounder(self._formulation, self.run)
        bounder.program.restore(root.program)
        bounder.cap_columns(root.proof)
        self.worker = Worker(self.run, bounder, self.tours)
        self.worker.rounds_solutions = False

    def begin_shift(self, length: float, hint: Support | None) -> None:
        """Set it going. Nothing of it may be touched until `end_shift`.

        `hint` is a solution of the linear program, near which good tours may lie.
        """
        self._shift = self._thread.submit(copy_context().run, self._work, self.work + length, hint)

    def end_shift(self, check: Callable[[], None]) -> None:
        if self._shift:
            while not wait([self._shift], POLL_SECONDS).done:
                check()
            self._shift.result()

    def dismiss(self) -> None:
        """End the thread, in the middle of a shift if need be."""
        self._halt.set()
        self._thread.shutdown()

    def _work(self, end: float, hint: Support | None) -> None:
        worker = self.worker
        tours_due = self.tours.work < tuning.TOUR_SHARE * self.work + self._fruitful_work
        with first_calls(interpret=True, on_wait=self._while_compiling):
            if tours_due or not (worker and worker.has_nodes):
                self._look_for_tours(end, hint)
            while worker and worker.has_nodes and self.work < end:
                worker.step()

    def _while_compiling(self) -> None:
        self._callers_control.while_compiling()
        self.run.check()

    def _look_for_tours(self, end: float, hint: Support | None) -> None:
        """Start afresh near the hint, and now and then go on from the best tour."""
        run, cost = self.run, self.run.cost
        while (left := end - self.work) > 0:
            self._trials += 1
            budget = min(left, tuning.TRIAL_WORK_PER_CITY * run.task.n)
            if hint and (self._trials % tuning.TRIALS_PER_KEPT_START or not run.best):
                self.tours.round(hint, budget)
            elif run.best:
                self.tours.polish(run.best, budget)
            else:
                break
        if run.cost != cost:
            self._fruitful_work = self.tours.work
