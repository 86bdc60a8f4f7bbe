"""Independent jobs on any `concurrent.futures.Executor`, with a bounded number in flight."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.machine import processors
from .checkpoint import FoldState

Halt = NDArray[np.uint8]
Job = Callable[[Any, Any, Halt], Any]

POLL_SECONDS = 0.05
MAX_IN_FLIGHT = 30_000
_FEW_JOBS = 16  # they go out at once, as there is no time to learn the pace
_MAX_BATCH = 256
_BATCH_SECONDS = 0.4
_THREAD_BATCH_SECONDS = 0.01  # handing over is cheap, and a long last batch leaves a core idle
_BATCHES_PER_SECOND = 50  # what one client can hand to a cluster without being its bottleneck


class ExecutorFailed(Exception):
    """A job could not be handed to an executor, or did not come back with a result."""


class Counted(NamedTuple):
    """A job's result, and the work that the job counted while doing it."""

    result: Any
    work: Mapping[str, int]


@dataclass(frozen=True)
class Fold:
    """Jobs `job(shared, part, halt)`, whose results are combined into `state` in order."""

    job: Job
    shared: Any
    parts: Sequence[Any]
    state: FoldState
    combine: Callable[[Any, Any], Any]
    work: Counter[str]

    def take(self, results: Iterable[tuple[int, Any]]) -> None:
        for index, result in results:
            if isinstance(result, Counted):
                self.work.update(result.work)
                result = result.result
            self.state.early[index] = result

    def advance(self) -> None:
        """Combine the results whose turn has come."""
        state = self.state
        while state.next in state.early:
            total = self.combine(state.total, state.early[state.next])
            state.total, state.next = total, state.next + 1
            del state.early[state.next - 1]


class _Pace:
    """Learns how long a job takes and how many workers there are, which executors do not tell."""

    def __init__(self, batch_seconds: float) -> None:
        self._least_seconds = batch_seconds
        self._began = time.monotonic()
        self._busy = 0.0
        self._jobs = 0
        self._workers = 1.0

    def record(self, jobs: int, seconds: float) -> None:
        self._jobs += jobs
        self._busy += seconds
        self._workers = max(1.0, self._busy / (time.monotonic() - self._began + 1e-6))

    @property
    def in_flight(self) -> int:
        """More batches than are seen to run at once, so that idle workers are found."""
        return min(MAX_IN_FLIGHT, 2 * processors() + math.ceil(3 * self._workers))

    @property
    def batch_seconds(self) -> float:
        return max(self._least_seconds, self._workers / _BATCHES_PER_SECOND)

    def batch(self, left: int) -> int:
        """The number of jobs to send at once; fewer near the end, so that all finish together."""
        fitting = int(self.batch_seconds * self._jobs / (self._busy + 1e-6))
        share = max(left // self.in_flight, fitting // 2)  # Dask spends some 10 ms on any batch
        return max(1, min(fitting, share, left, _MAX_BATCH))


def run_jobs(fold: Fold, pool: Executor, deadline: float, on_poll: Callable[[], None]) -> None:
    """Run the jobs that a fold lacks, and combine them. `on_poll` may raise to end this.

    Whatever goes wrong in the pool is raised as `ExecutorFailed`, with the error as its cause.
    """
    on_threads = isinstance(pool, ThreadPoolExecutor)
    state = fold.state
    halt = np.zeros(1, dtype=np.uint8)
    pace = _Pace(_THREAD_BATCH_SECONDS if on_threads else _BATCH_SECONDS)
    flying: dict[Future[tuple[list[Any], float]], list[int]] = {}
    returned: list[list[int]] = []  # the rest of each batch that ran out of time
    upcoming, resumed = state.next, set(state.early)

    def submit(indices: list[int]) -> None:
        seconds = pace.batch_seconds, deadline - time.monotonic()
        parts = [fold.parts[index] for index in indices]
        batch = partial(_run_batch, fold.job, fold.shared, parts, halt, *seconds)
        with blaming_the_pool():
            if on_threads:  # threads follow the run's `first_calls`
                flying[pool.submit(copy_context().run, batch)] = indices
            else:
                flying[pool.submit(batch.func, *batch.args)] = indices

    try:
        while state.next < state.count:
            # One slow job must not let the results that wait behind it grow without bound.
            horizon = min(state.count, state.next + 4 * _MAX_BATCH * pace.in_flight)
            most = state.count if state.count <= _FEW_JOBS else pace.in_flight
            while len(flying) < most and (returned or upcoming < horizon):
                if not returned:
                    first, upcoming = upcoming, upcoming + pace.batch(state.count - upcoming)
                    returned.append([i for i in range(first, upcoming) if i not in resumed])
                submit(returned.pop())
            for future in wait(flying, POLL_SECONDS, FIRST_COMPLETED).done:
                indices = flying.pop(future)
                with blaming_the_pool():
                    results, seconds = future.result()
                pace.record(len(results), seconds)
                fold.take(zip(indices, results, strict=False))
                if len(results) < len(indices):
                    returned.append(indices[len(results) :])
            fold.advance()
            on_poll()
    finally:
        halt[0] = 1
        for future in flying:
            future.cancel()


@contextmanager
def blaming_the_pool() -> Iterator[None]:
    """Take any error for a failure of the executor, since each kind has errors of its own.

    If the job was at fault, it fails again when the run goes on with threads of its own.
    """
    try:
        yield
    except Exception as error:
        raise ExecutorFailed(repr(error)) from error


def _run_batch(
    job: Job, shared: Any, parts: list[Any], halt: Halt, seconds: float, seconds_left: float
) -> tuple[list[Any], float]:
    """Run jobs in order until they are done or have taken far longer than planned."""
    began, results = time.monotonic(), []
    halt = halt if halt.flags.writeable else halt.copy()
    # In another process `halt` is a copy, which only the time limit can still set.
    alarm = threading.Timer(seconds_left + POLL_SECONDS, halt.fill, [1])
    if seconds_left < threading.TIMEOUT_MAX / 2:
        alarm.start()
    try:
        for part in parts:
            result = job(shared, part, halt)
            if halt[0]:  # a halted job returns rubbish
                break
            results.append(result)
            if time.monotonic() - began > 2 * seconds:
                break
    finally:
        alarm.cancel()
        if alarm.is_alive():
            alarm.join()
    return results, time.monotonic() - began
