"""The runs of a race: the instances of a sweep, and each method's row on each."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import mvtsp_kit as mv
from mvtsp_kit.pipeline.table import Method

Sweep = Literal["n", "k"] | None
Row = dict[str, Any]  # of `mv.Results`; its "instance" is the size, which is n or k

_VISITS = (1, 2, 3, 4, 5, 10, 30, 100, 1000)
_MOST_SIZES = 12
_WITHOUT_TOUR = {"infeasible": "no tour", "refused": "refused", "error": "failed"}


def outcome(row: Row) -> str:
    return "out of time" if row["timed_out"] else _WITHOUT_TOUR.get(row["status"], "solved")


@dataclass(frozen=True)
class Race:
    """Each method on each instance, and the `results` so far. The instances go by their size."""

    sweep: Sweep
    instances: dict[int, mv.Instance]
    methods: dict[str, tuple[Method, dict[str, Any]]]  # with their options, by caption
    literal: bool
    time_limit: float | None = None
    results: mv.Results | None = None

    def runs(self, **columns: object) -> list[tuple[Row, mv.Solution | None]]:
        """The rows that have these values, with their solutions."""
        pairs = zip(self.results.rows, self.results.solutions, strict=True) if self.results else ()
        return [pair for pair in pairs if columns.items() <= pair[0].items()]

    @cached_property
    def refuted(self) -> list[Row]:
        return [found.row for found in self.results.disagreements] if self.results else []

    def has_dropped_out(self, caption: str) -> bool:
        """Then it skips the larger sizes."""
        outcomes = {outcome(row) for row, _ in self.runs(method=caption)}
        return bool(outcomes & {"out of time", "refused"})

    @property
    def waiting(self) -> list[tuple[str, int]]:
        """The caption and the size of each run to come."""
        racing = (caption for caption in self.methods if not self.has_dropped_out(caption))
        return [(c, size) for c in racing for size in [*self.instances][len(self.runs(method=c)) :]]

    def after(self, caption: str, size: int, stop: Callable[[], bool]) -> Race:
        """Run one row alone, so that none disturbs another's clock."""
        method, options = self.methods[caption]
        literal = {"literal": True} if self.literal and not method.function else {}
        grid = {size: self.instances[size]}, {caption: (method, literal | options)}
        new = mv.experiment(*grid, time_limit=self.time_limit, progress=False, stop=stop)
        if not new.rows:
            return self
        return replace(self, results=self.results + new if self.results else new)

    def work(self, caption: str) -> tuple[str, dict[int, int]]:
        """A method's largest counter at its largest size, and that counter's values by size."""
        counts = {
            row["instance"]: solution.stats
            for row, solution in self.runs(method=caption, timed_out=False)
            if solution and any(solution.stats.values()) and not row.get("settled_by_relaxation")
        }
        if not counts:
            return "", {}
        last = counts[max(counts)]
        counter = max(last, key=last.__getitem__)
        # With its shortcuts, the sum over cuts passes over many of them in one step.
        unit = "cuts covered" if counter == "cuts" and not self.literal else counter
        values = {size: stats[counter] for size, stats in counts.items() if stats.get(counter)}
        return unit.replace("_", " "), values


def instances_for(instance: mv.Instance, sweep: Sweep, most: int) -> dict[int, mv.Instance]:
    """Instances on the first `most` cities that have visits: one, or a sweep of n or of k."""
    cities = [i for i, visits in enumerate(instance.visits) if visits][:most]
    most = len(cities)
    if sweep == "k":
        return {k: _part(instance, cities, [k] * most) for k in _VISITS}
    sizes: Sequence[int] = range(min(3, most), most + 1) if sweep else [most]
    if len(sizes) > _MOST_SIZES:  # close together at first, where the slow methods still finish
        ratio = (most / 3) ** (1 / (_MOST_SIZES - 1))
        sizes = sorted({round(3 * ratio**step) for step in range(_MOST_SIZES)})
    return {n: _part(instance, cities[:n], [instance.visits[i] for i in cities[:n]]) for n in sizes}


def _part(instance: mv.Instance, cities: list[int], visits: list[int]) -> mv.Instance:
    labels = [instance.labels[i] for i in cities]
    start, end = (city if city in labels else None for city in (instance.start, instance.end))
    costs = instance.matrix.among(cities)
    return mv.Instance(costs, visits, labels=labels, closed=instance.closed, start=start, end=end)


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
