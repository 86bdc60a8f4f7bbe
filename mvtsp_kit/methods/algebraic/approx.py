"""Theorem 1.2: a connected solution within 1+ε in time O*(2^n / ε) and polynomial space.

Both forms round the costs to small whole numbers and solve those by the algebraic method, so
costs may be of any size, but not negative. The ratio fails with at most `error_probability`.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np

from ...model.costs import integers
from ...model.numbers import exact
from ...paper.approx import round_up
from ...paper.arguments import unchecked
from ...runtime.run import Run
from ...runtime.task import Estimate, Guarantee, Task
from . import method as algebraic
from .residue import group_count
from .search import heaviest_at_most


def estimate(task: Task, epsilon: float, error_probability: float) -> Estimate:
    excess, chance = Fraction(exact(epsilon)), Fraction(error_probability)
    if task.literal:
        guesses = _guesses(task)
        one = algebraic.estimate(_rounded_up(task, guesses[-1], excess), chance)
        return replace(one, work=one.work * len(guesses), seconds=one.seconds * len(guesses))
    upper = task.upper or heaviest_at_most(task) + 1
    target = _target(task, upper, excess)
    if target <= 0 and task.upper is not None:
        return Estimate(0, "cuts", 0.0, 0)
    unit = _unit(task, upper - target, 1)  # most runs end with their first round
    return algebraic.estimate(_rounded_down(task, unit, max(1, target)), chance / 2)


def solve(task: Task, run: Run, epsilon: float, error_probability: float) -> Guarantee:
    form = _guess_and_round if task.literal else _refine
    chance = form(task, run, Fraction(exact(epsilon)), Fraction(error_probability))
    return Guarantee(chance, epsilon)


def _guess_and_round(task: Task, run: Run, epsilon: Fraction, error_probability: Fraction) -> float:
    """Lemma 7.1: try each cost as E, that of the optimum's dearest arc.

    Only the right guess has to succeed, so each may use all of the error probability. Returns
    the chance of error.
    """
    best, chance = None, 0.0
    for dearest in _guesses(task):
        run.stats["guesses"] += 1
        found = algebraic.cheapest(_rounded_up(task, dearest, epsilon), run, error_probability)
        chance = max(chance, found.chance)
        if found.arcs and (best is None or task.cost_of(found.arcs) < task.cost_of(best)):
            best = found.arcs
            run.offer(best)
    if best is not None:
        run.offer(best, even_if_dearer=True)  # the theorem's tour, though patching may do better
    return chance


def _guesses(task: Task) -> list[int]:
    return sorted(set(task.costs[task.allowed].tolist()))


def _rounded_up(task: Task, dearest: int, epsilon: Fraction) -> Task:
    """The paper's d': ⌈ℓ·d / (ε·E)⌉ where d ≤ E, and forbidden elsewhere."""
    allowed, ell = task.allowed & (task.costs <= dearest), int(task.outdegree.sum())
    distinct, places = np.unique(task.costs * allowed, return_inverse=True)
    units = [unchecked(round_up)(cost, dearest, epsilon, ell) for cost in distinct.tolist()]
    costs = np.array(units, dtype=object)[places].reshape(allowed.shape)
    return replace(task, costs=integers(costs), allowed=allowed)


def _refine(task: Task, run: Run, epsilon: Fraction, error_probability: Fraction) -> float:
    """Round ever more finely, until a lower bound proves the ratio for the best solution held.

    Rounding down makes each round's optimum a lower bound. The number of rounds is not known in
    advance, so round i may err with a share 1/(i(i+1)) of the probability; the shares add up to 1.
    """
    upper, lower, chance = task.upper, 0, 0.0
    for number in count(1):
        if upper is None:  # any solution will do for a start
            unit, rounded = 0, replace(task, costs=integers(0 * task.costs))
        elif lower < (target := _target(task, upper, epsilon)):
            unit = _unit(task, upper - target, number)
            rounded = _rounded_down(task, unit, target)
        else:
            break
        run.stats["rounds"] += 1
        found = algebraic.cheapest(rounded, run, error_probability / (number * (number + 1)))
        chance = float(error_probability) if found.chance else chance
        if found.arcs is None:
            break
        lower = max(lower, unit * rounded.cost_of(found.arcs))
        if upper is None or task.cost_of(found.arcs) < upper:
            upper = task.cost_of(found.arcs)
            run.offer(found.arcs)
    return chance


def _target(task: Task, upper: int, epsilon: Fraction) -> int:
    """The least lower bound that puts a solution of cost `upper` within 1+ε."""
    return math.ceil((task.offset + upper) / (1 + epsilon) - task.offset)


def _unit(task: Task, slack: int, number: int) -> int:
    """The cost that counts as 1 in a round, if `slack` lies between the target and the best held.

    An arc loses less than a unit. At the finest, ℓ arcs lose at most half the slack, so a round
    that does not end the run gains the other half. Mostly just one arc per group costs anything.
    """
    return 1 + slack // min(group_count(task) << number - 1, 2 * int(task.outdegree.sum()))


def _rounded_down(task: Task, unit: int, target: int) -> Task:
    """The task of finding the cheapest solution that may cost less than `target`."""
    allowed = task.allowed & (task.costs < target)
    costs = integers(task.costs.astype(object) * allowed // unit)
    return replace(task, costs=costs, allowed=allowed, upper=-(-target // unit))
