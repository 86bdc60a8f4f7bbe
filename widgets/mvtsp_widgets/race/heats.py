"""The runs of a race: the instances of a sweep, each method's result, and who agrees."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import mvtsp_kit as mv
from mvtsp_kit.solvers.warming import warm_up
from mvtsp_widgets.frame.progress import is_compiling

Sweep = Literal["n", "k"] | None
Outcome = Literal["solved", "no tour", "out of time", "refused", "skipped"]

_VISITS = (1, 2, 3, 5, 10, 30, 100, 1000)
_MOST_HEATS = 12


@dataclass(frozen=True)
class Result:
    """One method on one instance. `size` is its n or, in a sweep of visits, its k."""

    method: str
    size: int
    outcome: Outcome
    solution: mv.Solution | None = None
    seconds: float = 0.0
    reason: str = ""
    counts: dict[str, int] = field(default_factory=dict)  # the work of a solved run, by unit


@dataclass(frozen=True)
class Programme:
    """What is to be run: each method on each instance. The instances go by their size."""

    sweep: Sweep
    instances: dict[int, mv.Instance]
    methods: list[str]
    literal: bool
    time_limit: float | None = None


def instances_for(instance: mv.Instance, sweep: Sweep, most: int) -> dict[int, mv.Instance]:
    """Instances on the first `most` cities that have visits: one, or a sweep of n or of k."""
    cities = [i for i, visits in enumerate(instance.visits) if visits][:most]
    most = len(cities)
    if sweep == "k":
        return {k: _part(instance, cities, [k] * most) for k in _VISITS}
    sizes: Sequence[int] = range(min(3, most), most + 1) if sweep else [most]
    if len(sizes) > _MOST_HEATS:  # close together at first, where the slow methods still finish
        ratio = (most / 3) ** (1 / (_MOST_HEATS - 1))
        sizes = sorted({round(3 * ratio**step) for step in range(_MOST_HEATS)})
    return {n: _part(instance, cities[:n], [instance.visits[i] for i in cities[:n]]) for n in sizes}


def _part(instance: mv.Instance, cities: list[int], visits: list[int]) -> mv.Instance:
    labels = [instance.labels[i] for i in cities]
    start, end = (city if city in labels else None for city in (instance.start, instance.end))
    costs = instance.matrix.among(cities)
    return mv.Instance(costs, visits, labels=labels, closed=instance.closed, start=start, end=end)


def run_heats(
    programme: Programme, stop: Callable[[], bool], announce: Callable[[str], object]
) -> Iterator[Result]:
    """Run each method on each instance. One that drops out skips the larger sizes.

    `announce` is told what is going on, in a few words.
    """
    for method in programme.methods:
        _warm_up(method, programme.literal, stop, announce)
        out = False
        for size in programme.instances:
            announce(f"{method} at {programme.sweep or 'n'} = {size}")
            result = Result(method, size, "skipped") if out else _run(programme, method, size, stop)
            if stop():
                return
            out = result.outcome not in ("solved", "no tour")
            yield result


def _warm_up(
    method: str, literal: bool, stop: Callable[[], bool], announce: Callable[[str], object]
) -> None:
    """Compiling is no part of the race, so it happens beforehand, off the clock."""

    def progress(record: mv.Progress) -> None:
        if is_compiling(record):
            announce(f"{method} is being compiled, off the clock. This happens once. Stop works.")

    announce(f"{method} warms up")
    warm_up(method, literal=literal, stop=stop, progress=progress)


def _run(programme: Programme, method: str, size: int, stop: Callable[[], bool]) -> Result:
    instance, literal, time_limit = (
        programme.instances[size],
        programme.literal,
        programme.time_limit,
    )
    began = time.monotonic()
    solution, reason = None, ""
    outcome: Outcome
    try:
        solution = mv.solve(
            instance, method, literal=literal, seed=0, time_limit=time_limit, stop=stop
        )
        outcome = "out of time" if solution.status == "feasible" else "solved"
    except mv.MVTSPError as error:
        outcome, reason = (
            "no tour" if isinstance(error, mv.InfeasibleError) else "refused",
            str(error),
        )
    seconds = time.monotonic() - began
    # A tour that meets its bound counts as optimal even if the clock cut the counting short.
    if time_limit is not None and seconds >= time_limit:
        outcome = "out of time"
    counts = _counts(solution, literal) if solution and outcome == "solved" else {}
    return Result(method, size, outcome, solution, seconds, reason, counts)


def _counts(solution: mv.Solution, literal: bool) -> dict[str, int]:
    if solution.stats.get("settled_by_relaxation"):
        return {}
    # With its shortcuts, the sum over cuts passes over many of them in one step.
    units = {} if literal else {"cuts": "cuts covered"}
    return {units.get(key, key.replace("_", " ")): n for key, n in solution.stats.items() if n}


def disagrees(result: Result, results: Sequence[Result]) -> bool:
    """Whether a tour that another method found for the same size refutes this one's claim."""
    tours = (other.solution for other in results if other.size == result.size)
    best = min((tour.exact_cost for tour in tours if tour), default=None)
    claim = result.solution
    if claim is None or best is None:
        return result.outcome == "no tour" and best is not None
    if claim.status == "feasible":
        return claim.exact_lower_bound > best
    return claim.exact_cost > best + Fraction(str(claim.epsilon or 0)) * abs(best)


def work(results: Sequence[Result]) -> tuple[str, dict[int, int]]:
    """One method's largest counter at its largest size, and that counter's values by size."""
    counted = {result.size: result.counts for result in results if result.counts}
    if not counted:
        return "", {}
    last = counted[max(counted)]
    unit = max(last, key=last.__getitem__)
    return unit, {size: counts[unit] for size, counts in counted.items() if unit in counts}


def log_bound(method: str, instance: mv.Instance) -> float | None:
    """The base-10 logarithm of a method's time bound, without its polynomial factors."""
    visits = [count for count in instance.visits if count]
    if method == "psaraftis":
        return sum(math.log10(count + 1) for count in visits)
    if method == "brute-force" and sum(visits) < 10**9:
        return (math.lgamma(sum(visits)) - sum(math.lgamma(k + 1) for k in visits)) / math.log(10)
    base = mv.METHODS[method].growth_base
    return len(visits) * math.log10(base) if base else None
