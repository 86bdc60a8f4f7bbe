"""A bound that needs no linear program, after Held and Karp: a tour enters every set of cities.

Outdegrees are dropped, and a *toll* is charged for leaving each city instead. Every visit then
arrives by its cheapest arc, and Edmonds's algorithm for outbranchings charges some nested sets the
least that it costs to enter them on top of that. Any tolls give a bound, in n² steps on integers.
Raising the toll of a city that is left too often, round after round, gives a good one. What the
charges leave of each cost tells which columns the linear program will want.
"""

from collections.abc import Callable
from operator import mul
from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from ...runtime.task import Task
from . import tuning
from .formulation import Formulation, Ints, shifted

_SPARE_BITS = 4  # room in a price for tolls
_NO_ARC = 2**62
_DEARER_THAN_ANY = 2**60


class _Table(NamedTuple):
    """Row v of `prices` has the arcs that enter v. `ways_in` is room for a row for each group."""

    prices: Ints
    groups: Ints
    ways_in: Ints


class _Sets(NamedTuple):
    """Nested sets, inner ones first. Each has a charge, and an arc that enters it at that price."""

    charges: Ints
    tails: Ints
    heads: Ints
    parents: Ints  # the next larger set, or -1
    innermost: Ints  # of each group


def ascend(formulation: Formulation, upper: int, tell: Callable[[int], None]) -> Ints:
    """`tell` each round's bound, and return the columns' prices with tolls and without charges."""
    task, n = formulation.task, formulation.n
    if formulation.lopsided or task.root is not None or not len(formulation.prices):
        return formulation.prices
    shift, tails, heads = formulation.shift - _SPARE_BITS, formulation.tails, formulation.heads
    prices = np.full((n, n), _NO_ARC)
    prices[heads, tails] = formulation.prices >> _SPARE_BITS
    if formulation.undirected:
        prices = np.minimum(prices, prices.T)
    table = _Table(prices, task.groups, np.empty((formulation.group_count, n), np.int64))
    most = shifted(formulation.top, shift)
    hard_to_price = not formulation.undirected and len(tails) > tuning.DENSE_COLUMNS * n
    rounds = tuning.ASCENT_ROUNDS if hard_to_price else 1
    step = tuning.FIRST_STEP * min(most, shifted(upper, shift) // n)
    tolls, drift = np.zeros(n), np.zeros(n)
    for _ in range(rounds):
        whole_tolls = tolls.astype(np.int64)
        cheapest, origins, sets = _charge_sets(table, whole_tolls)
        total = sum(map(mul, cheapest.tolist(), task.indegree.tolist())) + sum(
            sets.charges.tolist()
        )
        total -= sum(map(mul, whole_tolls.tolist(), task.outdegree.tolist()))
        tell(shifted(total, -shift))
        surplus = _departures(sets, origins, task) - task.outdegree
        surplus = surplus.clip(-tuning.MOST_SURPLUS, tuning.MOST_SURPLUS)
        drift = tuning.MOMENTUM * drift + (1 - tuning.MOMENTUM) * surplus
        tolls = (tolls + step * drift).clip(-most, most)
        step *= tuning.LAST_STEP ** (1 / rounds)
    _take_off_charges(prices, sets, task.groups)
    prices += whole_tolls
    prices -= cheapest[:, None]
    reduced: Ints = prices[heads, tails]
    return np.minimum(reduced, prices[tails, heads]) if formulation.undirected else reduced


def _departures(sets: _Sets, origins: Ints, task: Task) -> Ints:
    """Count how often each city is left: by an arc that enters a set, or for a cheapest arrival."""
    chosen = _outbranching(sets, task.groups)
    arrivals = task.indegree - np.bincount(sets.heads[chosen], minlength=task.n)
    return np.bincount(sets.tails[chosen], minlength=task.n) + np.bincount(
        origins, arrivals, task.n
    )


def _charge_sets(table: _Table, tolls: Ints) -> tuple[Ints, Ints, _Sets]:
    """Return the cheapest arrival at each city, its origin, and the sets with their charges."""
    cheapest, origins = _list_ways_in(table, tolls)
    count = len(table.ways_in)
    room = _Sets._make([*np.full((4, 2 * count), -1), np.full(count, -1)])
    made = _nest_sets(table, tolls, cheapest, room)
    return cheapest, origins, _Sets._make([*(part[:made] for part in room[:4]), room.innermost])


@compiled
def _nest_sets(table: _Table, tolls: Ints, cheapest: Ints, sets: _Sets) -> int:
    """Fill in the sets, by Edmonds's algorithm, and count them."""
    prices, groups, ways_in = table
    charges, tails, heads, parents, innermost = sets
    n, count = len(prices), len(ways_in)
    # A set goes by the row of one of its groups. Each on the path is entered from the next.
    owner, paid, latest = groups.copy(), cheapest.copy(), innermost.copy()
    path, length, made = np.zeros(count, np.int64), 1, 0
    while True:
        last = path[length - 1]
        charge, tail = _least(ways_in[last])
        if charge >= _DEARER_THAN_ANY:
            break
        for city in range(n):
            if owner[city] == last:
                paid[city] += charge
                if prices[city, tail] + tolls[tail] == paid[city]:
                    heads[made] = city
        charges[made], tails[made], latest[last] = charge, tail, made
        if innermost[last] < 0:
            innermost[last] = made
        made += 1
        source = owner[tail]
        if latest[source] < 0:
            path[length] = source
            length += 1
            continue
        kept, parents[latest[source]] = ways_in[source], made  # the sets on this cycle become one
        kept -= charges[latest[source]]
        while path[length - 1] != source:
            length -= 1
            gone = path[length]
            row, charge, parents[latest[gone]] = ways_in[gone], charges[latest[gone]], made
            for city in range(n):
                owner[city] = source if owner[city] == gone else owner[city]
                way = min(kept[city], row[city] - charge)
                kept[city] = _NO_ARC if owner[city] == source else way
    return made


@compiled
def _list_ways_in(table: _Table, tolls: Ints) -> Ints:
    """Find what entering each group from each other city costs beyond the cheapest arrival.

    Returns two rows: the cheapest arrival at each city, and its origin.
    """
    prices, groups, ways_in = table
    n = len(prices)
    found, arrivals = np.zeros((2, n), np.int64), np.zeros(n, np.int64)
    cheapest, origins = found[0], found[1]
    begun = np.zeros(len(ways_in), np.bool_)
    for head in range(n):
        row, ways, group = prices[head], ways_in[groups[head]], groups[head]
        for tail in range(n):
            arrivals[tail] = row[tail] + tolls[tail]
        least, origins[head] = _least(arrivals)
        cheapest[head] = least = least if least < _DEARER_THAN_ANY else 0
        for tail in range(n):
            way = _NO_ARC if groups[tail] == group else arrivals[tail] - least
            ways[tail] = min(ways[tail], way) if begun[group] else way
        begun[group] = True
    return found


@compiled_inner
def _least(values: Ints) -> tuple[int, int]:
    """Return the least value and its place, in two passes of which the first is vectorised."""
    least, place = values[0], 0
    for other in range(len(values)):
        least = min(least, values[other])
    while values[place] != least:
        place += 1
    return least, place


@compiled
def _outbranching(sets: _Sets, groups: Ints) -> Ints:
    """List the sets whose arcs make the cheapest way to enter all: outer arcs serve inner sets."""
    needed = np.ones(len(sets.charges), np.bool_)
    for number in range(len(needed) - 1, -1, -1):
        inner = sets.innermost[groups[sets.heads[number]]]
        while needed[number] and inner != number:
            needed[inner], inner = False, sets.parents[inner]
    return np.flatnonzero(needed)


@compiled
def _take_off_charges(prices: Ints, sets: _Sets, groups: Ints) -> None:
    """Take from each arc the charges of the sets that it enters."""
    count = len(sets.charges)
    around, shared = np.zeros(count, np.bool_), np.zeros(count + 1, np.int64)
    for head in range(len(prices)):
        around[:] = False
        own = inner = sets.innermost[groups[head]]
        while 0 <= inner < count:
            around[inner], inner = True, sets.parents[inner]
        for number in range(count - 1, -1, -1):  # the charges of the sets that hold it and the head
            shared[number] = shared[sets.parents[number]] + around[number] * sets.charges[number]
        for tail in range(len(prices)):
            prices[head, tail] -= shared[own] - shared[sets.innermost[groups[tail]]]
