"""Cities that no move tells apart are one city with more visits, which is far easier to search.

Twins have the same costs to and from all other cities, and one cost between each other, though
they may differ in potentials. The products of a family often are twins whose repeats cost less
than a change within the family. Their merged city then counts runs, not stops. For each such
repeat cost it gets a *sink*: a city that only it can reach, and in which it spends the stops that
are to be repeats. The way in costs a repeat; the way back and the sink's own loop are free. A sink
must be visited at least once, so it and the merged city each get one stop more.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...flow.potentials import potentials
from ...model.arcs import Arcs, added
from ...model.costs import Integers, integers
from ...model.numbered import NumberedProblem
from ...model.tour import Tour, euler_blocks, moves_of
from ...runtime.run import Reduction

_PRIME = 2**31 - 1


def without_twins(problem: NumberedProblem) -> Reduction | None:
    """Return the problem with its twins merged, or None if it has none."""
    classes, offset = twin_classes(problem), 0
    levelled, charges = _levelled(problem)
    if len(more := twin_classes(levelled)) < len(classes):
        problem, classes, offset = levelled, more, charges
    if len(classes) == problem.n:
        return None
    merger = _Merger(problem, classes)
    offset -= sum(sink.repeat_cost for sink in merger.sinks)
    return Reduction(merger.merged_problem(), merger.parted, offset, merger.merged)


def _levelled(problem: NumberedProblem) -> tuple[NumberedProblem, int]:
    """Return the problem without its potentials, and what they add to every tour."""
    costs = integers(problem.costs, 2**59 // problem.n)
    leaving, entering = potentials(costs, problem.allowed & ~np.eye(problem.n, dtype=bool))
    charges = zip((leaving + entering).tolist(), problem.outdegree, strict=True)
    costs = (costs - leaving[:, None] - entering) * problem.allowed
    return replace(problem, costs=integers(costs)), sum(charge * k for charge, k in charges)


def twin_classes(problem: NumberedProblem) -> list[list[int]]:
    """Sort the cities of a balanced problem into classes of twins, in order of first member."""
    # Rows are compared by weighted sums first, which leave out the two cities' own columns.
    codes = np.where(problem.allowed, problem.costs % _PRIME, -1).astype(np.int64, copy=False)
    np.fill_diagonal(codes, 0)
    weights = np.arange(1, problem.n + 1) ** 2 % 65521
    sums = (codes @ weights)[:, None] - codes * weights
    classes = {city: [city] for city in range(problem.n)}
    for first, second in np.argwhere(np.triu((sums == sums.T) & (codes == codes.T), 1)).tolist():
        if first in classes and second in classes and _are_twins(problem, first, second):
            classes[first] += classes.pop(second)
    return list(classes.values())


def _are_twins(problem: NumberedProblem, first: int, second: int) -> bool:
    costs, allowed, pair = problem.costs, problem.allowed, [first, second]
    for table in allowed, costs:
        differs = (table[first] != table[second]) | (table[:, first] != table[:, second])
        differs[pair] = False
        if differs.any() or table[first, second] != table[second, first]:
            return False
    # The repeat cost of a city with one visit is never paid.
    return all(
        allowed[city, city] == allowed[first, second] and costs[city, city] <= costs[first, second]
        for city in pair
        if problem.outdegree[city] > 1
    )


class _Sink(NamedTuple):
    hub: int  # the merged city that it belongs to
    repeat_cost: int
    cities: list[int]  # the twins whose repeats it stands for
    repeats: int  # the most that these can make


class _Merger:
    """The merged problem has the sinks first, and then a *hub* for each class."""

    def __init__(self, problem: NumberedProblem, classes: list[list[int]]) -> None:
        self._problem, self._classes = problem, classes
        cheap: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for number, members in enumerate(classes):
            between = problem.costs[members[0], members[-1]]
            for city in members:
                if problem.outdegree[city] > 1 and problem.costs[city, city] < between:
                    cheap[number, problem.costs.item(city, city)].append(city)
        self.sinks = [
            _Sink(len(cheap) + number, cost, cities, sum(problem.outdegree[v] - 1 for v in cities))
            for (number, cost), cities in cheap.items()
        ]
        self._members = dict(enumerate(classes, len(self.sinks)))

    def merged_problem(self) -> NumberedProblem:
        """Its labels mean nothing."""
        problem, before = self._problem, (len(self.sinks), 0)
        firsts, lasts = ([members[end] for members in self._classes] for end in (0, -1))
        part = np.ix_(firsts, lasts)  # so that the diagonal is the move between two twins
        allowed = np.pad(problem.allowed[part], before)
        costs: Integers = np.zeros(allowed.shape, problem.costs.dtype)
        costs[before[0] :, before[0] :] = problem.costs[part]
        visits = [sink.repeats + 1 for sink in self.sinks]
        visits += [sum(problem.outdegree[city] for city in members) for members in self._classes]
        for city, sink in enumerate(self.sinks):
            allowed[sink.hub, city] = allowed[city, sink.hub] = allowed[city, city] = True
            costs[sink.hub, city] = sink.repeat_cost
            visits[sink.hub] += 1
        return replace(
            problem,
            labels=tuple(range(len(visits))),
            costs=costs,
            allowed=allowed,
            outdegree=tuple(visits),
            indegree=tuple(visits),
            root=None,
        )

    def merged(self, arcs: Arcs) -> Arcs:
        """Turn a tour into the one of the merged problem that costs the same."""
        hub_of = {city: hub for hub, members in self._members.items() for city in members}
        total: Counter[tuple[int, int]] = Counter()
        for (tail, head), copies in arcs.items():
            total[hub_of[tail], hub_of[head]] += copies
        for city, sink in enumerate(self.sinks):
            repeats = sum(arcs.get((twin, twin), 0) for twin in sink.cities)
            total[sink.hub, sink.hub] -= repeats
            total[sink.hub, city] = total[city, sink.hub] = repeats + 1
            total[city, city] = sink.repeats - repeats
        return dict(+total)

    def parted(self, arcs: Arcs) -> Arcs:
        """Turn a tour of the merged problem into one of the twins, which take its stops in turn."""
        left, loops = list(self._problem.outdegree), {}
        for city, sink in enumerate(self.sinks):
            repeats = arcs[sink.hub, city] - 1
            for twin in sink.cities:
                loops[twin, twin] = share = min(repeats, left[twin] - 1)
                left[twin] -= share
                repeats -= share
        first_hub = len(self.sinks)
        between_hubs = {arc: copies for arc, copies in arcs.items() if min(arc) >= first_hub}
        waiting = {hub: members[::-1] for hub, members in self._members.items()}
        blocks = []
        for stops, repeat in euler_blocks(between_hubs, first_hub):
            while repeat:
                rounds = (left[waiting[stop][-1]] // uses for stop, uses in Counter(stops).items())
                times, cities = max(1, min(repeat, *rounds)), []
                for stop in stops:
                    cities.append(city := waiting[stop][-1])
                    left[city] -= times
                    if not left[city]:
                        waiting[stop].pop()
                blocks.append((cities, times))
                repeat -= times
        return added(moves_of(Tour(blocks), closed=True), loops)  # type: ignore[arg-type]
