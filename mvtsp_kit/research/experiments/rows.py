"""The rows of an experiment: running them, and their columns."""

import math
import os
import platform
import queue
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from fractions import Fraction
from secrets import token_hex
from typing import Any, NamedTuple

from ...model import InputError, Instance, Problem, Solution
from ...model.machine import processors
from ...model.numbers import listed
from ...runtime.jobs import POLL_SECONDS, ExecutorFailed, blaming_the_pool
from . import inputs
from .pickling import Packed, by_value
from .trial import Outcome, Trial, solution_of
from .workers import Report, run_trial

Row = dict[str, Any]
Stop = Callable[[], object] | None
Reports = Generator[tuple[int, Report], None, None]

_RESULTS = ("status", "cost", "lower_bound", "ratio", "seconds", "timed_out", "message")
_MOST_SUBMITTED = 2000


class Case(NamedTuple):
    """A row that is to be run. The problem, and the method with its options, are shared."""

    name: Hashable
    problem: Packed
    caption: str
    method: Packed
    seed: int
    time_limit: float | None


class Entry(NamedTuple):
    """A row that has been run."""

    case: Case
    outcome: Outcome
    solution: Solution | None


def entry_of(case: Case, outcome: Outcome) -> Entry:
    return Entry(case, outcome, solution_of(outcome, case.problem.value, case.seed))


def run_cases(cases: Mapping[int, Case], executor: Executor | None, stop: Stop) -> Reports:
    """Yield each report as it comes. Closing this ends the runs."""
    left = dict(cases)
    if executor:
        try:
            return (yield from _run_on(executor, left, stop))
        except ExecutorFailed as failure:
            message = f"the executor failed ({failure}); the rows go on from this process"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
    with ThreadPoolExecutor(processors()) as threads:
        try:
            yield from _run_on(threads, left, stop)
        except ExecutorFailed as failure:  # these threads are sound
            raise failure.__cause__ or failure from None


def _run_on(pool: Executor, left: dict[int, Case], stop: Stop) -> Reports:
    """Take each finished row out of `left`."""
    here = os.getcwd(), [*map(os.path.abspath, sys.path)], frozenset(inputs.users_modules())
    call, ended = (inputs.kit_digest(), token_hex(8)), threading.Event()
    abandoned = ended.is_set if isinstance(pool, ThreadPoolExecutor) else None
    waiting, running = deque(left), dict[Future[Report], tuple[int, set[str]]]()
    finished: queue.SimpleQueue[Future[Report]] = queue.SimpleQueue()
    try:
        while left and not (stop and stop()):
            while waiting and len(running) < _MOST_SUBMITTED:
                _, problem, _, method, seed, limit = left[i := waiting.popleft()]
                trial = Trial(problem.data, method.data, seed, limit, *here, *call)
                with blaming_the_pool():
                    future = pool.submit(_run, trial, abandoned, i)
                running[future] = i, set(method.whole)
                future.add_done_callback(finished.put)
            try:
                i, sent = running.pop(future := finished.get(timeout=POLL_SECONDS))
            except queue.Empty:
                continue
            with blaming_the_pool():
                report = future.result()
            if missing := {name for kind, name in report.read if kind == "missing"} - sent:
                _add_modules(left[i].method, missing)
                waiting.appendleft(i)
                continue
            if not abandoned and report.machine == platform.node():
                _require_our_variables(report)
            del left[i]
            yield i, report._replace(read={("module", name): None for name in sent} | report.read)
    finally:
        ended.set()
        for future in running:
            future.cancel()


def _run(trial: Trial, abandoned: Stop, _row: int) -> Report:
    """Dask would take two rows with the same arguments for one."""
    return run_trial(trial, abandoned)


def _add_modules(method: Packed, names: set[str]) -> None:
    """A row has tried to import these, and must get them as they are in memory."""
    if new := names.difference(method.whole):
        method.whole += sorted(new)
        with by_value() as modules:
            method.pack(modules)


def _require_our_variables(report: Report) -> None:
    """A pool on this machine may have been started before a variable was set."""
    for (kind, name), digest in report.read.items():
        if kind == "variable" and name and digest != inputs.digest_of(kind, name):
            raise ExecutorFailed(f"it has another value of {name} in its environment")


def _about(name: Hashable, problem: Problem) -> Row:
    visits = sum(problem.visits if isinstance(problem, Instance) else problem.outdegree)
    fields = name._asdict() if hasattr(name, "_asdict") else {}
    return _joined({"instance": name}, fields, {"n": problem.n, "visits": visits})


def require_distinct_columns(name: Hashable, problem: Problem, seeds: list[int]) -> None:
    """Refuse, before anything runs, a name with a field that another column would contradict."""
    for seed in seeds:
        _joined(_about(name, problem), {"seed": seed})
    if taken := _about(name, problem).keys() & {"method", *_RESULTS}:
        raise InputError(
            f"the instance {name} has a field {taken.pop()!r}, which is a column of ours"
        )


def require_columns(rows: Sequence[Row], *columns: str) -> None:
    known = list(rows[0]) if rows else []
    if absent := [column for column in columns if column not in known]:
        raise InputError(f"no row has {absent[0]!r}; the columns are {listed(known, 40)}")


def row_of(entry: Entry, reference: Fraction | None) -> Row:
    case, outcome, solution = entry
    results = {name: outcome.get(name) for name in _RESULTS}
    if solution:
        results |= {"cost": solution.cost, "lower_bound": solution.lower_bound}
        results["ratio"] = _ratio(solution.exact_cost, reference)
    run = {"method": case.caption, "seed": case.seed}
    row = _joined(_about(case.name, case.problem.value), run, results)
    counters = solution.stats.items() if solution else ()
    return row | {f"stats.{name}" if name in row else name: value for name, value in counters}


def _ratio(cost: Fraction, reference: Fraction | None) -> float | None:
    if reference is None or cost == reference:
        return None if reference is None else 1.0
    if reference < 0 or cost < 0:
        return None
    return float(cost / reference) if cost < reference * 10**300 else math.inf


def _joined(first: Row, *others: Mapping[str, Any]) -> Row:
    row = dict(first)
    for column, value in (pair for other in others for pair in other.items()):
        if row.setdefault(column, value) != value:
            raise InputError(
                f"two columns of the instance {row['instance']} are called {column!r}, with the "
                f"values {row[column]!r} and {value!r}; rename the field"
            )
    return row
