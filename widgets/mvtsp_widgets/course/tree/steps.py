"""What the calls of Algorithm 1 tried and chose, on the way to the cheapest tree."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mvtsp_kit.model import Exact
from mvtsp_kit.paper.basics import Costs, Delta, Tree, cost
from mvtsp_kit.paper.dp import Memo, best_outbranching


class Step(NamedTuple):
    """A call that finds a `parent` for the first `leaf` of `delta`.

    `options` has the cost of the best tree with each parent tried, or None if there is none.
    """

    delta: Delta
    leaf: int
    parent: int
    options: dict[int, Exact | None]


def steps_of(d: Costs, degrees: Sequence[int]) -> tuple[list[Step], int]:
    """The steps that take the cheapest tree apart, if there is one, and the states visited."""
    memo: Memo = {}
    delta, steps = dict(enumerate(degrees)), []
    tree = best_outbranching(d, delta, memo)

    def finite_cost(arcs: Tree) -> Exact | None:
        return None if isinstance(total := cost(d, arcs), float) else total

    for parent, leaf in reversed(tree if cost(d, tree) < math.inf else []):
        rests = {w: {v: delta[v] - (v == w) for v in delta if v != leaf} for w in delta if delta[w]}
        trees = {w: memo.get(tuple(S.items())) if len(S) > 1 else [] for w, S in rests.items()}
        options = {w: finite_cost([*T, (w, leaf)]) for w, T in trees.items() if T is not None}
        steps.append(Step(delta, leaf, parent, options))
        delta = rests[parent]
    return steps, len(memo)
