"""Bounding one node: solve, add cuts and columns, and solve again until that stops paying."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...runtime.run import Run
from . import tuning
from .column_choice import add_missing_columns
from .dual_bound import DualBound, certify, magnify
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
        self._root_proof: DualBound | None = None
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
            self._root_proof, self._capped_for = root_proof, None
        proof, upper, program = self._root_proof, self.upper, self.program
        if proof is None or self._capped_for == upper:
            return
        self._capped_for, columns = upper, proof.columns
        caps = np.minimum(program.upper[columns], proof.most_copies(upper))
        program.set_bounds(columns, np.zeros_like(columns), caps)
        self.live = columns[caps > 0]
        self._root_proof = proof.only(caps > 0)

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
        self, effort: Effort, after_round: Callable[[int], None] = lambda _: None
    ) -> tuple[int, Support | None]:
        """Return the node's proved bound, and its solution if it is still open and has one.

        `after_round` is told the best bound so far.
        """
        program, best, use_cutoff = self.program, 0, True
        history: list[float] = []
        rounds_to_pricing = 0 if effort is SUBTOURS_ONLY else tuning.UNPRICED_ROUNDS
        while True:
            after_round(best)
            support = program.solve(self.cutoff if use_cutoff else math.inf)
            if support is None and program.is_overfull():
                return self.upper, None
            self.last_support = support or self.last_support
            # Pricing is dear, so cuts come first, unless many columns seem to be missing.
            cuts_first, rounds_to_pricing = rounds_to_pricing > 0, rounds_to_pricing - 1
            if cuts_first and self._cut(support, effort, history):
                continue
            proof = certify(program, self.live)
            if (best := max(best, proof.bound)) >= self.upper:
                return best, None
            added = add_missing_columns(program, proof)
            few = added <= tuning.FEW_COLUMNS * program.equations
            rounds_to_pricing = tuning.UNPRICED_ROUNDS if few else 0
            effort_now = SUBTOURS_ONLY if added else effort
            has_cut = not cuts_first and self._cut(support, effort_now, history)
            if added or has_cut or (support and program.filled and program.raise_filler_cost()):
                continue
            if support is None and use_cutoff:
                use_cutoff = False
                continue
            if support and self.is_blind(best) and (finer := magnify(program, self.live)):
                proof, support = finer
                if (best := max(best, proof.bound)) >= self.upper:
                    return best, None
                if add_missing_columns(program, proof) or self.separator.add_subtour_cuts(support):
                    continue
            return best, support

    def is_blind(self, bound: int) -> bool:
        """Tell whether a bound falls short of closing a node by less than HiGHS can see."""
        gap = self.upper - bound
        return gap > 0 and (gap << _RESOLUTION_BITS) < self._formulation.top

    def _cut(self, support: Support | None, effort: Effort, history: list[float]) -> bool:
        """Add cuts, and tell whether there were any. `history` has the objectives so far."""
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
