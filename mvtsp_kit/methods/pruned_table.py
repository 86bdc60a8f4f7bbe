"""Psaraftis' table, without the states that cannot beat the best tour. It is filled in slices.

A layer has a row for each vector of visits still owed, with the cheapest way there from city 0 to
each last city. What is left of a tour spans the owed cities and city 0, so it costs at least their
minimum spanning tree. Tolls at the cities, after Held and Karp, make that bound sharp.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._jit.dispatch import compiled, compiled_inner
from ..flow.potentials import heights
from ..model.costs import Integers, integers
from ..runtime.run import Run

MOST_VECTORS = 2**34
MOST_STOPS = 200
MOST_BYTES = 2**30

_FINE = 16  # parts of a unit of cost, for tolls
_NEVER = 2**60
_STEPS_PER_WORK = 500
_ROWS_PER_CALL = 2000
_TOLL_ROUNDS = 200


class _Layer(NamedTuple):
    """Rows by their `keys`, which have the owed visits as digits. `slots` is their hash table."""

    keys: Integers
    values: Integers
    slots: Integers


class _Setting(NamedTuple):
    costs: Integers
    edges: Integers  # the cheaper direction of each pair
    radices: Integers
    places: Integers


class PrunedTable:
    """`work` is what it has taken so far, and `most_work` what it would take with no pruning."""

    def __init__(self, run: Run) -> None:
        self._run, self.work = run, 0.0
        visits = run.problem.outdegree
        self._radices = [visits[0], *(k + 1 for k in visits[1:])]
        self.most_work = math.prod(self._radices) * len(visits) ** 2 / _STEPS_PER_WORK
        self._layers: list[_Layer] = []
        self._done = self._size = 0  # the rows of the last layer that are extended, and of the next
        self.is_hopeless = False

    @staticmethod
    def fits(run: Run) -> bool:
        problem = run.problem
        if not problem.balanced or sum(problem.outdegree) > MOST_STOPS:
            return False
        dearest = max(int(problem.costs.max()), -int(problem.costs.min()))
        vectors = math.prod(k + 1 for k in problem.outdegree)
        return vectors <= MOST_VECTORS and dearest * _FINE * MOST_STOPS < _NEVER >> 8

    def fill(self, work: float) -> bool:
        """Go on for about so much work. Return True once no tour can beat the run's."""
        run, n, end = self._run, self._run.problem.n, self.work + work
        if not self._layers:
            self._begin()
        while self.work < end and not self.is_hopeless:
            run.check()
            layer = self._layers[-1]
            if not len(layer.keys) or not layer.keys[0]:
                self._trace()
                return True
            first, last = self._done, min(len(layer.keys), self._done + _ROWS_PER_CALL)
            self._make_room(self._size + n * (last - first))
            upper = _NEVER if run.cost is None else _FINE * (run.cost - 1) - self._paid + 1
            self._size = _extend(self._setting, layer, first, last, upper, self._next, self._size)
            self._done = last
            self.work += (last - first) * n * n / _STEPS_PER_WORK
            run.stats["states"] += last - first
            if last == len(layer.keys):
                self._turn(*(part[: self._size].copy() for part in self._next[:2]))
        return False

    def _begin(self) -> None:
        problem = self._run.problem
        costs, self._paid = _tolled(self._run)
        costs[~problem.allowed] = _NEVER
        places = [math.prod(self._radices[:city]) for city in range(problem.n)]
        edges = np.minimum(costs, costs.T)
        self._setting = _Setting(costs, edges, np.array(self._radices), np.array(places))
        start = np.where(np.arange(problem.n) == 0, 0, _NEVER)
        self._turn(np.array([math.prod(self._radices) - 1]), np.array([start]))

    def _turn(self, keys: Integers, values: Integers) -> None:
        self._layers.append(_Layer(keys, values, keys[:0]))
        self._next, self._size, self._done = _Layer(keys[:0], values[:0], keys[:0]), 0, 0

    def _make_room(self, rows: int) -> None:
        old, size = self._next, self._size
        if rows > len(old.keys):
            room, n = 1 << rows.bit_length(), self._run.problem.n
            self._next = _Layer(
                np.empty(room, np.int64), np.empty((room, n), np.int64), np.full(2 * room, -1)
            )
            self._next.keys[:size], self._next.values[:size] = old.keys[:size], old.values[:size]
            _hash_rows(self._next, size)
        held = sum(layer.values.nbytes for layer in self._layers) + 2 * old.values[:size].nbytes
        self.is_hopeless = held > MOST_BYTES

    def _trace(self) -> None:
        """Follow the best tour back through the layers, if one has come through."""
        (costs, _, _, places), (*earlier, last) = self._setting, self._layers
        if not len(last.keys) or (last.values[0] + costs[:, 0]).min() >= _NEVER:
            return
        here, key = int((last.values[0] + costs[:, 0]).argmin()), 0
        moves = Counter([(here, 0)])
        for layer in reversed(earlier):
            key += int(places[here])
            before = int((layer.values[(layer.keys == key).argmax()] + costs[:, here]).argmin())
            moves[before, here] += 1
            here = before
        if self._run.cost is None or self._run.problem.cost_of(moves) < self._run.cost:
            self._run.hold(dict(moves))


def _tolled(run: Run) -> tuple[Integers, int]:
    """Costs of 0 or more, in fine units, and what every tour pays on top of them."""
    problem, visits = run.problem, np.array(run.problem.outdegree)
    costs = integers(problem.costs) * _FINE
    usable = problem.allowed & ~np.diag(visits == 1) if problem.n > 1 else problem.allowed
    paid = 0
    if (height := heights(problem.costs, problem.allowed)) is not None:
        costs = costs - (height[:, None] - height) * (_FINE // 2)  # no tour notices
    else:
        for axis in 0, 1:
            least = costs.min(axis, where=usable, initial=int(costs.max()), keepdims=True)
            costs, paid = costs - least, paid + int(least.ravel() @ visits)
    if visits.max() == 1 and problem.n > 2:
        edges = np.where(usable, costs, 4 * int(abs(costs).max()) + 1)
        tolls = _tolls(np.minimum(edges, edges.T))
        costs, paid = costs + tolls[:, None] + tolls, paid - 2 * int(tolls.sum())
    least = int(costs.min(where=usable, initial=int(costs.max())))
    return np.maximum(costs - least, 0), paid + least * int(visits.sum())


def _tolls(edges: Integers) -> Integers:
    """Raise the toll of a city that has too many edges in the cheapest tree, again and again."""
    n = len(edges)
    tolls, step = np.zeros(n), float(np.sort(edges)[:, 2].clip(min=1).mean()) / 4
    for _ in range(_TOLL_ROUNDS):
        whole = tolls.astype(np.int64)
        tolled, degrees = edges + whole[:, None] + whole, np.zeros(n, np.int64)
        _spanning_tree(tolled, np.arange(1, n), n - 1, np.empty((2, n), np.int64), degrees)
        degrees[1 + np.argsort(tolled[0, 1:], kind="stable")[:2]] += 1
        tolls[1:] += step * (degrees[1:] - 2)
        step *= 0.975
    return tolls.astype(np.int64)


@compiled_inner
def _spanning_tree(
    edges: Integers, cities: Integers, size: int, spare: Integers, degrees: Integers
) -> int:
    """Prim's algorithm on the first `size` of `cities`, which it reorders."""
    total, newest = 0, cities[size - 1]
    for place in range(size):
        spare[0, place] = 2 * _NEVER
    for left in range(size - 1, 0, -1):
        nearest = 0
        for place in range(left):
            if edges[newest, cities[place]] < spare[0, place]:
                spare[0, place], spare[1, place] = edges[newest, cities[place]], newest
            nearest = place if spare[0, place] < spare[0, nearest] else nearest
        total, newest = min(_NEVER, total + spare[0, nearest]), cities[nearest]
        degrees[newest] += 1
        degrees[spare[1, nearest]] += 1
        cities[nearest], cities[left - 1] = cities[left - 1], newest
        spare[0, nearest], spare[1, nearest] = spare[0, left - 1], spare[1, left - 1]
    return total


@compiled_inner
def _slot_of(layer: _Layer, key: int) -> int:
    mask = len(layer.slots) - 1
    slot = (key * 506_952_113 >> 13) & mask
    while layer.slots[slot] >= 0 and layer.keys[layer.slots[slot]] != key:
        slot = (slot + 1) & mask
    return int(slot)


@compiled
def _hash_rows(layer: _Layer, size: int) -> None:
    for row in range(size):
        layer.slots[_slot_of(layer, layer.keys[row])] = row


@compiled
def _extend(
    setting: _Setting, layer: _Layer, first: int, last: int, upper: int, into: _Layer, size: int
) -> int:
    """Add one stop to the ways in some rows. Return how many rows the next layer then has."""
    costs, edges, radices, places = setting
    n = len(costs)
    owed, arrival = np.empty(n + 1, np.int64), np.empty(n, np.int64)
    spare, degrees = np.empty((2, n), np.int64), np.zeros(n, np.int64)
    for row in range(first, last):
        key, count, way_home = layer.keys[row], 0, _NEVER
        for city in range(n):
            higher = key >> 1 if radices[city] == 2 else key // radices[city]  # dividing is slow
            key, digit = higher, key - higher * radices[city]
            owed[count], arrival[city] = city, _NEVER
            count += 1 if digit else 0
            way_home = min(way_home, costs[city, 0]) if digit else way_home
        for here in range(n):
            value = layer.values[row, here]
            if value < _NEVER:
                for city in range(n):
                    arrival[city] = min(arrival[city], value + costs[here, city])
        rest = way_home + _spanning_tree(edges, owed, count, spare, degrees)
        for place in range(count):
            city = owed[place]
            if arrival[city] + rest < upper:
                slot = _slot_of(into, layer.keys[row] - places[city])
                if into.slots[slot] < 0:
                    into.slots[slot] = size
                    into.keys[size] = layer.keys[row] - places[city]
                    for other in range(n):
                        into.values[size, other] = _NEVER
                    size += 1
                into.values[into.slots[slot], city] = arrival[city]
    return size
