"""Bounding one node: solve, add cuts and columns, and solve again until that stops paying."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...runtime.run import Run
from . import tuning
from .column_choice import add_missing_columns
from .dual_bound import DualBound, Multipliers, certify, contradiction, magnify
from .formulation import Formulation, Support
from .program import Branch, Program
from .separation import Separator

# Costs that differ only beyond this many leading bits look alike to the linear program.
_RESOLUTION_BITS = 36


@dataclass(frozen=True)
class Effort:
    """Stronger cuts are added until `rounds` of them close less than `share` of the gap."""

    rounds: int
    share: float


SUBTOURS_ONLY = Effort(0, math.inf)
IN_TREE = Effort(tuning.TREE_ROUNDS, tuning.TREE_SHARE)


@dataclass
class Bounding:
    """Where the work on one node stands. `bound` is the best that is proved, by `multipliers`."""

    effort: Effort
    bound: int = 0
    multipliers: Multipliers | None = None
    support: Support | None = None  # the last solution, while the node is open
    uses_cutoff: bool = True
    rounds_to_pricing: int = 0
    objectives: list[float] = field(default_factory=list)  # at each round of stronger cuts


class Bounder:
    """Keeps a program's bounds, cuts and columns fit for the node that it has entered.

    `live` lists, in order, the columns that the root's reduced costs have not ruled out.
    """

    def __init__(self, formulation: Formulation, run: Run) -> None:
        self._run, self._formulation = run, formulation
        self.program = Program(formulation, run.check)
        self.live = np.flatnonzero(formulation.capacities)
        self.separator = Separator(self.program, run.seed)
        self.last_support: Support | None = None
        self.root_proof: DualBound | None = None
        self._capped_for: int | None = None
        self._own_caps: dict[int, int] = {}  # of the branched columns, for when they are freed

    @property
    def upper(self) -> int:
        """A bound that closes a node: it leaves no room for a solution one step cheaper.

        The best tour may cost far more than any that the formulation allows.
        """
        formulation, run = self._formulation, self._run
        if run.upper > formulation.ceiling:
            return formulation.ceiling
        return formulation.next_below(run.upper) + 1

    @property
    def cutoff(self) -> float:
        """An objective at which the exact bound should close the node."""
        return float((self.upper - 1) / 2**self.program.exponent * (1 + 1e-11) + 1e-4)

    def cap_columns(self, root_proof: DualBound | None = None) -> None:
        """Cap each column at what a better tour could afford, by the root's reduced costs."""
        if root_proof:
            self.root_proof, self._capped_for = root_proof, None
            gone = np.setdiff1d(self.live, root_proof.columns, assume_unique=True)
            self.program.set_bounds(gone, 0 * gone, 0 * gone)
        proof, upper, program = self.root_proof, self.upper, self.program
        if proof is None or self._capped_for == upper:
            return
        self._capped_for, columns = upper, proof.columns
        caps = np.minimum(program.upper[columns], proof.most_copies(upper))
        program.set_bounds(columns, np.zeros_like(columns), caps)
        self.live = columns[caps > 0]
        self.root_proof = proof.only(caps > 0)

    def enter(self, branches: list[Branch]) -> bool:
        """Give the program a node's bounds. Return False if they plainly allow nothing."""
        program = self.program
        self._set_bounds({column: (0, cap) for column, cap in self._own_caps.items()})
        self._own_caps = {}
        self.cap_columns()
        bounds: dict[int, tuple[int, int]] = {}
        for column, rises, value in branches:
            if isinstance(column, int):
                lower, upper = bounds.get(column, (0, int(program.upper[column])))
                bounds[column] = (max(lower, value), upper) if rises else (lower, min(upper, value))
        if any(lower > upper for lower, upper in bounds.values()):
            return False
        self._own_caps = {column: int(program.upper[column]) for column in bounds}
        self._set_bounds(bounds)
        program.bound_sets(branch for branch in branches if isinstance(branch.variable, bytes))
        return True

    def _set_bounds(self, bounds: dict[int, tuple[int, int]]) -> None:
        if bounds:
            lower, upper = np.array(list(bounds.values()), np.int64).T
            self.program.set_bounds(np.array(list(bounds), np.int64), lower, upper)

    def bound(
        self, effort: Effort, before_round: Callable[[Bounding], None] = lambda _: None
    ) -> Bounding:
        """Bound the node that was entered, in rounds, for as long as the program improves."""
        waiting = 0 if effort is SUBTOURS_ONLY else tuning.UNPRICED_ROUNDS
        node, has_improved = Bounding(effort, rounds_to_pricing=waiting), True
        while has_improved:
            before_round(node)
            has_improved = self._round(node)
        return node

    def _round(self, node: Bounding) -> bool:
        """Solve the program, and improve it in the first way that works. Tell whether one did."""
        node.support = self.program.solve(self.cutoff if node.uses_cutoff else math.inf)
        self.last_support = node.support or self.last_support
        if node.support is None and (impossible := contradiction(self.program)):
            node.bound, node.multipliers = self.upper, impossible
            return False
        # Pricing is dear, so cuts come first, unless many columns seem to be missing.
        cuts_first = node.rounds_to_pricing > 0
        node.rounds_to_pricing -= 1
        if cuts_first and self._cut(node, node.effort):
            return True
        if self._closes(node, proof := certify(self.program, self.live)):
            return False
        added = self._add_columns(node, proof)
        has_cut = not cuts_first and self._cut(node, SUBTOURS_ONLY if added else node.effort)
        return added or has_cut or self._mend(node) or self._look_closer(node)

    def _closes(self, node: Bounding, proof: DualBound) -> bool:
        """The only place where a bound rises, so that each has its multipliers."""
        if proof.bound > node.bound:
            node.bound, node.multipliers = proof.bound, proof.multipliers
        if is_closed := node.bound >= self.upper:
            node.support = None
        return is_closed

    def _add_columns(self, node: Bounding, proof: DualBound) -> bool:
        added = add_missing_columns(self.program, proof)
        few = added <= tuning.FEW_COLUMNS * self.program.equations
        node.rounds_to_pricing = tuning.UNPRICED_ROUNDS if few else 0
        return added > 0

    def _mend(self, node: Bounding) -> bool:
        """Deal with a solution that uses a filler, or with a cutoff that closed nothing."""
        if node.support:
            return self.program.filled and self.program.raise_filler_cost()
        used_cutoff, node.uses_cutoff = node.uses_cutoff, False
        return used_cutoff

    def _look_closer(self, node: Bounding) -> bool:
        """Where round-off hides the last digits, solve once more on what is left of the costs."""
        finer = (
            magnify(self.program, self.live) if node.support and self.is_blind(node.bound) else None
        )
        if finer is None:
            return False
        proof, node.support = finer
        if self._closes(node, proof):
            return False
        return bool(add_missing_columns(self.program, proof)) or self.separator.add_subtour_cuts(
            finer[1]
        )

    def is_blind(self, bound: int) -> bool:
        """Tell whether a bound falls short of closing a node by less than HiGHS can see."""
        gap = self.upper - bound
        return gap > 0 and (gap << _RESOLUTION_BITS) < self._formulation.top

    def _cut(self, node: Bounding, effort: Effort) -> bool:
        """Add cuts, and tell whether there were any."""
        support, history = node.support, node.objectives
        if support is None or self.program.relieved:
            return False
        if self.separator.add_subtour_cuts(support):
            return True
        if not effort.rounds or not support.fractional.any():
            return False
        history.append(objective := self.program.objective)
        if len(history) > effort.rounds:
            gain = objective - history[-1 - effort.rounds]
            if gain <= max(effort.share * (self.cutoff - objective), 1e-9 * abs(objective)):
                return False
        return self.separator.add_stronger_cuts(support)
