"""The rows of an experiment: running them, and their columns."""

import math
import queue
import threading
from collections.abc import Callable, Generator, Hashable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from fractions import Fraction
from itertools import islice
from secrets import token_hex
from typing import Any, NamedTuple, get_args

from ...model import InputError, Instance, Problem, Solution
from ...model.machine import processors
from ...model.solution import Status
from .trial import Outcome, Trial, solution_of
from .workers import run_guarded

Row = dict[str, Any]

_STATUSES = (*get_args(Status), "infeasible", "refused", "timeout", "error")
_RESULTS = ("status", "cost", "lower_bound", "ratio", "seconds", "timed_out", "message")
_POLL_SECONDS = 0.1
_MOST_SUBMITTED = 2000


class Case(NamedTuple):
    """A row that is to be run. The log knows it by `key`."""

    name: Hashable
    problem: Problem
    caption: str
    seed: int
    key: str
    trial: Trial
    setting: str


class Entry(NamedTuple):
    """A row that has been run."""

    case: Case
    outcome: Outcome
    solution: Solution | None


def entry_of(case: Case, outcome: Outcome) -> Entry:
    solution = solution_of(outcome, case.problem, case.seed)
    known = outcome["status"] in _STATUSES[4 * (solution is None) :]
    if not known or not outcome.keys() >= {"seconds", "timed_out", "message"}:
        raise InputError(f"this is no outcome of a run: {outcome}")
    return Entry(case, outcome, solution)


def run_cases(
    cases: Mapping[int, Case], executor: Executor | None, stop: Callable[[], object] | None
) -> Generator[tuple[int, Outcome], None, None]:
    """Yield each outcome as it comes. Closing this ends the runs on this machine at once."""
    waiting, running = iter(cases.items()), dict[Future[Outcome | None], int]()
    finished: queue.SimpleQueue[Future[Outcome | None]] = queue.SimpleQueue()
    with ExitStack() as stack:
        ended = threading.Event()
        abandoned = (
            ended.is_set if executor is None or isinstance(executor, ThreadPoolExecutor) else None
        )
        executor = executor or stack.enter_context(ThreadPoolExecutor(processors()))
        stack.callback(ended.set)
        stack.callback(lambda: [future.cancel() for future in running])
        while not (stop and stop()):
            for i, case in islice(waiting, _MOST_SUBMITTED - len(running)):
                future = executor.submit(_run, case.trial, case.setting, abandoned, token_hex(8))
                running[future] = i
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if (outcome := future.result()) is not None:
                yield running.pop(future), outcome


def _run(trial: Trial, setting: str, abandoned: Any, _ticket: str) -> Outcome | None:
    """Dask would answer a repeated call from memory, so each has a ticket of its own."""
    return run_guarded(trial, setting, abandoned)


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


def row_of(entry: Entry, reference: Fraction | None) -> Row:
    case, outcome, solution = entry
    results = {name: outcome.get(name) for name in _RESULTS}
    if solution:
        results |= {"cost": solution.cost, "lower_bound": solution.lower_bound}
        results["ratio"] = _ratio(solution.exact_cost, reference)
    run = {"method": case.caption, "seed": case.seed}
    return _joined(
        _about(case.name, case.problem), run, results, solution.stats if solution else {}
    )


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
                f"values {row[column]!r} and {value!r}; rename the field or the counter"
            )
    return row
