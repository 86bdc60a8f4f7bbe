"""Searching part of the tree: dive while a node stays open, then go to the node of least bound."""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from ...runtime.run import Run
from .bounding import IN_TREE, Bounder, Bounding
from .branching import BranchVariable, PseudoCosts, fractional_choices
from .dual_bound import Multipliers, contradiction
from .formulation import Support
from .program import Branch
from .tours import TourFinder
from .transcript import Case

_MAX_BLIND_NODES = 500


@dataclass(order=True)
class Subproblem:
    """The solutions that obey some branches. The last moved its variable away from `value`."""

    bound: int
    objective: float
    branches: list[Branch] = field(default_factory=list, compare=False)
    value: float | None = field(default=None, compare=False)
    case: Case | None = field(default=None, compare=False)  # in the transcript, if one is kept

    def take(self, bounding: Bounding) -> None:
        self.bound = max(self.bound, bounding.bound)
        if self.case:
            self.case.note(bounding.bound, bounding.multipliers)


class Worker:
    """Searches its `open` nodes for a solution cheaper than its run's.

    Only an exact bound closes a node. Where costs have more digits than the program resolves, a
    bound can fall just short. Such *blind* nodes are split until they hold one solution each.
    After too many they are left unsettled, and `unsettled` has the least of their bounds.
    """

    def __init__(self, run: Run, bounder: Bounder, tours: TourFinder) -> None:
        self.run, self.bounder, self.tours = run, bounder, tours
        self.pseudo_costs = PseudoCosts()
        self.open: list[Subproblem] = []  # a heap
        self.diving: Subproblem | None = None
        self.unsettled: list[int] = []
        self.rounds_solutions = True  # into tours, until a partner does that
        self._program = bounder.program
        self.blind_nodes = 0

    @property
    def work(self) -> float:
        return self._program.simplex.work + self.tours.work

    @property
    def has_nodes(self) -> bool:
        return bool(self.diving or self.open)

    @property
    def nodes(self) -> list[Subproblem]:
        return [self.diving, *self.open] if self.diving else self.open

    def bounds(self) -> list[int]:
        """Some bounds, among which is the least of all that this worker has not closed."""
        return [*self.unsettled, *(node.bound for node in (self.diving, *self.open[:1]) if node)]

    def step(self) -> None:
        """Close or split the next node."""
        node, self.diving = self.diving or heapq.heappop(self.open), None
        if node.bound >= self.bounder.upper:
            return
        if not self.bounder.enter(node.branches):
            if node.case:
                node.case.bound = self.bounder.upper  # the caps leave nothing below that
            return
        self.run.stats["nodes"] = nodes = self.run.stats["nodes"] + 1
        node.take(bounding := self.bounder.bound(IN_TREE))
        support = bounding.support
        if node.value is not None:
            rise = min(self._program.objective, self.bounder.cutoff) - node.objective
            self.pseudo_costs.record(node.branches[-1], node.value, rise)
        if support and not support.fractional.any():
            self.tours.take(support)
        elif support and self.rounds_solutions and math.isqrt(nodes) ** 2 == nodes:
            self.tours.round(support)  # ever more rarely, as it is ever less likely to help
        self.split(node, support)

    def split(self, node: Subproblem, support: Support | None) -> None:
        """Branch on the node that was just bounded, unless it is closed."""
        program, bounder = self._program, self.bounder
        if node.bound >= bounder.upper:
            return
        choices = fractional_choices(program, support, bounder.separator.thin) if support else []
        if not choices or bounder.is_blind(node.bound):
            self.blind_nodes += 1
            if self.blind_nodes > _MAX_BLIND_NODES:
                self.unsettled = [min([node.bound, *self.unsettled])]
                return
        objective = program.objective
        if choices:
            choice = self.pseudo_costs.choose(program, choices, bounder.cutoff)
        elif undecided := self._any_undecided(support):
            choice = undecided
        else:
            self.tours.take(program.forced())
            if node.case:
                self._account_for_point(node.case)
            return
        value = choice.value if choices else None
        branches = choice.branches()
        cases = node.case.split(branches[0]) if node.case else [None, None]
        down, self.diving = (
            Subproblem(node.bound, objective, [*node.branches, branch], value, case)
            for branch, case in zip(branches, cases, strict=True)
        )
        heapq.heappush(self.open, down)

    def _account_for_point(self, case: Case) -> None:
        """The node's one point breaks a row, or else its own cost is the node's bound."""
        program, point = self._program, self._program.forced()
        if not (broken := contradiction(program, either_way=True)):
            self.bounder.separator.add_subtour_cuts(point)
            broken = contradiction(program)
        doubled = program.formulation.doubled_costs(point.columns).tolist()
        cost = sum(c * int(copies) for c, copies in zip(doubled, point.values, strict=True))
        unweighted = Multipliers(np.zeros(program.equations, np.int64), 0, program.cuts[:0])
        case.note(-(-cost // 2), broken or unweighted)

    def _any_undecided(self, support: Support | None) -> BranchVariable | None:
        """Find a split without a fractional value, or None if the node holds just one point."""
        program, live = self._program, self.bounder.live
        if support:
            values = np.minimum(np.rint(support.values), program.upper[support.columns])
            for place in np.flatnonzero(values > program.lower[support.columns])[:1]:
                return BranchVariable(int(support.columns[place]), values[place] - 0.5)
        if program.forced().values.sum() < self.run.task.outdegree.sum():
            for column in live[program.upper[live] > program.lower[live]][:1]:
                return BranchVariable(int(column), program.lower[column] + 0.5)
        return None
