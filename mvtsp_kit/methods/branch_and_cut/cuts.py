"""Cuts in one compact form, from which the coefficient of any column follows at once.

A cut adds up some degree equations and some inequalities "arcs inside S ≤ limit", halves the
sum and rounds down. It is stored as 2n words: one for each city as a tail, then one for each as
a head. Each set S owns a bit, and so does each of the two kinds of equation, such that the
coefficient of the arc (u, v) is half the number of bits that u's and v's words share.
A plain subtour cut is one set taken twice.
"""

from dataclasses import dataclass

import numpy as np

from ..._jit.dispatch import compiled
from ...model.costs import Mask
from .formulation import Floats, Formulation, Ints, Support, sums_over

MAX_SETS = 60
TAIL_BIT = 1 << MAX_SETS
HEAD_BIT = TAIL_BIT << 1
MAX_COEFFICIENT = MAX_SETS // 2 + 1

_ONE_PAIR, _OTHER_PAIR = 0b0011, 0b1100


@dataclass(frozen=True, eq=False)
class Cuts:
    """A row of `words` for each cut, and the most that its left side may be."""

    words: Ints
    limits: Ints

    @classmethod
    def none(cls, n: int) -> "Cuts":
        return cls(np.zeros((0, 2 * n), np.int64), np.zeros(0, np.int64))

    def __len__(self) -> int:
        return len(self.limits)

    def __getitem__(self, which: Ints | Mask | slice) -> "Cuts":
        return Cuts(self.words[which], self.limits[which])

    def __add__(self, other: "Cuts") -> "Cuts":
        if not (self and other):
            return self or other
        words = np.concatenate([self.words, other.words])
        return Cuts(words, np.concatenate([self.limits, other.limits]))

    def violations(self, point: Support) -> Floats:
        """By how much a point exceeds each limit."""
        return _left_sides(self.words, point) - self.limits

    def subtour_sets(self) -> Mask:
        """The sets of the plain subtour cuts among these."""
        plain = self.words[:, -1] < TAIL_BIT
        sets: Mask = (self.words[:, : self.words.shape[1] // 2] != 0)[plain]
        return sets


def subtour_cuts(formulation: Formulation, sets: Mask) -> Cuts:
    """Say "arcs inside S ≤ limit" for each row of `sets`."""
    return Cuts(_ONE_PAIR * np.concatenate([sets, sets], axis=1), formulation.inside_limits(sets))


def crossing_cuts(formulation: Formulation, sets: Mask) -> Cuts:
    """Say "arcs into or out of S ≤ the degrees of S", which is idle until a branch tightens it."""
    as_tails = np.where(sets, _ONE_PAIR, _OTHER_PAIR)
    as_heads = np.where(sets, _OTHER_PAIR, _ONE_PAIR) | TAIL_BIT  # so as not to pass for one set
    degrees = formulation.task.outdegree + formulation.task.indegree
    return Cuts(np.concatenate([as_tails, as_heads], axis=1), sums_over(sets, degrees))


@compiled
def bit_count(word: int) -> int:
    count = 0
    while word:  # the compiler turns this loop into one instruction
        word &= word - 1
        count += 1
    return count


@compiled
def _left_sides(words: Ints, point: Support) -> Floats:
    n, tails, heads, values = words.shape[1] // 2, point.tails, point.heads, point.values
    totals = np.empty(len(words), np.float64)
    for cut in range(len(words)):
        total = 0.0
        for arc in range(len(tails)):
            shared = words[cut, tails[arc]] & words[cut, n + heads[arc]]
            total += (bit_count(shared) >> 1) * values[arc]
        totals[cut] = total
    return totals


@compiled
def add_cut_charges(
    reduced: Ints, ends: tuple[Ints, Ints], words_by_city: Ints, charges: Ints, ceiling: int
) -> None:
    """Add each cut's charge times its coefficient to the reduced costs that are below `ceiling`."""
    n, (tails, heads) = len(words_by_city) // 2, ends
    for arc in range(len(tails)):
        if reduced[arc] < ceiling:
            as_tail, as_head = words_by_city[tails[arc]], words_by_city[n + heads[arc]]
            total = 0
            for cut in range(len(charges)):
                total += (bit_count(as_tail[cut] & as_head[cut]) >> 1) * charges[cut]
            reduced[arc] += total
