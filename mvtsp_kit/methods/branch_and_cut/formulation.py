"""The variables and degree equations of a task's linear program."""

from collections.abc import Mapping
from functools import cached_property
from operator import mul
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._jit.dispatch import compiled
from ...flow.potentials import cost_steps
from ...model.costs import Integers, Mask
from ...runtime.task import Task

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

PRICE_BITS = 60
FRACTIONAL = 1e-5


Whole = TypeVar("Whole", int, Integers)


def shifted(value: Whole, bits: int) -> Whole:
    """Multiply by 2^`bits`, and round down."""
    return value << bits if bits >= 0 else value >> -bits


class Support(NamedTuple):
    """The columns that a solution of the linear program uses, and how much."""

    columns: Ints
    tails: Ints
    heads: Ints
    values: Floats

    @property
    def fractional(self) -> Mask:
        away: Mask = np.abs(self.values - np.rint(self.values)) > FRACTIONAL
        return away


class Formulation:
    """One column for each arc that a solution cheaper than `upper` can use.

    If every tour costs the same backwards, a column can be an `undirected` edge instead, and each
    city has one equation in place of two. That halves the program, and removes those ties.

    `prices` are the costs times 2^`shift`, rounded down to fit in 64 bits, so that any bound
    on prices is a bound on costs.
    """

    def __init__(self, task: Task, upper: int, *, undirected: bool) -> None:
        self.task, self.n, self.undirected = task, task.n, undirected
        self.group_count = int(task.groups.max()) + 1
        surplus = np.bincount(task.groups, task.outdegree - task.indegree)
        self.lopsided = task.root is None and bool(surplus.any())  # connected, and not a tour
        usable = task.allowed & (task.costs < upper)
        if self.undirected:
            usable = np.triu(usable & usable.T)
            self.demands = task.outdegree + task.indegree
        else:
            self.demands = np.concatenate([task.outdegree, task.indegree])
        self.tails, self.heads = map(np.ascontiguousarray, np.nonzero(usable))
        self.head_offset = 0 if self.undirected else self.n  # from a city to its equation as a head
        doubled = self.doubled_costs(slice(None))
        self.top = int(doubled.max(initial=2)) // 2 + 1
        self.ceiling = self.top * int(task.outdegree.sum())  # more than any solution costs
        self.shift = PRICE_BITS - self.top.bit_length()
        self.prices: Ints = shifted(doubled, self.shift - 1).astype(np.int64, copy=False)
        self.capacities = self._capacities()

    def doubled_costs(self, columns: Ints | slice) -> Integers:
        """Twice the exact costs. An edge's two directions can differ, and it costs their mean."""
        tails, heads, costs = self.tails[columns], self.heads[columns], self.task.costs
        forth: Integers = costs[tails, heads]
        return forth + (costs[heads, tails] if self.undirected else forth)

    def next_below(self, cost: int) -> int:
        """The dearest that a solution can be if it is cheaper than `cost`."""
        step, example = self._steps
        return cost - 1 - (cost - 1 - example) % step

    def next_from(self, cost: int) -> int:
        """The cheapest that a solution can be if it costs at least `cost`."""
        return self.next_below(cost) + self._steps[0]

    @cached_property
    def _steps(self) -> tuple[int, int]:
        step, charges = self.cost_step
        degrees = [*self.task.outdegree.tolist(), *self.task.indegree.tolist()]
        return step, sum(map(mul, charges, degrees))

    @cached_property
    def cost_step(self) -> tuple[int, list[int]]:
        """A step that divides the difference of any two solutions, and the charges that show it."""
        task, usable = self.task, self.task.allowed.copy()
        alone = np.bincount(task.groups)[task.groups] == 1
        loopless = np.flatnonzero(alone & (task.outdegree == 1) & (task.indegree == 1))
        if self.group_count > 1:
            usable[loopless, loopless] = False
        return cost_steps(task.costs, usable)

    def _capacities(self) -> Ints:
        """Bound each column by its two degrees, and by the subtour cut of its one or two groups."""
        most: Ints = np.minimum(
            self.demands[self.tails], self.demands[self.heads + self.head_offset]
        )
        if self.undirected:
            most[self.tails == self.heads] //= 2
        groups = self.task.groups
        first, second = groups[self.tails], groups[self.heads]
        apart = first != second
        leaving, entering = (
            (total := np.bincount(groups, degree).astype(np.int64))[first] + apart * total[second]
            for degree in (self.task.outdegree, self.task.indegree)
        )
        root = self.task.root
        limit = self._limit(leaving, entering, (first == root) | (second == root))
        return np.where(1 + apart < self.group_count, np.clip(limit, 0, most), most)

    def inside_limits(self, sets: Mask) -> Ints:
        """The most arcs that can lie inside each proper union of groups, given as rows."""
        task = self.task
        leaving, entering = sums_over(sets, task.outdegree), sums_over(sets, task.indegree)
        return self._limit(leaving, entering, sets[:, task.root or 0])

    def _limit(self, leaving: Ints, entering: Ints, has_root: Mask) -> Ints:
        if self.task.root is None:  # some arc must cross, in either direction
            return (leaving + entering - 1) // 2
        return np.where(has_root, leaving, entering) - 1

    def columns_of(self, arcs: Mapping[tuple[int, int], int]) -> Ints:
        """Find the columns of those arcs that have one."""
        ends = np.array(list(arcs), dtype=np.int64).reshape(-1, 2)
        if self.undirected:
            ends.sort(axis=1)
        keys, wanted = self.tails * self.n + self.heads, ends[:, 0] * self.n + ends[:, 1]
        places = np.searchsorted(keys, wanted)
        found: Ints = places[np.append(keys, -1)[places] == wanted]
        return found


@compiled
def sums_over(sets: Mask, amounts: Ints) -> Ints:
    """Add up the cities' amounts in each row of `sets`."""
    sums = np.zeros(len(sets), np.int64)
    for number in range(len(sets)):
        members, total = sets[number], 0
        for city in range(len(amounts)):
            total += amounts[city] if members[city] else 0
        sums[number] = total
    return sums
