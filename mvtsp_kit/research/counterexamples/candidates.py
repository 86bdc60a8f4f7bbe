"""Small instances that break algorithms: drawing one, changing it a little, and shrinking it."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from ...model import Instance

Cost = int | None

_TOPS = (1, 2, 3, 9, 30, 1000)  # few values make ties, and many make near misses


class Candidate(NamedTuple):
    """An instance with whole costs of 0 or more."""

    costs: tuple[tuple[Cost, ...], ...]
    visits: tuple[int, ...]
    closed: bool = True
    ends: tuple[int | None, ...] = (None, None)

    @classmethod
    def of(cls, instance: Instance) -> "Candidate":
        rows = (tuple(None if c is None else int(c) for c in row) for row in instance.costs)
        ends = (None if v is None else instance.index(v) for v in (instance.start, instance.end))
        return cls(tuple(rows), instance.visits, instance.closed, tuple(ends))

    @property
    def instance(self) -> Instance:
        start, end = self.ends
        return Instance(self.costs, self.visits, closed=self.closed, start=start, end=end)

    @property
    def size(self) -> tuple[int, ...]:
        """What shrinking lowers: the cities, then the visits, the pins and bans, and the costs."""
        cells = [c for row in self.costs for c in row]
        rules = cells.count(None) - self.ends.count(None)
        return len(self.visits), sum(self.visits), rules, sum(filter(None, cells))

    @property
    def dearest(self) -> int:
        return max(c or 0 for row in self.costs for c in row)

    def among(self, cities: list[int]) -> "Candidate":
        costs = tuple(tuple(self.costs[u][v] for v in cities) for u in cities)
        ends = tuple(cities.index(v) if v in cities else None for v in self.ends)
        return Candidate(costs, tuple(self.visits[v] for v in cities), self.closed, ends)

    def with_costs(self, changes: dict[tuple[int, int], Cost]) -> "Candidate":
        rows = enumerate(self.costs)
        costs = (tuple(changes.get((u, v), c) for v, c in enumerate(row)) for u, row in rows)
        return self._replace(costs=tuple(costs))

    def with_visits(self, changes: dict[int, int]) -> "Candidate":
        return self._replace(visits=tuple(changes.get(v, k) for v, k in enumerate(self.visits)))

    def scaled(self, numerator: int, denominator: int = 1) -> "Candidate":
        costs = (tuple(c and c * numerator // denominator for c in row) for row in self.costs)
        return self._replace(costs=tuple(costs))


def drawn(rng: random.Random, n: int, max_visits: int, closed: bool) -> Candidate:
    """Cheap groups make the relaxation fall apart. Ties, bans and uneven counts come on top."""
    top, bans = rng.choice(_TOPS), rng.choice((0, 0, 0.1, 0.3))
    group = [rng.randrange(rng.choice((1, 2, 3, n))) for _ in range(n)]
    loops, symmetric = rng.choice(("free", "any", "any", "banned")), rng.random() < 0.3

    def cost(u: int, v: int) -> Cost:
        if u == v and loops != "any":
            return 0 if loops == "free" else None
        return None if rng.random() < bans else rng.randint(0, top) + top * (group[u] != group[v])

    rows = [[cost(u, v) for v in range(n)] for u in range(n)]
    if symmetric:
        rows = [[rows[min(u, v)][max(u, v)] for v in range(n)] for u in range(n)]
    most = rng.choice((1, min(3, max_visits), max_visits, max_visits))
    visits = [_count(rng, most)] * n if rng.random() < 0.25 else [_count(rng, most) for _ in rows]
    ends = (None if closed or rng.random() < 0.6 else rng.randrange(n) for _ in range(2))
    return Candidate(tuple(map(tuple, rows)), tuple(visits), closed, tuple(ends))


def _count(rng: random.Random, most: int) -> int:
    of_any_length = min(most, rng.randint(1, 2 ** rng.randint(1, most.bit_length())))
    return rng.choice((1, rng.randint(1, most), rng.randint(1, most), of_any_length))


def changed(rng: random.Random, candidate: Candidate, max_visits: int) -> Candidate:
    """A neighbour, for climbing."""
    n, top = len(candidate.visits), max(1, candidate.dearest)
    u, v, kind = rng.randrange(n), rng.randrange(n), rng.random()
    if kind < 0.12 and max_visits > 1:
        near = max(1, min(max_visits, candidate.visits[u] + rng.choice((-1, 1))))
        return candidate.with_visits({u: rng.choice((near, _count(rng, max_visits)))})
    if kind < 0.16 and top < 1000:  # finer steps, so that a tie can be broken cheaply
        return candidate.scaled(rng.choice((2, 10)))
    old, other = candidate.costs[u][v] or 0, rng.choice(rng.choice(candidate.costs)) or 0
    step = rng.choice((-1, 1)) * (1 + int(top * rng.random() ** 4))
    new = max(0, rng.choice((old + step, old + step, other + rng.randint(-1, 1), 0, top)))
    both_ways = candidate.costs[u][v] == candidate.costs[v][u] and rng.random() < 0.8
    return candidate.with_costs({(u, v): new, **({(v, u): new} if both_ways else {})})


def smaller(candidate: Candidate) -> Iterator[Candidate]:
    """Its simpler neighbours, the boldest first."""
    cities, visits = range(len(candidate.visits)), candidate.visits
    pairs = [(u, v) for u in cities for v in cities if u <= v]
    for gone in sorted(pairs, key=lambda pair: pair[0] == pair[1]):
        if kept := [v for v in cities if v not in gone]:
            yield candidate.among(kept)
    yield candidate.with_visits(dict.fromkeys(cities, 1))
    # Without repeats, the visits of one city can often only fall together with another's.
    for some in [cities, *sorted(map(set, pairs), key=len)]:
        for step in _steps(min(visits[v] for v in some) - 1):
            yield candidate.with_visits({v: visits[v] - step for v in some})
    for ends in (None, candidate.ends[1]), (candidate.ends[0], None):
        yield candidate._replace(ends=ends)
    yield candidate.scaled(1, 2)
    for u, v in pairs:
        for moves in [(u, v), (v, u)], [(u, v)], [(v, u)]:
            cost = candidate.costs[moves[0][0]][moves[0][1]]
            cheaper = (
                (0, 2 * candidate.dearest + 1) if cost is None else (cost - s for s in _steps(cost))
            )
            yield from (candidate.with_costs(dict.fromkeys(moves, c)) for c in cheaper)


def _steps(room: int) -> list[int]:
    """All of it, then powers of two, which keep the low bits that a fault may depend on."""
    return (
        list(dict.fromkeys([room, *(2**j for j in reversed(range(room.bit_length())))]))
        if room
        else []
    )
