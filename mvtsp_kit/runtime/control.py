"""What one call of `solve` shares: the clock, the stop request, progress, jobs and counters."""

import math
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from .._jit import signals
from ..model.machine import processors
from .checkpoint import Checkpoint, FoldState
from .jobs import POLL_SECONDS, ExecutorFailed, Fold, Job, run_jobs
from .progress import Progress

T = TypeVar("T")

_REPORT_SECONDS = 0.1
_COMPILING = "compiling"


class Stopped(Exception):
    """Unwinds a method when its time is up or a stop is asked for. `solve` catches it."""


class Control:
    """The caller's hold on a run. It knows nothing of problems or solutions."""

    def __init__(
        self,
        *,
        seed: int = 0,
        time_limit: float | None = None,
        stop: Callable[[], object] | None = None,
        progress: Callable[[Progress], object] | None = None,
        executor: Executor | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.seed = seed
        self.checkpoint = checkpoint
        self.stats: Counter[str] = Counter()
        self.handed_to: str | None = None  # the method to which `auto` has handed over
        self.function_seconds = 0.0  # the time spent in a user's own method
        self.cost: int | float | None = None  # as the next progress record will show them
        self.lower_bound: int | float | None = None
        self.watchers: list[Callable[[], None]] = []  # called whenever progress is due
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._stop = None if stop is None else signals.breakable(stop)
        self._progress = None if progress is None else signals.breakable(progress)
        self._executor = executor
        self._stage: tuple[str, int, int | None] = ("relaxation", 0, None)
        self._next_report = 0.0
        self._thread = threading.current_thread()
        self._compiling_until = 0.0
        self._unwinding = False

    @property
    def can_stop(self) -> bool:
        """Whether `check` may ever raise `Stopped`."""
        return self._stop is not None or self._deadline < math.inf

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def check(self) -> None:
        """Raise `Stopped` if the run should end, or let Ctrl-C in. It is cheap: call it often."""
        signals.deliver()
        now = time.monotonic()
        if now >= self._next_report:
            self.publish()
        if now >= self._deadline:
            raise self._stopped("the time limit was reached")
        if self._stop and self._stop():
            raise self._stopped("the run was stopped")

    def _stopped(self, reason: str) -> Stopped:
        self._unwinding = True
        return Stopped(reason)

    @property
    def compiling(self) -> bool:
        """Whether some thread of the run is waiting for the compiler."""
        return time.monotonic() < self._compiling_until

    def while_compiling(self) -> None:
        """Note that this thread waits for the compiler, and raise `Stopped` if it need not."""
        self._compiling_until = time.monotonic() + 4 * POLL_SECONDS
        if threading.current_thread() is self._thread:
            self.check()
        elif self._unwinding:  # the caller's own functions are called on the caller's thread only
            raise Stopped("the run has ended")

    def report(self, phase: str, done: int = 0, total: int | None = None) -> None:
        """Say how far the work is, and `check`."""
        self.announce(phase, done, total)
        self.check()

    def announce(self, phase: str, done: int = 0, total: int | None = None) -> None:
        """Say how far the work is."""
        if phase != self._stage[0]:
            self._next_report = 0.0
        self._stage = phase, int(done), None if total is None else int(total)

    def finish(self) -> None:
        """Publish the last record."""
        self._compiling_until = 0.0
        self.publish()

    def publish(self) -> None:
        """Give the progress callable the current state."""
        if self._progress:
            stage = (_COMPILING, 0, None) if self.compiling else self._stage
            self._progress(Progress(*stage, self.cost, self.lower_bound))
        for watch in self.watchers:
            watch()
        self._next_report = time.monotonic() + _REPORT_SECONDS

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Run `function(*arguments, halt)` on a thread, and set `halt` if the run must end."""
        halt = np.zeros(1, dtype=np.uint8)
        with self._threads(1) as thread:
            future = thread.submit(copy_context().run, partial(function, *arguments, halt))
            try:
                while not wait([future], POLL_SECONDS).done:
                    self.check()
            finally:
                halt[0] = 1
        return future.result()

    def each(self, function: Callable[[int], T], numbers: range) -> Iterator[T]:
        """Yield `function(number)` in order, from short calls on this machine's threads."""
        if len(numbers) < 2:
            yield from map(function, numbers)
            return
        with self._threads(processors()) as threads:
            running: deque[Future[T]] = deque()
            upcoming = iter(numbers)
            while True:
                for number in islice(upcoming, 2 * processors() - len(running)):
                    running.append(threads.submit(copy_context().run, function, number))
                if not running:
                    return
                while not wait([running[0]], POLL_SECONDS).done:
                    self.check()
                yield running.popleft().result()

    @contextmanager
    def _threads(self, number: int) -> Iterator[Executor]:
        """Lend threads, which stop waiting for the compiler if the block is left by an error."""
        with ThreadPoolExecutor(number) as pool:
            try:
                yield pool
            except BaseException:
                self._unwinding = True
                raise

    def fold(
        self,
        phase: str,
        job: Job,
        shared: Any,
        count: int,
        combine: Callable[[T, Any], T],
        initial: T,
        *,
        planned: Mapping[str, int] | None = None,
    ) -> T:
        """Combine the results of `job(shared, index, halt)` for each index below `count`.

        The jobs run in parallel but are combined in order, so the outcome does not depend on
        the executor. Results and the running total must be JSON values, for the checkpoint.

        A job may return its result as `Counted`, with work for `stats`. A checkpoint does not
        keep that, so a fold that resumes reports the `planned` work in its place.
        """
        state = FoldState(phase, count, initial)
        if self.checkpoint:
            state = self.checkpoint.resume(state)
        resumed = bool(state.next or state.early)

        def on_poll() -> None:
            if self.checkpoint:
                self.checkpoint.save_if_due()
            self.report(phase, state.next + len(state.early), count)

        on_poll()
        work = Counter[str]() if resumed else self.stats
        self._run_jobs(Fold(job, shared, range(count), state, combine, work), on_poll)
        if resumed and planned:
            self.stats.update(planned)
        total: T = state.total
        return total

    def deal(
        self, job: Job, shared: Any, parts: Sequence[Any], take: Callable[[Any], None]
    ) -> None:
        """Run `job(shared, part, halt)` for each part, and `take` the results in order.

        Unlike `fold`, it keeps nothing in the checkpoint, so a result may be any object.
        """
        state = FoldState(self._stage[0], len(parts), None)
        fold = Fold(job, shared, parts, state, lambda _, result: take(result), self.stats)
        self._run_jobs(fold, self.check)

    def _run_jobs(self, fold: Fold, on_poll: Callable[[], None]) -> None:
        if self._executor:
            try:
                run_jobs(fold, self._executor, self._deadline, on_poll)
            except ExecutorFailed as failure:
                message = f"the executor failed ({failure}); the run goes on in this process"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
                self._executor = None
        if not self._executor:
            with self._threads(processors()) as threads:
                try:
                    run_jobs(fold, threads, self._deadline, on_poll)
                except ExecutorFailed as failure:  # these threads are sound, so it was the job
                    raise failure.__cause__ or failure from None
