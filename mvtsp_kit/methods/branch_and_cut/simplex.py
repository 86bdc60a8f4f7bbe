"""HiGHS's simplex method, made to stop on request and to count its work."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import highspy

from ...runtime.jobs import POLL_SECONDS
from . import tuning

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "parallel": "off",
    "simplex_strategy": 0,  # primal after new columns, and else dual
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge is dear to restart after cuts
}
_MAX_ITERATIONS = 10**6


class Simplex:
    """A model in `highs`, and the `work` spent on it so far, in the unit of `tuning`."""

    def __init__(self, check: Callable[[], None]) -> None:
        self.highs = highspy.Highs()
        self.work = 0.0
        self._check = check
        for name, value in _OPTIONS.items():
            self.highs.setOptionValue(name, value)

    def run(self, iterations: int) -> Any:
        """Make at most so many iterations, and return HiGHS's status."""
        highs = self.highs
        self._check()
        highs.setOptionValue("simplex_iteration_limit", iterations)
        if iterations == _MAX_ITERATIONS:
            self._run_watched()
        else:
            self._run_here()
        made = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        self.work += (tuning.START_ITERATIONS + made) * self._iteration_work()
        return highs.getModelStatus()

    def finish(self) -> Any:
        """Run to the end, and return HiGHS's status.

        A long run is watched. Cutting it into slices would not do: each new start forgets the
        perturbation of the costs, and a degenerate program then stalls.
        """
        status = self.run(1 + int(tuning.UNWATCHED_WORK / self._iteration_work()))
        is_long = status == highspy.HighsModelStatus.kIterationLimit
        return self.run(_MAX_ITERATIONS) if is_long else status

    def _run_here(self) -> None:
        """Run on this thread, and leave its scheduler as it was.

        HiGHS has one for each thread, and fails a run that asks for another size. If there is one,
        it is the user's, who may be calling us from inside their own run.
        """
        theirs = highspy.Highs.getThreadSchedulerNumThreads()
        self.highs.setOptionValue("threads", theirs or 1)
        try:
            self.highs.run()
        finally:
            if not theirs:
                highspy.Highs.resetThreadScheduler(True)

    def _run_watched(self) -> None:
        """Run on another thread, so that no signal and no user's callback comes inside HiGHS."""
        halt = threading.Event()

        def watch(event: Any) -> None:
            event.interrupt(halt.is_set())

        self.highs.cbSimplexInterrupt.subscribe(watch)
        with ThreadPoolExecutor(1, "simplex") as thread:
            running = thread.submit(self._run_here)
            try:
                while not wait([running], POLL_SECONDS).done:
                    self._check()
            finally:
                halt.set()
        self.highs.cbSimplexInterrupt.unsubscribe(watch)
        running.result()

    def _iteration_work(self) -> float:
        highs = self.highs
        size = tuning.ROW_WORK * highs.getNumRow() + tuning.TERM_WORK * highs.getNumNz()
        return float(tuning.ITERATION_WORK + size)
