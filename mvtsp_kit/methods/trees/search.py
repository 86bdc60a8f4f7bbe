"""Algorithm 2 as independent jobs. With no layers it is the algorithm of Berger et al."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.arcs import Arcs
from ...model.costs import Integers
from ...model.machine import processors
from ...paper.counts import count_work
from ...runtime.ceilings import Prices, duration, priced
from ...runtime.jobs import Halt
from ...runtime.run import Run
from ...runtime.task import OPTIMAL, Estimate, Guarantee, Task
from .flow_stack import empty_stack
from .guessing import COUNTERS, Guess, GuessTrial, try_guesses
from .parts import (
    COUNTED_CITIES,
    FIRST_ROUND_JOBS,
    JOB_SECONDS,
    ROUND_GROWTH,
    SCREENING_SLOWDOWN,
    Part,
    parts,
)

_GROWTH_SPAN = 8  # the last so many cities that are counted give the rate of growth
_OTHER_MATRICES = 6  # that a job holds beside its stack of flows


@dataclass(frozen=True, eq=False)
class Round:
    """What the jobs of one round share. Cities are renumbered so that the root is 0.

    The round begins with the part's job number `first`, and a job has `each` positions.
    """

    prices: Prices
    outdegree: Integers
    demand: Integers
    part: Part
    first: int
    each: int
    best: int


def estimate(task: Task, layers: int) -> Estimate:
    """Count the flow problems of Algorithm 2, and guess what the bounds leave of them."""

    def totals(n: int) -> tuple[int, float]:
        useful = min(layers, n - 1)
        seconds = sum(part.positions * part.position_seconds for part in parts(task, n, useful))
        return count_work(n, useful)[1], seconds

    prices, n = _prices(task), task.n
    flows, seconds = totals(min(n, COUNTED_CITIES))
    if n > COUNTED_CITIES:  # far out of reach, so the recent rate of growth will do
        earlier_flows, earlier_seconds = totals(COUNTED_CITIES - _GROWTH_SPAN)
        more = (n - COUNTED_CITIES) / _GROWTH_SPAN
        flows <<= round(more * math.log2(flows / earlier_flows))
        seconds = duration(1 << round(more * math.log2(seconds / earlier_seconds)), seconds)
    levels = _OTHER_MATRICES + (n if layers > 1 else 0)
    memory = processors() * levels * 2 * n * n * prices.bytes_each
    return Estimate(
        flows, "flow problems", seconds * _slowdown(prices, task.literal) / processors(), memory
    )


def solve(task: Task, run: Run, layers: int) -> Guarantee:
    """Run all jobs, in rounds of growing size that each start from the best cost so far."""
    n, root, prices = task.n, task.root or 0, _prices(task)
    cities = [root, *range(root), *range(root + 1, n)]
    prices = Prices(prices.costs[np.ix_(cities, cities)], prices.ceiling)
    outdegree, demand = task.outdegree[cities], task.indegree[cities] - (np.arange(n) > 0)
    if demand.min() < 0:
        return OPTIMAL

    def arcs(moves: list[list[int]]) -> Arcs:
        return {(cities[tail], cities[head]): copies for tail, head, copies in moves}

    def cost(moves: list[list[int]] | None) -> int:
        return prices.ceiling if moves is None else task.cost_of(arcs(moves))

    def record(total: list[Any]) -> list[Any]:
        for name, count in zip(COUNTERS, total[1:], strict=True):
            run.stats[name] = count
        if cost(total[0]) < min(prices.ceiling, run.upper):
            run.offer(arcs(total[0]))
        return total

    def combine(total: list[Any], result: list[Any]) -> list[Any]:
        counts = (a + b for a, b in zip(total[1:], result[1:], strict=True))
        return record([min(total[0], result[0], key=cost), *counts])

    total: list[Any] = [None, 0, 0, 0]
    size = FIRST_ROUND_JOBS
    for part in parts(task, n, min(layers, n - 1)):
        each = max(1, int(JOB_SECONDS / (part.position_seconds * _slowdown(prices, task.literal))))
        first, jobs = 0, -(-part.positions // each)
        phase = f"guesses with |R| = {part.shape.size}, |L| = {part.shape.leaves}"
        while first < jobs:
            shared = Round(prices, outdegree, demand, part, first, each, cost(total[0]))
            count = jobs - first if task.literal else min(size, jobs - first)
            total = record(run.fold(phase, _job, shared, count, combine, total))
            first, size = first + count, max(size, ROUND_GROWTH * count)
    return OPTIMAL


def _prices(task: Task) -> Prices:
    return priced(task, terms=_terms(task.outdegree))


def _terms(outdegree: Integers) -> int:
    """Bound the duals of a flow, and the sums that are made of them, in ceilings."""
    return 8 * len(outdegree) * int(outdegree.sum())


def _slowdown(prices: Prices, literal: bool) -> int:
    return prices.slowdown if literal else min(prices.slowdown, SCREENING_SLOWDOWN)


def _job(shared: Round, index: int, halt: Halt) -> list[Any]:
    """Return a run of guesses' best solution under the round's bound, or None, and the counts."""
    part, start = shared.part, (shared.first + index) * shared.each
    guess, number = part.guess_at(start), min(shared.each, part.positions - start)
    exact = counted = _Attempt(shared, shared.prices, halt)
    best = shared.best
    if part.literal or not shared.prices.big:
        best = exact.run(guess, number, best)
    else:
        # Long costs are slow to add, so their leading bits screen each guess first.
        rough, shift = shared.prices.leading_bits(_terms(shared.outdegree))
        counted = _Attempt(shared, rough, halt)
        for _ in range(number):
            again, limit = Guess(*map(np.copy, guess)), -(-best >> shift)
            if counted.run(guess, 1, limit) < limit:
                best = exact.run(again, 1, best)
    moves = exact.moves
    found = [[tail, head, moves.item(tail, head)] for tail, head in np.argwhere(moves).tolist()]
    return [found or None, *counted.counts.tolist()]


class _Attempt:
    """The arrays with which one job runs `try_guesses` on some prices."""

    def __init__(self, shared: Round, prices: Prices, halt: Halt) -> None:
        part, (n, size, _), dtype = shared.part, shared.part.shape, prices.costs.dtype
        self.moves, self.counts = np.zeros((n, n), dtype), np.zeros(len(COUNTERS), np.int64)
        degrees = shared.outdegree.astype(dtype), shared.demand.astype(dtype)
        self._trial = GuessTrial(
            prices.costs, *degrees, part.layers, not part.literal, self.moves, self.counts
        )
        self._stack = empty_stack(np.flatnonzero(shared.demand), n, n - size, part.free + 1, dtype)
        self._try, self._halt = prices.runnable(try_guesses), halt

    def run(self, guess: Guess, number: int, best: int) -> int:
        return self._try(self._trial, self._stack, guess, number, best, self._halt)
