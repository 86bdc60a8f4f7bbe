"""Multigraphs on the cities 0..n-1, held as the number of copies of each arc."""

from collections.abc import Hashable, Iterable, Mapping

Arcs = dict[tuple[int, int], int]
Multiplicities = dict[tuple[Hashable, Hashable], int]  # the same by label


def added(first: Mapping[tuple[int, int], int], second: Mapping[tuple[int, int], int]) -> Arcs:
    """Return the sum of two multigraphs, with positive counts only."""
    total = dict(first)
    for arc, copies in second.items():
        total[arc] = total.get(arc, 0) + int(copies)
    return {arc: copies for arc, copies in total.items() if copies}


def degrees(arcs: Mapping[tuple[int, int], int], n: int) -> tuple[list[int], list[int]]:
    """Return the outdegrees and the indegrees."""
    outdegree, indegree = [0] * n, [0] * n
    for (tail, head), copies in arcs.items():
        outdegree[tail] += copies
        indegree[head] += copies
    return outdegree, indegree


def components(arcs: Iterable[tuple[int, int]], n: int) -> list[int]:
    """Number each city's component, ignoring directions, in order of first appearance."""
    leader = list(range(n))

    def find(city: int) -> int:
        while leader[city] != city:
            leader[city] = leader[leader[city]]
            city = leader[city]
        return city

    for tail, head in arcs:
        leader[find(tail)] = find(head)
    numbers: dict[int, int] = {}
    return [numbers.setdefault(find(city), len(numbers)) for city in range(n)]


def unreached(arcs: Iterable[tuple[int, int]], n: int, root: int | None) -> list[int]:
    """List the cities with no path from the root, or, with none, outside city 0's component."""
    following: list[list[int]] = [[] for _ in range(n)]
    for tail, head in arcs:
        following[tail].append(head)
        if root is None:
            following[head].append(tail)
    missing = [True] * n
    pending = [root or 0]
    while pending:
        city = pending.pop()
        if missing[city]:
            missing[city] = False
            pending += following[city]
    return [city for city in range(n) if missing[city]]
