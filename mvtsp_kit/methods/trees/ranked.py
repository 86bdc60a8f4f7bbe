"""Algorithm 1 over one array, filled from the small states up; `paper.dp` is the plain version.

Write a state as a vector of outdegrees, with 0 for removed cities. If its sum is s, the removed
cities are all but one of its n - s first zeros, and that one is the next leaf (Lemma 5.4). So a
state's place follows from s, the vector's lexicographic rank, and the leaf's slot among them.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from ...model.costs import Integers
from ...paper.basics import Arc
from ...runtime.ceilings import Prices
from ...runtime.run import Run
from .vectors import first_vector, next_vector

_SLICE = 2**16  # choices of a parent, or entries of sequences, that are handled at once


def count_vectors(room: Sequence[int], width: int) -> Iterator[Integers]:
    """Count the vectors up to the last 0, 1, 2, ... entries of `room`, by sums below `width`."""
    ways = np.array([1] + [0] * (width - 1), dtype=object)
    yield ways
    for most in reversed(room):
        if most:
            totals = np.cumsum(ways)
            ways = totals - np.concatenate([np.zeros(most + 1, dtype=object), totals])[:width]
        yield ways


def count_states(vectors: Integers) -> list[int]:
    """Count the states of each size, from the vectors with each sum."""
    return [int(number) * (len(vectors) - extra) for extra, number in enumerate(vectors)]


class _Ranking(NamedTuple):
    """The bounds of the vectors. `ways[city, s]` counts their ends from `city` on with sum s."""

    low: Integers
    high: Integers
    ways: Integers


class _Options(NamedTuple):
    """For each choice of a parent, its arc and the smaller state; and where each state's begin."""

    arcs: Integers
    smaller: Integers
    firsts: Integers


class TreeTable:
    """The cheapest outbranching for every outdegree sequence up to `most`.

    Vectors are grouped by `extra`, their sum without the one child that the root must have.
    """

    def __init__(self, prices: Prices, root: int, most: Sequence[int], run: Run) -> None:
        n = self._n = len(most)
        self._root, self._costs = root, prices.costs.ravel()
        self._low, self._high = (np.arange(n) == root).astype(np.int64), np.array(most)
        room = (self._high - self._low).tolist()
        self._ways = np.array([*count_vectors(room, n - 1)][::-1], dtype=np.int64)
        self._starts = [0, *accumulate(count_states(self._ways[0]))]
        self._values = np.empty(self._starts[-1], dtype=prices.costs.dtype)
        self._values[: n - 1] = np.delete(prices.costs[root], root)
        self._ranking = _Ranking(self._low, self._high, self._ways)
        self._buffers = _Options(*np.empty((3, _SLICE + n * n), dtype=np.int64))
        run.stats["states"] += n - 1
        for extra in range(1, n - 1):
            if not prices.big:
                self._fill(extra, run)
                continue
            slots, vector = n - 1 - extra, self._first(extra)
            for rank, number in self._slices(extra, slots * min(extra, n - room.count(0))):
                start = self._starts[extra] + rank * slots
                run.report("states", start, len(self._values))
                arcs, smaller, firsts = self._options(vector, extra, rank, number)
                totals = self._costs[arcs] + self._values[smaller]
                np.minimum.reduceat(totals, firsts, out=self._values[start : start + len(firsts)])
                run.stats["states"] += len(firsts)

    def _fill(self, extra: int, run: Run) -> None:
        """Fill the states of one size. They depend only on smaller ones, so threads share them."""
        total, slots = int(self._ways[0, extra]), self._n - 1 - extra
        below, start = self._starts[extra - 1 : extra + 1]

        def fill(rank: int) -> int:
            number, vector = min(_SLICE, total - rank), self._vector_at(extra, rank)
            states = self._values[start + rank * slots :][: number * slots]
            _fill_states(self._ranking, vector, rank, self._costs, self._values[below:], states)
            return len(states)

        for filled in run.control.each(fill, range(0, total, _SLICE)):
            run.stats["states"] += filled
            run.report("states", run.stats["states"], len(self._values))

    def _vector_at(self, extra: int, rank: int) -> Integers:
        vector: Integers = self._low.copy()
        for city in range(self._n):
            while rank >= (ways := int(self._ways[city + 1, extra])):
                vector[city], rank, extra = vector[city] + 1, rank - ways, extra - 1
        return vector

    def __len__(self) -> int:
        return int(self._ways[0, -1])

    def sequences(self) -> Iterator[tuple[int, Integers, Integers]]:
        """Yield slices: the rank of the first, the outdegrees in rows, and the trees' costs."""
        vector, costs = self._first(self._n - 2), self._values[self._starts[-2] :]
        for rank, number in self._slices(self._n - 2, self._n // 4):
            rows = np.empty((number, self._n), dtype=np.int64)
            _list_vectors(vector, self._low, self._high, rows)
            yield rank, rows, costs[rank : rank + number]

    def tree(self, rank: int, degrees: Integers) -> list[Arc]:
        """Return the cheapest tree for a sequence with its rank."""
        n, vector, slot, tree = self._n, degrees.copy(), 0, []
        for extra in range(n - 2, 0, -1):
            arcs, smaller, firsts = self._options(vector.copy(), extra, rank, 1)
            arcs, smaller = (options.reshape(len(firsts), -1)[slot] for options in (arcs, smaller))
            choice = np.argmin(self._costs[arcs] + self._values[smaller])
            tree.append(divmod(int(arcs[choice]), n))
            vector[tree[-1][0]] -= 1
            rank, slot = divmod(int(smaller[choice]) - self._starts[extra - 1], n - extra)
        return [*tree, (self._root, slot + (slot >= self._root))]

    def _first(self, extra: int) -> Integers:
        vector: Integers = self._low.copy()
        first_vector(vector, self._low, self._high, extra, self._n)
        return vector

    def _slices(self, extra: int, weight: int) -> Iterator[tuple[int, int]]:
        total, step = int(self._ways[0, extra]), max(1, _SLICE // max(1, weight))
        return ((rank, min(step, total - rank)) for rank in range(0, total, step))

    def _options(self, vector: Integers, extra: int, rank: int, number: int) -> _Options:
        start_below, (arcs, smaller, firsts) = self._starts[extra - 1], self._buffers
        options = _list_options(self._ranking, vector, rank, number, start_below, self._buffers)
        return _Options(arcs[:options], smaller[:options], firsts[: number * (self._n - 1 - extra)])


@compiled
def _list_options(
    ranking: _Ranking,
    vector: Integers,
    first_rank: int,
    number: int,
    start_below: int,
    buffers: _Options,
) -> int:
    """List each parent's arc and smaller state, for all states of the next `number` vectors.

    Returns the number of options. No cost is touched here, so this stays compiled when costs are
    Python integers.
    """
    (arcs, smaller, firsts), n, options = buffers, len(vector), 0
    slots, spare = n - vector.sum(), np.empty((3, n), np.int64)
    leaves, parents, places = spare[0], spare[1], spare[2]
    for offset in range(number):
        choices = _choices(ranking, vector, first_rank + offset, slots, spare)
        for slot in range(slots):
            firsts[offset * slots + slot] = options
            for choice in range(choices):
                arcs[options] = parents[choice] * n + leaves[slot]
                smaller[options] = start_below + places[choice]
                options += 1
        next_vector(vector, ranking.low, ranking.high)
    return options


@compiled
def _fill_states(
    ranking: _Ranking,
    vector: Integers,
    first_rank: int,
    costs: Integers,
    below: Integers,
    states: Integers,
) -> None:
    """Take the best option for each of the `states`, where costs fit in 64 bits."""
    n = len(vector)
    slots, spare = n - vector.sum(), np.empty((3, n), np.int64)
    for offset in range(len(states) // slots):
        choices = _choices(ranking, vector, first_rank + offset, slots, spare)
        for choice in range(choices):
            spare[2, choice] = below[spare[2, choice]]
        for slot in range(slots):
            best = 2**63 - 1
            for choice in range(choices):
                best = min(best, spare[2, choice] + costs[spare[1, choice] * n + spare[0, slot]])
            states[offset * slots + slot] = best
        next_vector(vector, ranking.low, ranking.high)


@compiled_inner
def _choices(ranking: _Ranking, vector: Integers, rank: int, slots: int, found: Integers) -> int:
    """Put the leaves, the parents and their smaller states in three rows. Count the parents."""
    low, _, ways = ranking
    zeros, choices, left = 0, 0, len(vector) - 1 - slots
    for city in range(len(vector)):
        found[0, zeros] = city
        zeros += vector[city] == 0
        if vector[city] > low[city]:
            # One child fewer at this city or a later one lowers the rank by this much.
            rank -= ways[city + 1, left]
            slot = min(zeros, slots) if vector[city] == 1 else slots
            found[1, choices], found[2, choices] = city, rank * (slots + 1) + slot
            choices += 1
            left -= vector[city] - low[city]
            rank += ways[city + 1, left]
    return choices


@compiled
def _list_vectors(vector: Integers, low: Integers, high: Integers, rows: Integers) -> None:
    for row in range(len(rows)):
        for city in range(len(vector)):
            rows[row, city] = vector[city]
        next_vector(vector, low, high)
