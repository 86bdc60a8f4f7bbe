"""Cuts that say "p parts need p − 1 arcs between them", for problems whose degrees differ.

A tour leaves every part, so its subtour cuts imply these. With In ≠ Out one arc can cross the
borders of two parts at once, and subtour cuts alone ask for only p/2.
"""

from itertools import combinations, islice
from math import comb

import numpy as np

from ..._jit.dispatch import compiled
from .cuts import MAX_SETS, TAIL_BIT, Cuts
from .formulation import Floats, Formulation, Ints, Support

_MOST_PARTS = comb(MAX_SETS, 2)
_MOST_CUTS = 3
_VIOLATED = 0.01


def partition_cuts(formulation: Formulation, support: Support) -> Cuts:
    """Find the most violated partitions among those that greedy merging passes through."""
    task, size = formulation.task, formulation.group_count
    weight = np.zeros((size, size))
    np.add.at(weight, (task.groups[support.tails], task.groups[support.heads]), support.values)
    owners = np.zeros((size, size), np.int64)
    lacking = _merge_greedily(weight + weight.T, owners)
    lacking[: max(0, size - _MOST_PARTS)] = 0
    worst = [step for step in np.argsort(-lacking)[:_MOST_CUTS] if lacking[step] > _VIOLATED]
    words = np.zeros((len(worst), 2 * formulation.n), np.int64)
    for cut, step in enumerate(worst):
        # Each part has its own pair of bits, so only two cities of one part share two.
        pairs = islice(combinations(range(MAX_SETS), 2), size - step)
        _, parts = np.unique(owners[step], return_inverse=True)
        codes = np.array([1 << a | 1 << b for a, b in pairs])[parts[task.groups]]
        words[cut] = np.concatenate([codes, codes | TAIL_BIT])  # so as not to pass for one set
    crossing = size - 1 - np.array(worst, np.int64)
    return Cuts(words, int(task.outdegree.sum()) - crossing)


@compiled
def _merge_greedily(weight: Floats, owners: Ints) -> Floats:
    """Merge the two most strongly tied parts, again and again.

    For each step, note each group's part in `owners`, and return what is lacking between parts.
    """
    size = len(weight)
    lacking = np.zeros(size)
    for group in range(size):
        owners[0, group], weight[group, group] = group, 0
    between = weight.sum() / 2
    for step in range(size - 1):
        lacking[step] = size - step - 1 - between
        kept, gone = divmod(weight.argmax(), size)
        if weight[kept, gone] <= 0:
            break
        between -= weight[kept, gone]
        for group in range(size):
            owner = owners[step, group]
            owners[step + 1, group] = kept if owner == gone else owner
            weight[kept, group] = weight[group, kept] = weight[kept, group] + weight[gone, group]
        for group in range(size):
            weight[gone, group] = weight[group, gone] = 0
        weight[kept, kept] = 0
    return lacking
