"""Costs with a ceiling in place of infinity, and the arithmetic of estimates."""

import math
from dataclasses import dataclass

import numpy as np

from .._jit.plain import F, plain
from ..model.costs import Integers, integers
from . import fitted
from .task import Task


@dataclass(frozen=True, eq=False)
class Prices:
    """A cost for every move. No wanted solution reaches `ceiling`, the cost of a forbidden one."""

    costs: Integers
    ceiling: int

    @property
    def big(self) -> bool:
        return bool(self.costs.dtype == object)

    @property
    def slowdown(self) -> int:
        return fitted.PLAIN_SLOWDOWN if self.big else 1

    @property
    def bytes_each(self) -> int:
        """The memory that one sum of costs takes in an array."""
        return 48 + self.ceiling.bit_length() // 7 if self.big else 8

    def leading_bits(self, terms: int) -> tuple["Prices", int]:
        """Round costs down until `terms` ceilings fit int64; also return the bits dropped."""
        shift = max(0, (self.ceiling * terms).bit_length() - 62)
        return Prices(integers(self.costs >> shift), self.ceiling >> shift), shift

    def runnable(self, function: F) -> F:
        """Return a compiled function in the form that can add these costs."""
        return plain(function) if self.big else function


def priced(task: Task, *, terms: int, moves: int | None = None) -> Prices:
    """Price a task's moves, as int64 if the sum of `terms` ceilings fits.

    A solution has `moves` moves, by default as many as the task asks for.
    """
    moves = total_moves(task) if moves is None else moves
    ceiling = int(task.costs.max()) * moves + 1 if task.upper is None else task.upper
    costs = task.costs.astype(np.int64 if max(ceiling, task.costs.max()) < 2**62 else object)
    costs[~task.allowed | (costs > ceiling)] = ceiling
    return Prices(integers(costs) if ceiling * terms < 2**62 else costs.astype(object), ceiling)


def total_moves(task: Task) -> int:
    return sum(task.outdegree.tolist())


def duration(steps: int, seconds_each: float) -> float:
    """Multiply, for more steps than a float can hold as well."""
    return steps * seconds_each if steps < 10**300 else math.inf
