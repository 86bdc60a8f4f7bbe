"""The runs of a race: the instances of a sweep, each method's result, and who agrees."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import mvtsp_kit as mv
from mvtsp_kit.solvers.table import Method

Sweep = Literal["n", "k"] | None
Outcome = Literal["solved", "no tour", "out of time", "refused", "failed", "skipped"]

_VISITS = (1, 2, 3, 4, 5, 10, 30, 100, 1000)
_MOST_HEATS = 12
_WITHOUT_TOUR: dict[str, Outcome] = {
    "infeasible": "no tour",
    "refused": "refused",
    "error": "failed",
}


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
    refuted: bool = False  # by another method's tour


@dataclass(frozen=True)
class Programme:
    """What is to be run: each method on each instance. The instances go by their size."""

    sweep: Sweep
    instances: dict[int, mv.Instance]
    methods: dict[str, tuple[Method, dict[str, Any]]]  # with their options, by caption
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
) -> Iterator[tuple[mv.Results, list[Result]]]:
    """Run one row at a time, so that none disturbs another's clock, and yield all so far.

    A method that drops out skips the larger sizes. `announce` is told what is going on.
    """
    total, skipped = None, list[Result]()
    for caption, (method, options) in programme.methods.items():
        literal = {"literal": True} if programme.literal and not method.function else {}
        sizes = list(programme.instances)
        while sizes:
            size = sizes.pop(0)
            announce(f"{caption} at {programme.sweep or 'n'} = {size}")
            heat = mv.experiment(
                {size: programme.instances[size]},
                {caption: (method, literal | options)},
                time_limit=programme.time_limit,
                progress=False,
                stop=stop,
            )
            if not heat.rows:
                return
            total = heat if total is None else total + heat
            if _outcome(heat.rows[0]) in ("out of time", "refused"):
                skipped += [Result(caption, larger, "skipped") for larger in sizes]
                sizes = []
            yield total, [*_results(total, programme.literal), *skipped]


def _outcome(row: dict[str, Any]) -> Outcome:
    return "out of time" if row["timed_out"] else _WITHOUT_TOUR.get(row["status"], "solved")


def _results(total: mv.Results, literal: bool) -> Iterator[Result]:
    refuted = [found.row for found in total.disagreements]
    for row, solution in zip(total.rows, total.solutions, strict=True):
        outcome = _outcome(row)
        counts = _counts(solution, literal) if solution and outcome == "solved" else {}
        facts = solution, row["seconds"], row["message"] or "", counts, row in refuted
        yield Result(row["method"], row["instance"], outcome, *facts)


def _counts(solution: mv.Solution, literal: bool) -> dict[str, int]:
    if solution.stats.get("settled_by_relaxation"):
        return {}
    # With its shortcuts, the sum over cuts passes over many of them in one step.
    units = {} if literal else {"cuts": "cuts covered"}
    return {units.get(key, key.replace("_", " ")): n for key, n in solution.stats.items() if n}


def work(results: Sequence[Result]) -> tuple[str, dict[int, int]]:
    """One method's largest counter at its largest size, and that counter's values by size."""
    counted = {result.size: result.counts for result in results if result.counts}
    if not counted:
        return "", {}
    last = counted[max(counted)]
    unit = max(last, key=last.__getitem__)
    return unit, {size: counts[unit] for size, counts in counted.items() if unit in counts}


def log_bound(method: Method, instance: mv.Instance) -> float | None:
    """The base-10 logarithm of a method's time bound, without its polynomial factors."""
    visits = [count for count in instance.visits if count]
    if method.function:
        return None
    if method.name == "psaraftis":
        return sum(math.log10(count + 1) for count in visits)
    if method.name == "brute-force" and sum(visits) < 10**9:
        return (math.lgamma(sum(visits)) - sum(math.lgamma(k + 1) for k in visits)) / math.log(10)
    base = method.growth_base
    return len(visits) * math.log10(base) if base else None
