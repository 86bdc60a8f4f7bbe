"""From the oracle to a solution: find the least weight, then merge groups along its arcs.

Only the search for the weight can err. A merge is made on a "yes", which is certain, and a false
"no" there only means that the arc is tried again.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import cycle

import numpy as np

from ...model.arcs import Arcs
from ...model.machine import processors
from ...runtime import fitted
from ...runtime.run import Run
from ...runtime.task import Estimate, Task
from .chance import Cheapest, repeats_for, rounded_up
from .lanes import LANES
from .oracle import admitted, heaviest, miss_rate, points_for
from .residue import bridges, group_count, merge, tighten, usable_arcs
from .walk_order import WalkOrder, make_plan

# The least and the most weights that one test decides.
_MIN_WIDTH, _MAX_WIDTH = 64, 4096


def cheapest(task: Task, run: Run, error_probability: Fraction) -> Cheapest:
    """Return the cheapest solution below `task.upper`, and the chance that it is not."""
    rest = tighten(replace(task, fixed={}), run.check)
    if rest is None:
        return Cheapest(None)
    if group_count(rest) == 1:
        return Cheapest(rest.fixed)
    degree = heaviest(rest, run)
    upper = degree + 1 if rest.upper is None else min(rest.upper, degree + 1)
    width = _width(_plan(rest, degree))
    passes = _passes(upper, width)
    repeats = repeats_for(miss_rate(rest), error_probability / passes)
    weight = _least_weight(rest, run, degree, upper, width, repeats)
    arcs = None if weight == upper else _extract(replace(rest, upper=weight + 1), run)
    # Nothing is cheaper than the relaxation, so a weight of 0 rests on no "no".
    return Cheapest(arcs, rounded_up(passes * miss_rate(rest) ** repeats) if weight else 0.0)


def estimate(task: Task, error_probability: Fraction) -> Estimate:
    """Predict the cuts that `cheapest` would sum over if every matrix were dense."""
    degree = heaviest_at_most(task)
    plan = _plan(task, degree)
    width = _width(plan)
    passes = _passes(min(task.upper or degree + 1, degree + 1), width)
    tests = passes * repeats_for(miss_rate(task), error_probability / passes)
    tests += fitted.ALGEBRAIC_EXTRACTION_TESTS
    work = tests * (plan.total_work + plan.batches * width)
    threads = min(processors(), plan.jobs)
    return Estimate(
        work=tests * points_for(degree) * 2 ** (group_count(task) - 1),
        unit="cuts",
        seconds=rounded_up(Fraction(work, fitted.ALGEBRAIC_PRODUCTS_PER_SECOND * threads)),
        memory=threads * plan.vectors * 4 * LANES + 64 * int(task.outdegree.sum()) ** 2,
    )


def heaviest_at_most(task: Task) -> int:
    """Bound `heaviest` without a flow, as if each row or each column got its dearest arc."""
    costs = task.costs * usable_arcs(task)
    return min(
        int(costs.max(axis=axis).astype(object) @ degrees.astype(object))
        for axis, degrees in ((1, task.outdegree), (0, task.indegree))
    )


def _plan(task: Task, degree: int) -> WalkOrder:
    heights, widths = (
        np.bincount(task.groups, degrees).astype(np.int64)
        for degrees in (task.outdegree, task.indegree)
    )
    return make_plan(heights, widths, points_for(degree))


def _width(plan: WalkOrder) -> int:
    """How many weights to test at once. Each adds one product to a batch."""
    return min(_MAX_WIDTH, max(_MIN_WIDTH, plan.work // 2))


def _passes(weights: int, width: int) -> int:
    """The most passes that `_least_weight` makes over so many weights."""
    passes = 0
    while weights:
        passes, weights = passes + 1, (weights - 1) // width
    return passes


def _least_weight(task: Task, run: Run, degree: int, upper: int, width: int, repeats: int) -> int:
    """Return the weight of the cheapest solution, or `upper` if none is cheaper.

    A pass errs only if every repeat misses one weight: the first tested that admits a solution.
    """
    lower = 0
    while lower < upper:
        step = -((lower - upper) // width)
        weights = range(upper - 1, lower - 1, -step)[::-1]
        found: list[int] = []
        for _ in range(repeats):
            found += admitted(task, degree, weights, run, "finding the cost")
        if not found:
            break
        upper = min(found)
        lower = max(lower, upper - step + 1)
    return upper


def _extract(task: Task, run: Run) -> Arcs:
    """Return a solution cheaper than `task.upper`, which must exist.

    Each merge at least halves the cuts, so the first few merges are nearly all of the work.
    """
    check, groups = run.check, group_count(task)
    while group_count(task) > 1:
        phase = f"finding the tour, with {group_count(task)} of {groups} groups left"
        # An arc that leaves more to spend is likelier to be right.
        slack = {arc: rest.upper or 0 for arc in bridges(task) if (rest := merge(task, arc, check))}
        for arc in cycle(sorted(slack, key=lambda arc: -slack[arc])):
            rest = merge(task, arc, check)
            if rest and _is_solvable(phase, rest, run):
                task = rest
                break
        else:
            raise RuntimeError("internal error: the oracle admitted a task that has no solution")
    return task.fixed


def _is_solvable(phase: str, task: Task, run: Run) -> bool:
    if group_count(task) == 1:
        return True
    degree = heaviest(task, run)
    weight = min(degree, (task.upper or 0) - 1)
    return bool(admitted(task, degree, range(weight, weight + 1), run, phase))
