"""Where to put the cities: on a map if the costs are distances, else on a ring or a lattice."""

import math
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from mvtsp_kit.model import FixedDegree, Instance

Point = tuple[float, float]

_RING_UP_TO = 12  # cities
_RING_OF_LONG_NAMES_UP_TO = 8
_LONG_NAME = 12  # characters
_TIDY_UP_TO = 300
_MAP_SIZES = range(6, 1001)  # fewer cities fit a plane by chance, and more take too long
_MAP_ERROR = 0.08  # of a typical distance


def has_long_names(cities: Iterable[Hashable]) -> bool:
    return any(len(str(city)) > _LONG_NAME for city in cities)


def fits_a_ring(cities: Sequence[Hashable]) -> bool:
    """Whether the cities and their names are few enough for a small picture."""
    return len(cities) <= (_RING_OF_LONG_NAMES_UP_TO if has_long_names(cities) else _RING_UP_TO)


def arrange(
    cities: Sequence[Hashable], arcs: Iterable[tuple[Hashable, Hashable]] = ()
) -> dict[Hashable, Point]:
    """A ring in the given order or, where that has no room, a lattice on which arcs are short."""
    n = len(cities)
    if fits_a_ring(cities):
        first = math.pi / 2 + (math.pi / n if n % 2 == 0 < n else 0)
        angles = [first - 2 * math.pi * i / n for i in range(n)]
        points = [(round(math.cos(angle), 6), round(math.sin(angle), 6)) for angle in angles]
    else:
        slots = _snake(n)
        index = {city: i for i, city in enumerate(cities)}
        pairs = [(index[u], index[v]) for u, v in arcs if u != v]
        follows_path = sum(abs(u - v) == 1 for u, v in pairs) >= 0.9 * len(pairs)
        if n <= _TIDY_UP_TO and not follows_path:
            _untangle(slots, pairs)
        points = [(float(x), float(y)) for x, y in slots[:n]]
    return dict(zip(cities, points, strict=True))


def _snake(n: int) -> NDArray[np.int64]:
    """Staggered lattice points along a closed path: to and fro, then home up the left side."""
    rows = 2 * round(math.sqrt(n) / 2)
    columns = -(-n // rows)
    path = [
        (column if row % 2 == 0 else columns - column, row)
        for row in range(rows)
        for column in range(1, columns)
    ]
    path += [(0, row) for row in reversed(range(rows))]
    spare = len(path) - n
    last = rows * (columns - 1)
    path = path[: last - spare] + path[last:] + path[last - spare : last]
    return np.array([(8 * column + 4 * (row % 2), -7 * row) for column, row in path])


def _untangle(slots: NDArray[np.int64], arcs: list[tuple[int, int]]) -> None:
    """Swap slots while that lowers the sum of the arcs' squared lengths."""
    joined = np.zeros((len(slots), len(slots)), dtype=np.int64)
    for u, v in arcs:
        joined[u, v] = joined[v, u] = 1
    degree = joined.sum(axis=1)
    improved = True
    while improved:
        improved = False
        for i in range(len(slots)):
            step = slots - slots[i]
            norms = (slots**2).sum(axis=1)
            pull = joined @ slots
            change = (
                (degree[i] - degree) * (norms - norms[i])
                - 2 * (step * (pull[i] - pull)).sum(axis=1)
                + 2 * joined[i] * (step**2).sum(axis=1)
            )
            j = int(change.argmin())
            if change[j] < 0:
                slots[[i, j]] = slots[[j, i]]
                improved = True


def given_points(problem: Instance | FixedDegree) -> dict[Hashable, Point] | None:
    """The points that the problem was read from, if any. Degrees are flattened, north up."""
    origin = problem.matrix.origin
    if origin.points is None:
        return None
    points = np.array([complex(*point) for point in origin.points])
    if origin.geographic:
        # The map is cut open at the widest stretch of longitudes that holds no city.
        longitudes = np.sort(points.real % 360)
        west = longitudes[np.diff(longitudes, prepend=longitudes[-1] - 360).argmax()]
        middle = math.radians((points.imag.min() + points.imag.max()) / 2)
        points = (points.real % 360 - west) % 360 * math.cos(middle) + 1j * points.imag
    return _by_city(problem.labels, points)


def on_a_map(problem: Instance | FixedDegree) -> dict[Hashable, Point] | None:
    """Points whose distances are close to the costs, by classical scaling, or None."""
    n, matrix = problem.n, problem.matrix
    between = ~np.eye(n, dtype=bool)
    if n not in _MAP_SIZES or not matrix.allowed[between].all():
        return None
    if np.abs(matrix.scaled).max() > 10**100 or matrix.scale > 10**100:
        return None  # their squares would overflow
    costs = np.where(between, matrix.scaled.astype(float) / matrix.scale, 0)
    squares = ((costs + costs.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, [-1, -2]] * np.sqrt(np.maximum(values[[-1, -2]], 0))
    # An eigenvector's sign is arbitrary: fix it, so that the map is the same everywhere.
    points *= np.where(points[np.abs(points).argmax(axis=0), [0, 1]] < 0, -1, 1)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    if np.linalg.norm(distances - costs) >= _MAP_ERROR * np.linalg.norm(costs):
        return None
    turns = np.exp(1j * np.linspace(0, math.pi, 36, endpoint=False))
    turned = turns[:, None] * (points[:, 0] + 1j * points[:, 1])
    snuggest = np.argmin(np.ptp(turned.real, axis=1) + 2 * np.ptp(turned.imag, axis=1))
    return _by_city(problem.labels, turned[snuggest])


def _by_city(cities: Iterable[Hashable], points: NDArray[np.complex128]) -> dict[Hashable, Point]:
    return {city: (z.real, z.imag) for city, z in zip(cities, points.tolist(), strict=True)}


def spread(positions: dict[Hashable, Point]) -> dict[Hashable, Point]:
    """The same map with close neighbours pushed apart, so that every name can be read."""
    n = len(positions)
    if n > _TIDY_UP_TO:
        return positions
    points = np.array([complex(*point) for point in positions.values()])
    width, height = np.ptp(points.real), np.ptp(points.imag)
    gap = 0.95 * math.sqrt(width * max(height, width / 3) / n)
    points += gap / 100 * np.exp(1j * np.arange(n))  # cities in one spot need a way to part
    for _ in range(60):
        apart = points[:, None] - points
        overlap = np.maximum(gap - np.abs(apart), 0) - gap * np.eye(n)
        points += 0.25 * (overlap * np.exp(1j * np.angle(apart))).sum(axis=1)
    return _by_city(positions, points)
