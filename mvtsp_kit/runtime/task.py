"""What a method is given, and what it gives back."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..flow.kernel import paper_kernel, sharper_kernel
from ..model.arcs import Arcs
from ..model.costs import Integers, Mask, integers
from ..model.numbered import NumberedProblem
from ..paper.arguments import unchecked
from ..paper.basics import residual

# What a method secures, which also decides its kernel. "either" follows the problem, and
# "tour" is for the baselines, which need In = Out and take no kernel.
Form = Literal["connected", "outbranching", "either", "tour"]


@dataclass(frozen=True, eq=False)
class Task:
    """A small whole-number problem on the cities 0..n-1, with costs of 0 or more.

    `costs` is int64 if no solution can cost 2^60, else an object array, and 0 where forbidden.
    With a `root`, a solution must hold an outbranching from it; with none it must connect the
    `groups`, ignoring directions. If `upper` is set, only a cheaper solution is wanted.

    A solution plus the `fixed` copies solves the run's problem, at `base + unit * cost`.
    `symmetric` says that every tour of the run's problem costs the same backwards.
    """

    costs: Integers
    allowed: Mask
    outdegree: Integers
    indegree: Integers
    root: int | None
    groups: NDArray[np.int64]
    literal: bool = False
    upper: int | None = None
    fixed: Arcs = field(default_factory=dict)
    base: int = 0
    unit: int = 1
    symmetric: bool = False

    @property
    def n(self) -> int:
        return len(self.costs)

    @property
    def offset(self) -> Fraction:
        """The user's cost is proportional to this plus the task's cost."""
        return Fraction(self.base, self.unit)

    @cached_property
    def ceiling(self) -> int:
        """More than any solution costs."""
        return int(self.costs.max()) * sum(self.outdegree.tolist()) + 1

    def cost_of(self, arcs: Arcs) -> int:
        return sum(self.costs.item(arc) * int(copies) for arc, copies in arcs.items())


@dataclass(frozen=True)
class Guarantee:
    """What a method that has finished claims for the best solution that it offered to the run.

    The plain claim is that no solution is cheaper or, if the run holds none, that none exists.
    It is false with at most `error_probability`. With `epsilon`, the claim is only a cost within
    1 + epsilon of the optimum. Without `proved` there is no claim beyond the run's bound.
    """

    error_probability: float = 0.0
    epsilon: float | None = None
    proved: bool = True


OPTIMAL = Guarantee()


@dataclass(frozen=True)
class Estimate:
    """The work that a formula predicts for a run, in `unit`s, with rough seconds and peak bytes."""

    work: int
    unit: str
    seconds: float
    memory: int


def make_task(
    problem: NumberedProblem,
    relaxation: Arcs,
    reduced: Integers,
    form: Form,
    *,
    literal: bool,
    upper: int | None,
) -> Task:
    """Apply the kernel that suits `form` and, unless `literal`, the reduced costs.

    `upper` is the cost of a known solution of the run's problem.
    """
    root = problem.root or 0
    connected = form == "connected" or (
        form == "either" and (problem.balanced or problem.root is None)
    )
    fixed: Arcs = {}
    groups = list(range(problem.n))
    if connected and not literal:
        fixed, groups = sharper_kernel(relaxation, problem.n)
    elif form != "tour":
        fixed = paper_kernel(relaxation, problem.n)
    indegree, outdegree = unchecked(residual)(problem.indegree, problem.outdegree, fixed)
    allowed, unit, moves = problem.allowed, 1, sum(outdegree)
    if literal or form == "tour":
        least = min(0, int(problem.costs.min()))
        costs = (problem.costs - least) * allowed
        base, upper = problem.cost_of(fixed) + least * moves, None
    else:
        base = problem.cost_of(relaxation)
        if upper is not None:  # one use of a dearer arc would already cost as much
            allowed = allowed & (reduced < upper - base)
        costs = reduced * allowed
        unit = int(np.gcd.reduce(costs, axis=None)) or 1
        costs = costs // unit if unit > 1 else costs
        upper = None if upper is None else -((base - upper) // unit)
    return Task(
        costs=integers(costs, 2**60 // (moves + problem.n)),
        allowed=allowed,
        outdegree=integers(outdegree),
        indegree=integers(indegree),
        root=None if connected else root,
        groups=np.array(groups, dtype=np.int64),
        literal=literal,
        upper=upper,
        fixed=fixed,
        base=base,
        unit=unit,
        symmetric=problem.balanced
        and np.array_equal(problem.costs, problem.costs.T)
        and np.array_equal(problem.allowed, problem.allowed.T),
    )
