"""Choosing the cuts to add: subtour cuts while there are any, then the best zero-half cuts."""

import numpy as np

from . import tuning
from .cuts import Cuts, subtour_cuts
from .formulation import Support
from .partitions import partition_cuts
from .program import Program
from .rows import row_lengths
from .subtours import NEARLY_TIGHT, Sets, thin_sets
from .zero_half import zero_half_cuts

_MAX_POOL_WORDS = 2**22
_VIOLATED = 1e-4
_WORTH_RECALLING = 0.02


class Separator:
    """Adds violated cuts to a program, and keeps those that it removes in a pool.

    `thin` has the sets with a thin border in the last solution.
    """

    def __init__(self, program: Program, seed: int) -> None:
        n = program.formulation.n
        self._program = program
        self._pool = _Pool(n, min(tuning.POOL, _MAX_POOL_WORDS // n))
        self._rng = np.random.default_rng(seed)
        self.thin = Sets(np.zeros((0, n), bool), np.zeros(0))

    def add_subtour_cuts(self, support: Support) -> bool:
        """Add violated subtour and partition cuts. With none, a whole solution is connected."""
        formulation = self._program.formulation
        violated, self.thin = thin_sets(formulation, support)
        if not len(violated) and not formulation.lopsided:
            return False
        cuts = subtour_cuts(formulation, violated)
        if formulation.lopsided:
            cuts += partition_cuts(formulation, support)
        return self._add(cuts[cuts.violations(support) > _VIOLATED])

    def add_stronger_cuts(self, support: Support) -> bool:
        """Add the cuts most violated for their size, once `add_subtour_cuts` finds none."""
        program, formulation = self._program, self._program.formulation
        tight = self.thin.members[self.thin.borders < NEARLY_TIGHT]
        sets = np.concatenate([program.cuts.subtour_sets(), tight])
        cuts = self._pool.recall(support) + zero_half_cuts(formulation, support, sets, self._rng)
        lengths = row_lengths(cuts.words, program.ends).min(axis=0)
        merit = cuts.violations(support) / np.sqrt(lengths + 1)
        # Equal merit nearly always means the same cut, reached by another sum.
        _, ranked = np.unique(-merit.round(9), return_index=True)
        most = max(tuning.CUTS_PER_ROUND, int(tuning.CUTS_PER_CITY * formulation.n))
        return self._add(cuts[ranked[merit[ranked] > _VIOLATED][:most]])

    def _add(self, cuts: Cuts) -> bool:
        if cuts:
            self._pool.keep(self._program.purge_cuts(tuning.IDLE_ROUNDS))
            self._program.add_cuts(cuts)
        return bool(cuts)


class _Pool:
    """The latest cuts that have left the program, in a ring."""

    def __init__(self, n: int, size: int) -> None:
        self._ring = Cuts(np.empty((size, 2 * n), np.int64), np.empty(size, np.int64))
        self._kept = 0

    def keep(self, cuts: Cuts) -> None:
        cuts = cuts[: len(self._ring)]
        places = (self._kept + np.arange(len(cuts))) % len(self._ring)
        self._ring.words[places], self._ring.limits[places] = cuts.words, cuts.limits
        self._kept += len(cuts)

    def recall(self, support: Support) -> Cuts:
        cuts = self._ring[: self._kept]
        return cuts[cuts.violations(support) > _WORTH_RECALLING]
