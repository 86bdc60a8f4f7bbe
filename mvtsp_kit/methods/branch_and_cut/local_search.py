"""Iterated Lin–Kernighan search on a cyclic sequence of stops, in which a city may occur often.

A *chain* cuts the cycle open into a path, and rearranges that by one *move* after another for as
long as the arcs taken out outweigh those put in. A move (i, j) swaps the stretch from place i with
the stretch from place j to the end, which is the only 3-exchange that reverses nothing. With
symmetric costs it may instead reverse the stretches i..j and j + 1..end, each where it lies.

Moves are only noted, and places are mapped through them, until a chain closes with a gain.
"""

from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from .formulation import Floats, Ints

# The generator of Park and Miller, which gives the same numbers compiled and not.
_MULTIPLIER, MODULUS = 48271, 2**31 - 1

_COPIES_PER_STEP = 8  # steps only count work, so that a search can be given a budget

_FIRST, _SECOND, _REVERSES, _END = range(4)  # the fields of a move


class Neighbourhood(NamedTuple):
    """What a search looks at. Costs are whole numbers, small enough for their sums to be exact."""

    cities: Ints  # of each stop
    costs: Floats
    neighbours: Ints  # for each city, the stops to try next, padded with -1
    symmetric: bool
    breadths: Ints  # how many moves to try at each depth of a chain
    walk: int  # how many steps apart the cuts of a kick are


class _Cycle(NamedTuple):
    order: Ints  # the stop at each place
    place: Ints  # of each stop
    waiting: Ints  # a stack of stops from which a chain may gain; its height is the last entry
    is_waiting: Ints


class _Chain(NamedTuple):
    moves: Ints  # the move made at each depth
    options: Ints  # the moves that could be made there
    gains: Floats  # what the open path has gained after each of those
    counts: Ints  # how many options there are at each depth
    tries_left: Ints


def stops_near(candidates: Ints, cities: Ints) -> Ints:
    """Turn each city's candidate cities into their stops. Both are padded with -1."""
    by_city = np.argsort(cities, kind="stable")
    firsts = np.searchsorted(cities[by_city], np.arange(len(candidates) + 1))
    return _stops_of(candidates, by_city, firsts)


@compiled
def _stops_of(candidates: Ints, by_city: Ints, firsts: Ints) -> Ints:
    neighbours = np.full((len(candidates), 2 * candidates.shape[1]), -1, np.int64)
    for city in range(len(candidates)):
        filled = 0
        for other in candidates[city]:
            for stop in by_city[firsts[other] : firsts[other + 1] if other >= 0 else 0]:
                if filled < neighbours.shape[1]:
                    neighbours[city, filled] = stop
                    filled += 1
    return neighbours


@compiled
def improve(neighbourhood: Neighbourhood, best: Ints, fresh: bool, budget: int, seed: int) -> int:
    """Reorder the stops in `best`, kicking until `budget` steps are taken. Return how many were.

    Unless it is `fresh`, the order is taken to be one that no chain improves.
    """
    size, depth, width = len(best), len(neighbourhood.breadths), neighbourhood.neighbours.shape[1]
    most = width * (2 * width + 1)
    cycle = _Cycle(best.copy(), best.copy(), np.zeros(size + 1, np.int64), np.zeros(size, np.int64))
    chain = _Chain(
        np.zeros((depth, 4), np.int64),
        np.zeros((depth, most, 4), np.int64),
        np.zeros((depth, most)),
        np.zeros(depth, np.int64),
        np.zeros(depth, np.int64),
    )
    order, place, waiting, is_waiting = cycle
    for spot in range(size):
        place[order[spot]] = spot
        if fresh:
            _wake(waiting, is_waiting, order[spot])
    change, steps = 0.0, 0
    while True:
        while waiting[size]:
            waiting[size] -= 1
            stop = waiting[waiting[size]]
            is_waiting[stop] = 0
            for direction in range(1, -2 if neighbourhood.symmetric else 0, -2):
                gain, used = _run_chain(neighbourhood, cycle, chain, stop, direction)
                change, steps = change + gain, steps + used
        if change >= 0:  # an equal tour is taken too, so as to drift across plateaus
            for spot in range(size):
                best[spot] = order[spot]
        else:
            for spot in range(size):
                order[spot], place[best[spot]] = best[spot], spot
        if steps >= budget:
            return steps
        change, seed = _kick(neighbourhood, cycle, best, seed)
        steps += 1 + size // _COPIES_PER_STEP


@compiled_inner
def _wake(waiting: Ints, is_waiting: Ints, stop: int) -> None:
    if not is_waiting[stop]:
        waiting[waiting[-1]], is_waiting[stop] = stop, 1
        waiting[-1] += 1


@compiled_inner
def _run_chain(
    neighbourhood: Neighbourhood, cycle: _Cycle, chain: _Chain, first: int, direction: int
) -> tuple[float, int]:
    """Search depth first from the path that begins at a stop. Return the gain and the steps."""
    cities, costs, breadths = neighbourhood.cities, neighbourhood.costs, neighbourhood.breadths
    moves, options, gains, counts, tries_left = chain
    size, view = len(cities), (cycle.place[first], direction)
    end = cities[cycle.order[_spot(view, size - 1, size)]]
    depth, gain, steps = 0, costs[end, cities[first]], 0
    while True:
        steps += _list_options(neighbourhood, cycle, chain, view, (depth, end, gain))
        tries_left[depth] = min(breadths[depth], counts[depth]) if depth + 1 < len(breadths) else 0
        best, best_gain = -1, 0.0
        for option in range(counts[depth]):
            closed = gains[depth, option] - costs[options[depth, option, _END], cities[first]]
            if closed > best_gain:
                best, best_gain = option, closed
        if best >= 0:
            for field in range(4):
                moves[depth, field] = options[depth, best, field]
            _make_moves(cycle, moves, depth + 1, view)
            return best_gain, steps + size * (depth + 2) // _COPIES_PER_STEP
        while not tries_left[depth]:
            if depth == 0:
                return 0.0, steps
            depth -= 1
        tries_left[depth] -= 1
        best = 0
        for option in range(counts[depth]):
            if gains[depth, option] > gains[depth, best]:
                best = option
        for field in range(4):
            moves[depth, field] = options[depth, best, field]
        end, gain = moves[depth, _END], gains[depth, best]
        gains[depth, best] = -np.inf
        depth += 1


@compiled_inner
def _list_options(
    neighbourhood: Neighbourhood,
    cycle: _Cycle,
    chain: _Chain,
    view: tuple[int, int],
    state: tuple[int, int, float],
) -> int:
    """List the moves that join the path's end to a neighbour at a gain, and count the steps.

    An arc that the chain has put in is never taken out: its ends were not next to each other.
    """
    cities, costs, neighbours = neighbourhood.cities, neighbourhood.costs, neighbourhood.neighbours
    order = cycle.order
    place = cycle.place
    moves = chain.moves
    options = chain.options
    gains = chain.gains
    (depth, end, gain), size, count, steps = state, len(cities), 0, 4
    for near in range(neighbours.shape[1]):
        x = neighbours[end, near]
        if x < 0:
            break
        joined = gain - costs[end, cities[x]]
        if joined <= 0:
            continue
        rank_x = _rank(view, place[x], size)
        i = _moved(moves, depth, rank_x, size)
        if i == 0 or i == size - 1:
            continue
        rank_b = _unmoved(moves, depth, i - 1, size)
        b = cities[order[_spot(view, rank_b, size)]]
        # The last pass puts the arc from b to x back, which makes the move a plain reversal.
        for far in range(neighbours.shape[1] + 1):
            plain = far == neighbours.shape[1]
            y = x if plain else neighbours[b, far]
            if y < 0 or not (plain or (y != x and abs(rank_b - rank_x) == 1)):
                continue
            rejoined = joined + costs[b, cities[x]] - costs[b, cities[y]]
            if rejoined <= 0:
                continue
            steps += 2 + depth // 2
            rank_y = _rank(view, place[y], size)
            j = _moved(moves, depth, rank_y, size)
            for reverses in range(2 if neighbourhood.symmetric else 1):
                beside = j + 1 if reverses else j - 1
                if j >= i and i <= beside < size:
                    rank_c = _unmoved(moves, depth, beside, size)
                    if abs(rank_c - rank_y) == 1:
                        c = cities[order[_spot(view, rank_c, size)]]
                        options[depth, count, _FIRST], options[depth, count, _SECOND] = i, j
                        options[depth, count, _REVERSES], options[depth, count, _END] = reverses, c
                        gains[depth, count] = rejoined + costs[c, cities[y]]
                        count += 1
    chain.counts[depth] = count
    return steps


@compiled_inner
def _spot(view: tuple[int, int], rank: int, size: int) -> int:
    """Find in the cycle a rank on the path, which `view` gives by first place and direction."""
    spot = view[0] + view[1] * rank
    return spot + size if spot < 0 else spot - size if spot >= size else spot


@compiled_inner
def _rank(view: tuple[int, int], spot: int, size: int) -> int:
    rank = (spot - view[0]) * view[1]
    return rank + size if rank < 0 else rank


@compiled_inner
def _moved(moves: Ints, count: int, rank: int, size: int) -> int:
    """Follow a rank on the path through the first moves of a chain."""
    for number in range(count):
        i, j = moves[number, _FIRST], moves[number, _SECOND]
        if rank >= i:
            if moves[number, _REVERSES]:
                rank = j - rank + (i if rank <= j else size)
            else:
                rank += (i if rank >= j else size) - j
    return rank


@compiled_inner
def _unmoved(moves: Ints, count: int, rank: int, size: int) -> int:
    """Undo `_moved`."""
    for number in range(count - 1, -1, -1):
        i, j = moves[number, _FIRST], moves[number, _SECOND]
        if rank >= i:
            if moves[number, _REVERSES]:
                rank = j - rank + (i if rank <= j else size)
            else:
                rank += j - (i if rank < i + size - j else size)
    return rank


@compiled_inner
def _make_moves(cycle: _Cycle, moves: Ints, count: int, view: tuple[int, int]) -> None:
    """Rearrange the cycle, and wake the stops that get a new neighbour."""
    order, place, waiting, is_waiting = cycle
    size, before = len(order), 0
    for rank in range(size):
        old_rank = _unmoved(moves, count, rank, size)
        stop = order[_spot(view, old_rank, size)]
        place[stop] = rank
        if abs(old_rank - before) != 1 or rank == size - 1:
            _wake(waiting, is_waiting, stop)
            _wake(waiting, is_waiting, order[_spot(view, before, size)])
        before = old_rank
    for stop in range(size):
        order[place[stop]] = stop


@compiled
def _kick(neighbourhood: Neighbourhood, cycle: _Cycle, old: Ints, seed: int) -> tuple[float, int]:
    """Cut the order `old` at four nearby stops, and put the stretches between in reverse order.

    No chain can undo this *double bridge*. Returns its gain, mostly negative, and the next seed.
    """
    cities, costs, neighbours = neighbourhood.cities, neighbourhood.costs, neighbourhood.neighbours
    order, place, waiting, is_waiting = cycle
    size, cuts, found = len(old), np.empty(4, np.int64), 0
    seed = seed * _MULTIPLIER % MODULUS
    stop = seed % size
    while found < 4:
        for _ in range(neighbourhood.walk):
            seed = seed * _MULTIPLIER % MODULUS
            near = neighbours[cities[stop], seed % neighbours.shape[1]]
            stop = near if near >= 0 else old[place[stop] - 1]
        spot = found
        while spot and cuts[spot - 1] > place[stop]:
            spot -= 1
        if spot and cuts[spot - 1] == place[stop]:
            stop = old[place[stop] - 1 - seed % 3]
            continue
        for later in range(found, spot, -1):
            cuts[later] = cuts[later - 1]
        cuts[spot], found = place[stop], found + 1
    gain, spot = 0.0, cuts[0]
    for number in range(4):
        tail, head = old[cuts[number] - 1], old[cuts[number]]
        gain += costs[cities[tail], cities[head]]
        gain -= costs[cities[tail], cities[old[cuts[(number + 2) % 4]]]]
        _wake(waiting, is_waiting, tail)
        _wake(waiting, is_waiting, head)
    for stretch in range(2, -1, -1):
        for stop in old[cuts[stretch] : cuts[stretch + 1]]:
            order[spot], place[stop] = stop, spot
            spot += 1
    return gain, seed
