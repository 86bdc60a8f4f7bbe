"""Scheduling problems that are many-visits tours in disguise."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from .model import CostMatrix, Exact, InputError, Instance, Origin, Solution, Tour
from .model.costs import Integers, Mask, integers
from .model.machine import require_room
from .model.numbers import exact, spell

__all__ = ["no_wait_flow_shop", "no_wait_schedule"]

EMPTY_LINE = "start"


def no_wait_flow_shop(times: Any, counts: Any = 1) -> Instance:
    """Return an instance whose optimum is the least makespan of a no-wait flow shop.

    Every job passes the machines in one order, and never waits between two of them. The cost
    of a move is the least delay between the starts of two jobs. One more city, "start", is the
    empty line: leaving it is free, and the way back costs the last job's whole time.

    Parameters
    ----------
    times
        `times[job][machine]`: nested lists, an array, a mapping by job, or a DataFrame with a
        row for each job. An operation of length 0 still needs its machine to be free.
    counts
        How many jobs there are of each type: one number, a sequence, or a mapping by job.
    """
    jobs = _jobs(times)
    scale = math.lcm(*(time.denominator for row in jobs.values() for time in row))
    whole = integers([[int(time * scale) for time in row] for row in jobs.values()])
    matrix = CostMatrix(*no_wait_costs(whole), scale, Origin(layout="flow-shop"))
    visits = Instance(matrix.among(range(1, len(matrix))), counts, labels=jobs).visits
    return Instance(matrix, [1, *visits], labels=[EMPTY_LINE, *jobs], start=EMPTY_LINE)


def no_wait_costs(times: Integers) -> tuple[Integers, Mask]:
    """The costs and allowed moves for whole `times[job, machine]`, with the empty line first."""
    n, machines = times.shape
    require_room(n + 1, 36)  # with the instance that is made of it
    times = integers(times, limit=2**62 // machines)
    leaves = times.cumsum(axis=1)  # from the job's own start
    arrives = leaves - times
    costs = np.zeros((n + 1, n + 1), dtype=times.dtype)
    costs[1:, 0] = leaves[:, -1]
    for job in range(n):
        # On every machine, the next job may arrive only once this one has left.
        costs[job + 1, 1:] = (leaves[job] - arrives).max(axis=1)
    allowed = np.ones(costs.shape, dtype=bool)
    allowed[0, 0] = False
    return costs, allowed


def no_wait_schedule(times: Any, solution: Solution) -> Iterator[tuple[Hashable, Exact]]:
    """Yield `(job, start time)` for each job in turn, lazily, from a solved flow shop.

    A job starts on each later machine the moment that it leaves the one before.
    """
    jobs = _jobs(times)
    if not isinstance(solution, Solution) or not isinstance(solution.problem, Instance):
        raise InputError("solution must be what solve() gave for no_wait_flow_shop(times, counts)")
    problem, tour = solution.problem, solution.tour
    fits = problem.labels == (EMPTY_LINE, *jobs) and problem.visits[0] == 1
    if not tour or not fits or problem != no_wait_flow_shop(times, problem.visits[1:]):
        raise InputError("this is not a solution of the flow shop with these times")
    return _starts(problem, tour)


def _starts(problem: Instance, tour: Tour) -> Iterator[tuple[Hashable, Exact]]:
    now: Exact = 0
    for before, job in zip(tour, islice(tour, 1, None), strict=False):
        now += problem.cost(before, job) or 0
        yield job, now


def _jobs(times: Any) -> dict[Hashable, list[Exact]]:
    """Each job's exact times, checked."""
    if hasattr(times, "itertuples"):
        rows = [(job, row) for job, *row in times.itertuples(name=None)]
    elif isinstance(times, Iterable) and not isinstance(times, str):
        rows = list(times.items() if isinstance(times, Mapping) else enumerate(times))
    else:
        raise InputError(f"times must be a table of times[job][machine], not {times!r}")
    jobs: dict[Hashable, list[Exact]] = {}
    for job, row in rows:
        if job in jobs or job == EMPTY_LINE:
            raise InputError(f"the name {job!r} is taken, by another job or by the empty line")
        if not isinstance(row, Iterable) or isinstance(row, str | Mapping):
            raise InputError(f"job {job} needs a list of times in machine order, not {row!r}")
        jobs[job] = [_duration(time, job, machine) for machine, time in enumerate(row)]
        machines, expected = len(jobs[job]), len(jobs[rows[0][0]])
        if machines != expected:
            raise InputError(f"job {job} has {machines} times, but job {rows[0][0]} has {expected}")
    if not jobs or not expected:
        raise InputError("times must hold at least one job and one machine")
    return jobs


def _duration(time: object, job: Hashable, machine: int) -> Exact:
    try:
        if (duration := exact(time)) < 0:
            raise InputError(f"{spell(duration)} is negative")
    except InputError as error:
        raise InputError(f"the time of job {job} on machine {machine}: {error}") from None
    return duration
